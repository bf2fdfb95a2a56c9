"""The data entry windows: what each offers, what it accepts (A.3.11) and where it leads."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, get_args

from msgspec import structs

from etcs import dmi_windows as described
from etcs.dmi import Key, WindowName
from etcs.terms import SYSTEM_VERSION, Level
from etcs.units import from_kmh, to_kmh
from onboard.kernel.information import national
from onboard.kernel.procedures import levels, mission, train_data
from onboard.kernel.radio import reporting, sessions
from onboard.kernel.radio.session import Contact
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import SupportedLevel
from onboard.train_data import AxleLoad, BrakePosition, CantDeficiency, LoadingGauge, TrainData

Fields = Mapping[str, str]
Accept = Callable[[OnBoard, Fields], WindowName]
_LONGEST_SR_M = described.SR_DISTANCE.allowed[-1]
_NTC = described.number("ntc", "NTC", range(256))
_COVER = [
    described.number(name, name, range(count))
    for name, count in (("marker", 64), ("country", 1024), ("days", 256))
]


class EntryError(ValueError):
    """The window stays open and shows this."""


class Form(NamedTuple):
    fields: Callable[[OnBoard], dict[str, str]]
    accept: Accept


def _checked(fields: Fields, field: described.Field) -> str:
    if not field.accepts(fields[field.name]):
        raise EntryError(f"{field.name}: enter {field.wanted}")
    return fields[field.name]


def _number(fields: Fields, field: described.Field) -> int:
    return int(_checked(fields, field))


def _choice(fields: Fields, name: str, choices: Iterable[Any]) -> Any:
    by_text = {_shown(choice): choice for choice in choices}
    for text, choice in by_text.items():
        if text.casefold() == fields[name].casefold():
            return choice
    raise EntryError(f"{name}: enter one of {', '.join(by_text)}")


def _shown(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def awaits_driver_id(ob: OnBoard) -> bool:
    """5.4.3.2, S1."""
    return ob.dialogue.in_start_of_mission and not ob.driver_id.is_valid


def parent(ob: OnBoard) -> WindowName:
    """Of the window that is open (ERA_ERTMS_015560 11.6)."""
    above = described.WINDOWS[ob.dialogue.window].parent
    is_left = above in (WindowName.DEFAULT, WindowName.MAIN)
    return WindowName.DRIVER_ID if is_left and awaits_driver_id(ob) else above


def _accept_driver_id(ob: OnBoard, fields: Fields) -> WindowName:
    is_first = awaits_driver_id(ob)
    ob.driver_id.set(_checked(fields, described.DRIVER_ID))
    return mission.after_driver_id(ob) if is_first else WindowName.MAIN


def _level_fields(ob: OnBoard) -> dict[str, str]:
    ntc = next(iter(ob.train.national_systems), 0) if ob.ntc is None else ob.ntc
    return {"level": ob.level.value or "", "ntc": str(ntc)}


def level_keys(ob: OnBoard) -> tuple[Key, ...]:
    """ERA_ERTMS_015560 11.3.2."""
    table = ob.supported_levels.value or [
        SupportedLevel(level, ntc)
        for level in ob.train.levels
        for ntc in (ob.train.national_systems if level is Level.NTC else [None])
    ]
    offered = {each.level for each in table}
    etcs = [
        Key(f"Level {level}", {"level": level.value} if level in offered else {})
        for level in (Level.L1, Level.L2, Level.L3, Level.L0)
    ]
    national = [each.ntc for each in table if each.level is Level.NTC]
    return *etcs, *(Key(f"NTC {ntc}", {"level": "NTC", "ntc": str(ntc)}) for ntc in national)


def _accept_level(ob: OnBoard, fields: Fields) -> WindowName:
    """3.18.4.2.5."""
    table = ob.supported_levels.value
    level = _choice(fields, "level", [each.level for each in table] if table else ob.train.levels)
    ntc = _number(fields, _NTC) if level is Level.NTC else None
    levels.select(ob, SupportedLevel(level, ntc))
    return WindowName.RBC_CONTACT if ob.in_radio_level and not ob.session else WindowName.MAIN


def _accept_radio_network(ob: OnBoard, fields: Fields) -> WindowName:
    """S3."""
    ob.radio_network = _checked(fields, described.NETWORK)
    ob.rbc.invalidate()
    for session in ob.sessions:
        session.terminate()
    return WindowName.RBC_CONTACT


def _rbc_fields(ob: OnBoard) -> dict[str, str]:
    rbc, phone_number = ob.rbc.value or Contact(None)
    return {"rbc_id": "" if rbc is None else str(rbc), "phone_number": phone_number}


def _accept_rbc_data(ob: OnBoard, fields: Fields) -> WindowName:
    rbc = _number(fields, described.RBC_ID)
    ob.rbc.set(contact := Contact(rbc, _checked(fields, described.PHONE_NUMBER)))
    sessions.contact_rbc(ob, contact)
    return WindowName.MAIN


_TRAIN_NUMBERS = {each.name: each for each in described.TRAIN_DATA if each.allowed}
_TRAIN_CHOICES = {
    "cant_deficiency_mm": get_args(CantDeficiency),
    "axle_load_category": get_args(AxleLoad),
    "loading_gauge": get_args(LoadingGauge),
    "airtight": (True, False),
    "brake_position": tuple(BrakePosition),
}


def _as_fields(train: TrainData) -> dict[str, str]:
    return {name: _shown(getattr(train, name)) for name in (*_TRAIN_NUMBERS, *_TRAIN_CHOICES)}


def train_with(train: TrainData, given: Fields) -> TrainData:
    fields = _as_fields(train)
    if unknown := given.keys() - fields.keys():
        raise EntryError(f"{min(unknown)} is not among the train data: {', '.join(fields)}")
    fields |= given
    numbers = {name: _number(fields, field) for name, field in _TRAIN_NUMBERS.items()}
    chosen = {name: _choice(fields, name, choices) for name, choices in _TRAIN_CHOICES.items()}
    return structs.replace(train, **numbers, **chosen)


def _train_fields(ob: OnBoard) -> dict[str, str]:
    return _as_fields(ob.dialogue.unconfirmed or ob.train)


def _accept_train_data(ob: OnBoard, fields: Fields) -> WindowName:
    ob.dialogue.unconfirmed = train_with(ob.train, fields)
    return WindowName.TRAIN_DATA_VALIDATION


def is_validated(fields: Fields) -> bool:
    return bool(_choice(fields, "validated", (True, False)))


def _confirm_train_data(ob: OnBoard, fields: Fields) -> WindowName:
    """E16, D12."""
    if not is_validated(fields):
        return WindowName.TRAIN_DATA
    train_data.adopt(ob, ob.dialogue.unconfirmed or ob.train)
    ob.dialogue.unconfirmed = None
    return WindowName.MAIN if ob.running_number.is_valid else WindowName.TRAIN_RUNNING_NUMBER


def _accept_adhesion(ob: OnBoard, fields: Fields) -> WindowName:
    ob.driver_says_slippery = _choice(fields, "slippery", (True, False))
    ob.replan()
    return WindowName.SPECIAL


def _sr_fields(ob: OnBoard) -> dict[str, str]:
    kmh = ob.national.v_nvstff if ob.sr.speed is None else round(to_kmh(ob.sr.speed))
    remaining = _LONGEST_SR_M if ob.sr.end is None else ob.sr.end - ob.front.estimated
    return {"kmh": str(kmh), "distance_m": str(round(min(max(remaining, 0), _LONGEST_SR_M)))}


def _accept_sr_limits(ob: OnBoard, fields: Fields) -> WindowName:
    """4.4.11.1.5."""
    kmh = _number(fields, described.SR_SPEED)
    ob.sr.limit_to(ob.front.estimated + _number(fields, described.SR_DISTANCE))
    ob.sr.speed = from_kmh(kmh)
    ob.replan()
    return WindowName.SPECIAL


def _cover_fields(ob: OnBoard) -> dict[str, str]:
    is_set = ob.dialogue.window in (WindowName.SET_VBC, WindowName.SET_VBC_VALIDATION)
    parts = _COVER if is_set else _COVER[:2]
    return {"code": ob.presentation.cover_code} | {each.name: "" for each in parts}


def _accept_cover(ob: OnBoard, fields: Fields) -> WindowName:
    """3.15.9.2. A driver enters a code, and validates it; a scenario may give its parts."""
    is_set = ob.dialogue.window is WindowName.SET_VBC
    if not any(fields.get(each.name) for each in _COVER):
        ob.presentation.cover_code = _checked(fields, described.VBC_CODE)
        return WindowName.SET_VBC_VALIDATION if is_set else WindowName.REMOVE_VBC_VALIDATION
    marker, country = (_number(fields, each) for each in _COVER[:2])
    national.set_cover(ob, country, marker, _number(fields, _COVER[2]) if is_set else 0)
    return WindowName.SETTINGS


def _confirm_cover(ob: OnBoard, fields: Fields) -> WindowName:
    """ERA_ERTMS_015560 11.3.12.5, 11.3.13.5."""
    is_set = ob.dialogue.window is WindowName.SET_VBC_VALIDATION
    if not is_validated(fields):
        return WindowName.SET_VBC if is_set else WindowName.REMOVE_VBC
    code, ob.presentation.cover_code = int(ob.presentation.cover_code), ""
    if is_set:
        national.set_cover(ob, code >> 6 & 0x3FF, code & 0x3F, code >> 16)
    else:
        national.set_cover(ob, code & 0x3FF, code >> 10 & 0x3F, 0)
    return WindowName.SETTINGS


def _setting(window: WindowName) -> Form:
    [field] = described.WINDOWS[window].fields
    choices = [key.fields[field.name] for key in field.keys]

    def accept(ob: OnBoard, fields: Fields) -> WindowName:
        kind = type(getattr(ob.presentation, field.name))
        setattr(ob.presentation, field.name, kind(_choice(fields, field.name, choices)))
        return WindowName.SETTINGS

    return Form(lambda ob: {field.name: str(getattr(ob.presentation, field.name))}, accept)


def _validation(fields: Callable[[OnBoard], dict[str, str]], accept: Accept) -> Form:
    return Form(lambda ob: fields(ob) | {"validated": "yes"}, accept)


def _accept_running_number(ob: OnBoard, fields: Fields) -> WindowName:
    held_back_train_data = not ob.running_number.is_valid  # S13 comes before S11
    ob.running_number.set(_checked(fields, described.RUNNING_NUMBER))
    if held_back_train_data:
        reporting.send_train_data(ob)
    reporting.send_running_number(ob)
    return parent(ob)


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
    WindowName.SET_VBC: Form(_cover_fields, _accept_cover),
    WindowName.REMOVE_VBC: Form(_cover_fields, _accept_cover),
    WindowName.SET_VBC_VALIDATION: _validation(_cover_fields, _confirm_cover),
    WindowName.REMOVE_VBC_VALIDATION: _validation(_cover_fields, _confirm_cover),
    WindowName.LANGUAGE: _setting(WindowName.LANGUAGE),
    WindowName.VOLUME: _setting(WindowName.VOLUME),
    WindowName.BRIGHTNESS: _setting(WindowName.BRIGHTNESS),
    WindowName.RBC_DATA: Form(_rbc_fields, _accept_rbc_data),
    WindowName.TRAIN_DATA: Form(_train_fields, _accept_train_data),
    WindowName.TRAIN_DATA_VALIDATION: _validation(_train_fields, _confirm_train_data),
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


def system_version(ob: OnBoard) -> dict[str, str]:
    minor = SYSTEM_VERSION & 0xF if ob.operated_version == SYSTEM_VERSION >> 4 else 1
    return {"version": f"{ob.operated_version}.{minor}"}
