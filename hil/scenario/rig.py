"""What a rig file holds."""

from pathlib import Path
from typing import Literal

from msgspec import Struct

from hil.links.mqtt import Address
from hil.scenario.binding import Binder


class Device(Struct, frozen=True):
    roles: tuple[str, ...]
    link: str
    profile: str = "native"


class _RigFile(Struct, frozen=True):
    format: Literal[1]
    bus: str = "embedded"
    devices: tuple[Device, ...] = ()


class Rig(Struct, frozen=True):
    broker: Address | None = None  # None: start one


def load_rig(path: Path) -> Rig:
    binder = Binder()
    file = binder.load(path, _RigFile)
    if file.devices:
        binder.fail(("devices",), "devices cannot be attached: every role is emulated")
    if file.bus.casefold() == "embedded":
        return Rig()
    try:
        return Rig(Address.parse(file.bus))
    except ValueError as error:
        binder.fail(("bus",), f"bus must be embedded or mqtt://HOST:PORT: {error}")
