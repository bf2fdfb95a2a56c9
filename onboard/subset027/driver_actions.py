"""What a driver's input is recorded as, given the display that it answers."""

import re
from collections.abc import Iterator, Mapping

from etcs.dmi import Button, Display, DriverInput, WindowName
from etcs.language.quantities import to_bcd
from etcs.terms import split_identity
from onboard.subset027.records import Kind, Record

# M_DRIVERACTIONS (4.2.4.11)
ISOLATION_SELECTED = 18
# fmt: off
_ACKNOWLEDGEMENTS = {
    "OS": 0, "SH": 1, "TR": 2, "SR": 3, "UN": 4, "RV": 5, "level 0": 6, "level NTC": 10, "LS": 13,
    "brake": 16, "text": 23, "SN": 28,
}
_BUTTONS = {
    Button.SHUNTING: 11, Button.NON_LEADING: 12, Button.OVERRIDE: 14, Button.MAINTAIN_SHUNTING: 15,
    Button.EXIT_SHUNTING: 17, Button.START: 19, Button.TRAIN_DATA: 20, Button.TRACK_AHEAD_FREE: 22,
    Button.TRAIN_INTEGRITY: 26,
}
# fmt: on
_TRAIN_DATA_VALIDATED = 21
_SHOW_POSITION, _HIDE_POSITION = 30, 31
_SLIPPERY = {"yes": 32, "no": 33}
_LEVELS = {"0": 34, "1": 35, "2": 36, "3": 36, "ntc": 38}

_RBC_ENTRIES = {Button.CONTACT_LAST_RBC: 0, Button.USE_SHORT_NUMBER: 1}  # Q_RBCENTRY
_GSM_R_DATA = 3


def entered(pressed: DriverInput, shown: Display, window: WindowName) -> Mapping[str, str]:
    """The fields, if this input enters that window."""
    is_entry = pressed.button is Button.ENTER and shown.window.name is window
    return shown.window.fields | pressed.fields if is_entry else {}


def records_of(pressed: DriverInput, shown: Display) -> Iterator[Record]:
    """None for a button that was not offered, or for an entry that has no code."""
    if pressed.button not in (Button.ACKNOWLEDGE, *shown.window.buttons):
        return
    if (action := _action(pressed, shown)) is not None:
        yield Record(Kind.DRIVERS_ACTION, (action,))
    if pressed.button in _RBC_ENTRIES:
        yield Record(Kind.RBC_SELECTED, (_RBC_ENTRIES[pressed.button],))
    fields = entered(pressed, shown, WindowName.RBC_DATA)
    rbc, phone = _digits(fields, "rbc_id", 8), _digits(fields, "phone_number", 16)
    if rbc and phone and int(rbc) < 1 << 24:
        contact = *split_identity(int(rbc)), to_bcd(phone, 16)
        yield Record(Kind.RBC_DATA_ENTERED, (_GSM_R_DATA, *contact))
    fields = entered(pressed, shown, WindowName.SR_LIMITS)
    metres, speed = _digits(fields, "distance_m", 6), _digits(fields, "kmh", 3)
    if metres and speed and int(metres) <= 100_000 and int(speed) <= 600:
        yield Record(Kind.SR_LIMITS, (int(metres), int(speed)))
    if number := _digits(entered(pressed, shown, WindowName.TRAIN_RUNNING_NUMBER), "number", 8):
        yield Record(Kind.RUNNING_NUMBER, (to_bcd(number, 8),))


def _action(pressed: DriverInput, shown: Display) -> int | None:
    fields = shown.window.fields | pressed.fields
    match pressed.button, shown.window.name:
        case Button.ACKNOWLEDGE, _:
            return _ACKNOWLEDGEMENTS.get(shown.acknowledgement or "")
        case Button.GEOGRAPHICAL_POSITION, _:
            return _SHOW_POSITION if shown.geographical_position_m is None else _HIDE_POSITION
        case Button.ENTER, WindowName.TRAIN_DATA_VALIDATION:
            return None if fields.get("validated", "").casefold() == "no" else _TRAIN_DATA_VALIDATED
        case Button.ENTER, WindowName.LEVEL:
            return _LEVELS.get(fields.get("level", "").casefold())
        case Button.ENTER, WindowName.ADHESION:
            return _SLIPPERY.get(fields.get("slippery", "").casefold())
    return _BUTTONS.get(pressed.button)


def _digits(fields: Mapping[str, str], name: str, most: int) -> str:
    text = fields.get(name, "")
    return text if re.fullmatch(f"[0-9]{{1,{most}}}", text) else ""
