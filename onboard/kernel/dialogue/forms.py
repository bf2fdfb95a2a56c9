"""The data entry windows: what each offers, what it accepts (A.3.11) and where it leads."""

from typing import get_args

from msgspec import structs

from etcs import dmi_windows as described
from etcs.dmi import Key, WindowName
from etcs.terms import SYSTEM_VERSION, Level
from etcs.units import from_kmh, to_kmh
from onboard.kernel.dialogue import settings
from onboard.kernel.dialogue.entries import (
    EntryError,
    Fields,
    Form,
    as_text,
    checked,
    choice_in,
    is_validated,
    number_in,
    validation,
)
from onboard.kernel.procedures import levels, mission, train_data
from onboard.kernel.radio import reporting, sessions
from onboard.kernel.radio.session import Contact
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import SupportedLevel
from onboard.train_data import AxleLoad, BrakePosition, CantDeficiency, LoadingGauge, TrainData

_LONGEST_SR_M = described.SR_DISTANCE.allowed[-1]
_NTC = described.number("ntc", "NTC", range(256))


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
    ob.driver_id.set(checked(fields, described.DRIVER_ID))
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
    level = choice_in(fields, "level", [each.level for each in table] if table else ob.train.levels)
    ntc = number_in(fields, _NTC) if level is Level.NTC else None
    levels.select(ob, SupportedLevel(level, ntc))
    return WindowName.RBC_CONTACT if ob.in_radio_level and not ob.session else WindowName.MAIN


def _accept_radio_network(ob: OnBoard, fields: Fields) -> WindowName:
    """S3."""
    ob.radio_network = checked(fields, described.NETWORK)
    ob.rbc.invalidate()
    for session in ob.sessions:
        session.terminate()
    return WindowName.RBC_CONTACT


def _rbc_fields(ob: OnBoard) -> dict[str, str]:
    rbc, phone_number = ob.rbc.value or Contact(None)
    return {"rbc_id": "" if rbc is None else str(rbc), "phone_number": phone_number}


def _accept_rbc_data(ob: OnBoard, fields: Fields) -> WindowName:
    rbc = number_in(fields, described.RBC_ID)
    ob.rbc.set(contact := Contact(rbc, checked(fields, described.PHONE_NUMBER)))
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
    return {name: as_text(getattr(train, name)) for name in (*_TRAIN_NUMBERS, *_TRAIN_CHOICES)}


def train_with(train: TrainData, given: Fields) -> TrainData:
    fields = _as_fields(train)
    if unknown := given.keys() - fields.keys():
        raise EntryError(f"{min(unknown)} is not among the train data: {', '.join(fields)}")
    fields |= given
    numbers = {name: number_in(fields, field) for name, field in _TRAIN_NUMBERS.items()}
    chosen = {name: choice_in(fields, name, choices) for name, choices in _TRAIN_CHOICES.items()}
    return structs.replace(train, **numbers, **chosen)


def _train_fields(ob: OnBoard) -> dict[str, str]:
    return _as_fields(ob.dialogue.unconfirmed or ob.train)


def _accept_train_data(ob: OnBoard, fields: Fields) -> WindowName:
    ob.dialogue.unconfirmed = train_with(ob.train, fields)
    return WindowName.TRAIN_DATA_VALIDATION


def _confirm_train_data(ob: OnBoard, fields: Fields) -> WindowName:
    """E16, D12."""
    if not is_validated(fields):
        return WindowName.TRAIN_DATA
    train_data.adopt(ob, ob.dialogue.unconfirmed or ob.train)
    ob.dialogue.unconfirmed = None
    return WindowName.MAIN if ob.running_number.is_valid else WindowName.TRAIN_RUNNING_NUMBER


def _accept_adhesion(ob: OnBoard, fields: Fields) -> WindowName:
    ob.driver_says_slippery = choice_in(fields, "slippery", (True, False))
    ob.replan()
    return WindowName.SPECIAL


def _sr_fields(ob: OnBoard) -> dict[str, str]:
    kmh = ob.national.v_nvstff if ob.sr.speed is None else round(to_kmh(ob.sr.speed))
    remaining = _LONGEST_SR_M if ob.sr.end is None else ob.sr.end - ob.front.estimated
    return {"kmh": str(kmh), "distance_m": str(round(min(max(remaining, 0), _LONGEST_SR_M)))}


def _accept_sr_limits(ob: OnBoard, fields: Fields) -> WindowName:
    """4.4.11.1.5."""
    kmh = number_in(fields, described.SR_SPEED)
    ob.sr.limit_to(ob.front.estimated + number_in(fields, described.SR_DISTANCE))
    ob.sr.speed = from_kmh(kmh)
    ob.replan()
    return WindowName.SPECIAL


def _accept_running_number(ob: OnBoard, fields: Fields) -> WindowName:
    held_back_train_data = not ob.running_number.is_valid  # S13 comes before S11
    ob.running_number.set(checked(fields, described.RUNNING_NUMBER))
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
        lambda ob: {"slippery": as_text(ob.driver_says_slippery)}, _accept_adhesion
    ),
    WindowName.SR_LIMITS: Form(_sr_fields, _accept_sr_limits),
    **settings.FORMS,
    WindowName.RBC_DATA: Form(_rbc_fields, _accept_rbc_data),
    WindowName.TRAIN_DATA: Form(_train_fields, _accept_train_data),
    WindowName.TRAIN_DATA_VALIDATION: validation(_train_fields, _confirm_train_data),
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
