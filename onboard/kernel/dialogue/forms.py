"""The data entry windows: what each offers, what it accepts (A.3.11) and where it leads."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from msgspec import structs

from etcs.dmi import WindowName
from etcs.terms import Level
from onboard.kernel.procedures import mission
from onboard.kernel.radio import reporting
from onboard.kernel.radio.session import Contact
from onboard.kernel.state import OnBoard

Fields = Mapping[str, str]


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


def _accept_driver_id(ob: OnBoard, fields: Fields) -> WindowName:
    is_first = ob.dialogue.in_start_of_mission and not ob.driver_id.is_valid
    ob.driver_id.set(_text(fields, "driver_id", "[0-9A-Za-z]{1,16}", "1 to 16 letters or digits"))
    return mission.after_driver_id(ob) if is_first else WindowName.MAIN


def _accept_level(ob: OnBoard, fields: Fields) -> WindowName:
    ob.level.set(Level(_text(fields, "level", "2", "2")))
    return WindowName.MAIN if ob.session else WindowName.RBC_CONTACT


def _rbc_fields(ob: OnBoard) -> dict[str, str]:
    rbc, phone_number = ob.rbc.value or Contact(None)
    return {"rbc_id": "" if rbc is None else str(rbc), "phone_number": phone_number}


def _accept_rbc_data(ob: OnBoard, fields: Fields) -> WindowName:
    rbc = _number(fields, "rbc_id", range(0xFFFFFF))
    ob.rbc.set(
        contact := Contact(rbc, _text(fields, "phone_number", "[0-9]{1,16}", "1 to 16 digits"))
    )
    mission.contact_rbc(ob, contact)
    return WindowName.MAIN


_TRAIN_RANGES = {
    "length_m": range(1, 4096),
    "brake_percent": range(10, 251),
    "max_kmh": range(5, 601, 5),
}


def _train_fields(ob: OnBoard) -> dict[str, str]:
    train = ob.dialogue.unconfirmed or ob.train
    return {name: str(getattr(train, name)) for name in _TRAIN_RANGES}


def _accept_train_data(ob: OnBoard, fields: Fields) -> WindowName:
    entered = {name: _number(fields, name, allowed) for name, allowed in _TRAIN_RANGES.items()}
    ob.dialogue.unconfirmed = structs.replace(ob.train, **entered)
    return WindowName.TRAIN_DATA_VALIDATION


def _confirm_train_data(ob: OnBoard, fields: Fields) -> WindowName:
    """E16, D12."""
    ob.train_data.set(ob.dialogue.unconfirmed or ob.train)
    ob.dialogue.unconfirmed = None
    ob.replan()
    if not ob.running_number.is_valid:
        return WindowName.TRAIN_RUNNING_NUMBER
    reporting.send_train_data(ob)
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
    WindowName.LEVEL: Form(lambda ob: {"level": ob.level.value or ""}, _accept_level),
    WindowName.RBC_DATA: Form(_rbc_fields, _accept_rbc_data),
    WindowName.TRAIN_DATA: Form(_train_fields, _accept_train_data),
    WindowName.TRAIN_DATA_VALIDATION: Form(_train_fields, _confirm_train_data),
    WindowName.TRAIN_RUNNING_NUMBER: Form(
        lambda ob: {"number": ob.running_number.value or ""}, _accept_running_number
    ),
}
