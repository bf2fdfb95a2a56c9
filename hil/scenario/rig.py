"""What a rig file holds. docs/devices.md explains each key."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import msgspec
import yaml
from msgspec import Meta, Struct, structs

from hil.devices.device import Device
from hil.devices.entries import BUS
from hil.devices.odometer.settings import OdometerSettings
from hil.devices.roles import Role
from hil.errors import InputError
from hil.links.mqtt import Address
from hil.links.registry import link_for
from hil.profiles.profile import SettingsError, profile_named
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.callers import CALLERS, absent_caller
from hil.scenario.model import Scenario
from hil.scenario.rig_keys import Key, given_keys, keys_hidden
from trackside.line import Line, Name

_WAIT_S = 30.0
_WITH_KEYS = {"rbc", "rtm", "onboard"}


class DeviceKeys(Struct, frozen=True):
    roles: Annotated[tuple[Role, ...], Meta(min_length=1)] | Role
    link: str
    profile: str = "native"
    name: Name | None = None
    train: Name | None = None
    settings: Any = None
    odometer: OdometerSettings | None = None
    keys: tuple[Key, ...] | str = ()
    zero_macs: bool = False


class RigFile(Struct, frozen=True):
    format: Literal[1]
    bus: str = "embedded"
    devices: Annotated[tuple[DeviceKeys, ...], Meta(max_length=64)] = ()
    wait_s: Annotated[float, Meta(gt=0, le=86_400)] = _WAIT_S


class Rig(Struct, frozen=True):
    broker: Address | None = None  # None: start one
    devices: tuple[Device, ...] = ()
    wait_s: float = _WAIT_S  # for the devices


@keys_hidden()
def load_rig(path: Path, scenario: Scenario | None = None) -> Rig:
    """With a scenario, the devices are given to its trains."""
    binder = Binder(ids=[train.id for train in scenario.trains] if scenario else ())
    file = binder.load(path, RigFile)
    folder = path.resolve().parent
    devices: list[Device] = []
    for index, keys in enumerate(file.devices):
        place = ("devices", index)
        device = _device(binder, place, keys, folder, scenario)
        for other in devices:
            for role in device.roles:
                if any(other.replaces(role, train) for train in device.trains):
                    binder.fail((*place, "roles"), f"{other.name} has the role {role} already")
        if device.name in (BUS, *(other.name for other in devices)):
            binder.fail((*place, "name"), f"the name {device.name} is taken: give it another")
        devices.append(device)
    try:
        broker = None if file.bus.casefold() == "embedded" else _broker(file.bus, folder)
    except ValueError as error:
        binder.fail(("bus",), f"bus must be embedded or mqtt://HOST:PORT: {error}")
    return Rig(broker, tuple(devices), file.wait_s)


def _broker(url: str, folder: Path) -> Address:
    address = Address.parse(url)
    ca, cert, key = (
        name and str(folder / name) for name in (address.ca, address.cert, address.key)
    )
    return address._replace(ca=ca, cert=cert, key=key)


def _device(
    binder: Binder, place: KeyPath, keys: DeviceKeys, folder: Path, scenario: Scenario | None
) -> Device:
    roles = (keys.roles,) if isinstance(keys.roles, str) else tuple(dict.fromkeys(keys.roles))
    trains = tuple(train.id for train in scenario.trains) if scenario else (keys.train or "T1",)
    if keys.train and keys.train not in trains:
        binder.fail((*place, "train"), f"the scenario's trains are {', '.join(trains)}")
    if "rbc" in roles and len(roles) > 1:
        binder.fail((*place, "roles"), "an RBC can have no other role")
    if "rbc" in roles and scenario and (cause := _why_no_outside_rbc(scenario.line)):
        binder.fail((*place, "roles"), f"a device cannot be the RBC of this line: {cause}")
    if "onboard" in roles and (len(roles) > 1 or keys.train or set(trains) & set(CALLERS)):
        cause = "an outside on-board has no other role, and is none of the scenario's trains"
        binder.fail((*place, "roles"), f"{cause}: the bench names it '{CALLERS[0]}' and so on")
    kmacs = given_keys(binder, (*place, "keys"), keys.keys, folder)
    if (kmacs or keys.zero_macs) and _WITH_KEYS.isdisjoint(roles):
        binder.fail(place, "keys and zero_macs go with the roles rbc, rtm and onboard")
    if kmacs and keys.zero_macs:
        binder.fail((*place, "zero_macs"), "with zero_macs no key is used: give one or the other")
    if keys.odometer and "odometry" not in roles:
        binder.fail((*place, "odometer"), "only a device in the role odometry has this key")
    key = "link"
    try:
        link_for(keys.link)
        key = "profile"
        kind = profile_named(keys.profile)
        settings = binder.bind_later((*place, "settings"), kind.Settings)
        if "onboard" in roles:  # only a link with calls tells one from another
            trains = CALLERS[: 1 if kind.dials(roles, is_device_end=False) is None else None]
        device = Device(
            keys.name or "+".join(roles) + (f" of {keys.train}" if keys.train else ""),
            roles,
            keys.link,
            keys.profile.casefold(),
            msgspec.to_builtins(settings),
            keys.odometer or OdometerSettings(),
            trains if {"rbc", "onboard"} & set(roles) else (keys.train or trains[0],),
            str(folder),
            kmacs,
            keys.zero_macs,
        )
        key = "link"
        _, profile = device.open_parts()
    except SettingsError as error:
        binder.fail((*place, "settings", *error.key), str(error))
    except ValueError as error:
        binder.fail((*place, key), f"{key}: {error}")
    if profile.needs_pulse_length and not device.odometer.metres_per_pulse:
        binder.fail(place, "this device counts pulses: add odometer: {metres_per_pulse: ...}")
    if device.is_emulated and device.moves_the_train:  # a stand-in has no motion of its own
        return structs.replace(device, odometer=structs.replace(device.odometer, under_test=True))
    return device


def _why_no_outside_rbc(line: Line) -> str | None:
    if line.layout:
        return "it has a layout, and no link carries the interlocking's routes"
    if line.infill_identities:
        return "it has radio infill units, whose calls would reach the device too"
    return None


def device_from_options(
    link: str, profile: str, roles: Sequence[str], sets: Sequence[str] = ()
) -> Device:
    """Each of `sets` is KEY=VALUE, with the value as in a rig file."""
    for role in roles:
        if role not in get_args(Role):
            raise InputError(f"{role!r} is not among the roles: {', '.join(get_args(Role))}")
    try:
        kind = profile_named(profile).Settings
        settings = msgspec.convert(dict(_setting(each, kind) for each in sets), kind, strict=False)
        device = Device(
            "+".join(roles),
            msgspec.convert(list(dict.fromkeys(roles)), tuple[Role, ...]),
            link,
            profile,
            msgspec.to_builtins(settings),
        )
        device.open_parts()
    except ValueError as error:
        raise InputError(str(error).replace("`$.", "`")) from None
    return device


def _setting(text: str, kind: type[Struct]) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    fields = {field.encode_name: field for field in structs.fields(kind)}
    if not equals or key not in fields:
        known = ", ".join(fields) or "none"
        raise ValueError(f"--set takes KEY=VALUE, not {text!r}; this profile's keys: {known}")
    if fields[key].type in (str, str | None):
        return key, value
    try:
        return key, yaml.load(value, yaml.BaseLoader)  # all text; the settings' types convert it
    except yaml.YAMLError:
        return key, value


def event_fault(scenario: Scenario, rig: Rig | None) -> str | None:
    """Why an event of the scenario would do nothing on this rig."""
    if cause := absent_caller(scenario, rig.devices if rig else ()):
        return cause
    for number, event in enumerate(scenario.events, 1):
        train = scenario.train_of(event)
        devices = [each for each in (rig.devices if rig else ()) if train in each.trains]
        for role, action in (("odometry", event.odometry), ("rbc", event.rbc)):
            if action and any(role in each.roles for each in devices):
                return f"event {number} acts on the emulated {role}, but a device has that role"
        if event.link and not any(each.is_called(event.link.device) for each in devices):
            wanted = f"the device {event.link.device}" if event.link.device else "a device"
            return f"event {number} acts on a link, and needs a rig with {wanted}"
    return None
