"""The data entry windows: what each offers, what it accepts (A.3.11) and where it leads."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, get_args

from msgspec import structs

from etcs.dmi import WindowName
from etcs.terms import Level
from etcs.units import from_kmh, to_kmh
from onboard.kernel.information import national
from onboard.kernel.procedures import levels, mission, train_data
from onboard.kernel.radio import reporting, sessions
from onboard.kernel.radio.session import Contact
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import SupportedLevel
from onboard.train_data import AxleLoad, CantDeficiency, LoadingGauge, TrainData

Fields = Mapping[str, str]
_LONGEST_SR_M = 100_000


class EntryError(ValueError):
    """The window stays open and shows this."""


class Form(NamedTuple):
    fields: Callable[[OnBoard], dict[str, str]]
    accept: Callable[[OnBoard, Fields], WindowName]


def _text(fields: Fields, name: str, pattern: str, wanted: str) -> str:
    if not re.fullmatch(pattern, fields[name]):
        raise EntryError(f"{name}: enter {wanted}")
    return fields[name]


def _number(fields: Fields, name: str, allowed: range) -> int:
    wanted = f"{allowed.start} to {allowed[-1]}, in steps of {allowed.step}"
    if (number := int(_text(fields, name, "[0-9]{1,9}", wanted))) not in allowed:
        raise EntryError(f"{name}: enter {wanted}")
    return number


def _choice(fields: Fields, name: str, choices: Iterable[Any]) -> Any:
    by_text = {_shown(choice): choice for choice in choices}
    for text, choice in by_text.items():
        if text.casefold() == fields[name].casefold():
            return choice
    raise EntryError(f"{name}: enter one of {', '.join(by_text)}")


def _shown(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def _accept_driver_id(ob: OnBoard, fields: Fields) -> WindowName:
    is_first = ob.dialogue.in_start_of_mission and not ob.driver_id.is_valid
    ob.driver_id.set(_text(fields, "driver_id", "[0-9A-Za-z]{1,16}", "1 to 16 letters or digits"))
    return mission.after_driver_id(ob) if is_first else WindowName.MAIN


def _level_fields(ob: OnBoard) -> dict[str, str]:
    ntc = next(iter(ob.train.national_systems), 0) if ob.ntc is None else ob.ntc
    return {"level": ob.level.value or "", "ntc": str(ntc)}


def _accept_level(ob: OnBoard, fields: Fields) -> WindowName:
    """3.18.4.2.5."""
    table = ob.supported_levels.value
    level = _choice(fields, "level", [each.level for each in table] if table else ob.train.levels)
    ntc = _number(fields, "ntc", range(256)) if level is Level.NTC else None
    levels.select(ob, SupportedLevel(level, ntc))
    return WindowName.RBC_CONTACT if ob.in_radio_level and not ob.session else WindowName.MAIN


def _accept_radio_network(ob: OnBoard, fields: Fields) -> WindowName:
    """S3."""
    ob.radio_network = _text(fields, "network", "[0-9]{1,6}", "1 to 6 digits")
    ob.rbc.invalidate()
    for session in ob.sessions:
        session.terminate()
    return WindowName.RBC_CONTACT


def _rbc_fields(ob: OnBoard) -> dict[str, str]:
    rbc, phone_number = ob.rbc.value or Contact(None)
    return {"rbc_id": "" if rbc is None else str(rbc), "phone_number": phone_number}


def _accept_rbc_data(ob: OnBoard, fields: Fields) -> WindowName:
    rbc = _number(fields, "rbc_id", range(0xFFFFFF))
    ob.rbc.set(
        contact := Contact(rbc, _text(fields, "phone_number", "[0-9]{1,16}", "1 to 16 digits"))
    )
    sessions.contact_rbc(ob, contact)
    return WindowName.MAIN


_TRAIN_RANGES = {
    "length_m": range(1, 4096),
    "brake_percent": range(10, 251),
    "max_kmh": range(5, 601, 5),
}


_TRAIN_CHOICES = {
    "cant_deficiency_mm": get_args(CantDeficiency),
    "axle_load_category": get_args(AxleLoad),
    "loading_gauge": get_args(LoadingGauge),
    "airtight": (True, False),
}


def _as_fields(train: TrainData) -> dict[str, str]:
    return {name: _shown(getattr(train, name)) for name in (*_TRAIN_RANGES, *_TRAIN_CHOICES)}


def train_with(train: TrainData, given: Fields) -> TrainData:
    fields = _as_fields(train)
    if unknown := given.keys() - fields.keys():
        raise EntryError(f"{min(unknown)} is not among the train data: {', '.join(fields)}")
    fields |= given
    numbers = {name: _number(fields, name, allowed) for name, allowed in _TRAIN_RANGES.items()}
    chosen = {name: _choice(fields, name, choices) for name, choices in _TRAIN_CHOICES.items()}
    return structs.replace(train, **numbers, **chosen)


def _train_fields(ob: OnBoard) -> dict[str, str]:
    return _as_fields(ob.dialogue.unconfirmed or ob.train)


def _accept_train_data(ob: OnBoard, fields: Fields) -> WindowName:
    ob.dialogue.unconfirmed = train_with(ob.train, fields)
    return WindowName.TRAIN_DATA_VALIDATION


def _confirm_train_data(ob: OnBoard, fields: Fields) -> WindowName:
    """E16, D12."""
    train_data.adopt(ob, ob.dialogue.unconfirmed or ob.train)
    ob.dialogue.unconfirmed = None
    return WindowName.MAIN if ob.running_number.is_valid else WindowName.TRAIN_RUNNING_NUMBER


def _accept_adhesion(ob: OnBoard, fields: Fields) -> WindowName:
    ob.driver_says_slippery = _choice(fields, "slippery", (True, False))
    ob.replan()
    return WindowName.DEFAULT


def _sr_fields(ob: OnBoard) -> dict[str, str]:
    kmh = ob.national.v_nvstff if ob.sr.speed is None else round(to_kmh(ob.sr.speed))
    remaining = _LONGEST_SR_M if ob.sr.end is None else ob.sr.end - ob.front.estimated
    return {"kmh": str(kmh), "distance_m": str(round(min(max(remaining, 0), _LONGEST_SR_M)))}


def _accept_sr_limits(ob: OnBoard, fields: Fields) -> WindowName:
    """4.4.11.1.5."""
    kmh = _number(fields, "kmh", range(0, 601, 5))
    ob.sr.limit_to(ob.front.estimated + _number(fields, "distance_m", range(_LONGEST_SR_M + 1)))
    ob.sr.speed = from_kmh(kmh)
    ob.replan()
    return WindowName.DEFAULT


def _accept_cover(ob: OnBoard, fields: Fields) -> WindowName:
    """3.15.9.2."""
    country, marker = _number(fields, "country", range(1024)), _number(fields, "marker", range(64))
    is_set = ob.dialogue.window is WindowName.SET_VBC
    national.set_cover(ob, country, marker, _number(fields, "days", range(256)) if is_set else 0)
    return WindowName.MAIN


def _accept_running_number(ob: OnBoard, fields: Fields) -> WindowName:
    held_back_train_data = not ob.running_number.is_valid  # S13 comes before S11
    ob.running_number.set(_text(fields, "number", "[0-9]{1,8}", "1 to 8 digits"))
    if held_back_train_data:
        reporting.send_train_data(ob)
    reporting.send_running_number(ob)
    return WindowName.MAIN


FORMS = {
    WindowName.DRIVER_ID: Form(
        lambda ob: {"driver_id": ob.driver_id.value or ""}, _accept_driver_id
    ),
    WindowName.LEVEL: Form(_level_fields, _accept_level),
    WindowName.RADIO_NETWORK: Form(lambda ob: {"network": ob.radio_network}, _accept_radio_network),
    WindowName.ADHESION: Form(
        lambda ob: {"slippery": _shown(ob.driver_says_slippery)}, _accept_adhesion
    ),
    WindowName.SR_LIMITS: Form(_sr_fields, _accept_sr_limits),
    WindowName.SET_VBC: Form(
        lambda ob: dict.fromkeys(("marker", "country", "days"), ""), _accept_cover
    ),
    WindowName.REMOVE_VBC: Form(lambda ob: dict.fromkeys(("marker", "country"), ""), _accept_cover),
    WindowName.RBC_DATA: Form(_rbc_fields, _accept_rbc_data),
    WindowName.TRAIN_DATA: Form(_train_fields, _accept_train_data),
    WindowName.TRAIN_DATA_VALIDATION: Form(_train_fields, _confirm_train_data),
    WindowName.TRAIN_RUNNING_NUMBER: Form(
        lambda ob: {"number": ob.running_number.value or ""}, _accept_running_number
    ),
}


def valid_data(ob: OnBoard) -> dict[str, str]:
    """3.18.6."""
    windows = {
        WindowName.DRIVER_ID: ob.driver_id.is_valid,
        WindowName.TRAIN_RUNNING_NUMBER: ob.running_number.is_valid,
        WindowName.TRAIN_DATA: ob.train_data.is_valid,
        WindowName.RADIO_NETWORK: bool(ob.radio_network),
        WindowName.RBC_DATA: ob.rbc.is_valid,
    }
    fields = {
        name: value
        for window, is_valid in windows.items()
        if is_valid
        for name, value in FORMS[window].fields(ob).items()
    }
    covers = [
        f"{country}/{marker}"
        for (country, marker), expiry in ob.balise_covers.items()
        if ob.clock.now < expiry
    ]
    return fields | ({"covers": " ".join(covers)} if covers else {})
