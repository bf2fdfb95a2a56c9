"""What never changes in the windows of a DMI (ERA_ERTMS_015560 chapter 11), for every DMI.

The kernel checks entries by it. It does not travel in `Display`, which must fit a serial line.
"""

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from etcs.dmi import Button, Key, Window, WindowName


class Keyboard(StrEnum):
    NUMERIC = "numeric"
    ALPHANUMERIC = "alphanumeric"
    DEDICATED = "dedicated"
    YES_NO = "yes_no"


class Field(NamedTuple):
    """An input field, with its echo text, or an item of a data view."""

    name: str
    label: str
    keyboard: Keyboard = Keyboard.NUMERIC
    longest: int = 9  # characters
    allowed: range = range(0)  # of a number: the technical range and resolution
    keys: tuple[Key, ...] = ()  # none on a dedicated keyboard: those of the Window

    @property
    def wanted(self) -> str:
        if allowed := self.allowed:
            return f"{allowed.start} to {allowed[-1]}, in steps of {allowed.step}"
        letters = "letters or " * (self.keyboard is Keyboard.ALPHANUMERIC)
        return f"1 to {self.longest} {letters}digits"

    def accepts(self, text: str) -> bool:
        """Of a field that is typed."""
        letters = "A-Za-z" * (self.keyboard is Keyboard.ALPHANUMERIC)
        if not re.fullmatch(f"[0-9{letters}]{{1,{self.longest}}}", text):
            return False
        return not self.allowed or int(text) in self.allowed

    def keys_in(self, window: Window) -> tuple[Key, ...]:
        return self.keys or (window.keys if self.keyboard is Keyboard.DEDICATED else ())

    def shown_in(self, window: Window) -> str:
        """Its value as the driver reads it."""
        for key in self.keys_in(window):
            if key.fields and key.fields.items() <= window.fields.items():
                return key.label
        return window.fields.get(self.name, "")


class Kind(StrEnum):
    MENU = "menu"
    ENTRY = "entry"  # one field, on half of the screen
    FULL_ENTRY = "full_entry"  # with the question whether the entry is complete
    VALIDATION = "validation"  # of the fields, by VALIDATED
    VIEW = "view"


class MenuButton(NamedTuple):
    button: Button
    label: str
    place: int  # from 1, two in a row
    is_delayed: bool = False


class Layout(NamedTuple):
    title: str
    kind: Kind
    parent: WindowName = WindowName.DEFAULT
    fields: tuple[Field, ...] = ()
    buttons: tuple[MenuButton, ...] = ()
    echoes: bool = True


def number(name: str, label: str, allowed: range) -> Field:
    return Field(name, label, allowed=allowed)


def _choice(name: str, label: str, labels: Mapping[str, str]) -> Field:
    keys = tuple(Key(text, {name: value}) for value, text in labels.items())
    return Field(name, label, Keyboard.DEDICATED, keys=keys)


def _yes_or_no(name: str, label: str) -> Field:
    return _choice(name, label, {"no": "No", "yes": "Yes"})._replace(keyboard=Keyboard.YES_NO)


def _same(values: str) -> dict[str, str]:
    return {value: value for value in values.split()}


_CATEGORIES = tuple(  # table 41
    Key(f"{name} {place}", {"cant_deficiency_mm": str(cant), "brake_position": position})
    for name, position, cants in (
        ("PASS", "passenger_p", (80, 130, 150)),
        ("TILT", "passenger_p", (165, 180, 210, 225, 245, 275, 300)),
        ("FP", "freight_p", (80, 100, 130, 150)),
        ("FG", "freight_g", (80, 100, 130, 150)),
    )
    for place, cant in enumerate(cants, 1)
)

# The ranges are those of SUBSET-026 A.3.11.
DRIVER_ID = Field("driver_id", "Driver ID", Keyboard.ALPHANUMERIC, longest=16)
RUNNING_NUMBER = Field("number", "Train running number", longest=8)
NETWORK = Field("network", "Radio network ID", longest=6)
RBC_ID = number("rbc_id", "RBC ID", range(0xFFFFFF))
PHONE_NUMBER = Field("phone_number", "RBC phone number", longest=16)
SR_SPEED = number("kmh", "SR speed (km/h)", range(0, 601, 5))
SR_DISTANCE = number("distance_m", "SR distance (m)", range(100_001))
VBC_CODE = number("code", "VBC code", range(1 << 24))
VALIDATED = _yes_or_no("validated", "")
TRAIN_DATA = (
    Field("cant_deficiency_mm", "Train category", Keyboard.DEDICATED, keys=_CATEGORIES),
    number("length_m", "Length (m)", range(1, 4096)),
    number("brake_percent", "Brake percentage", range(10, 251)),
    number("max_kmh", "Max speed (km/h)", range(5, 601, 5)),
    _choice(
        "axle_load_category",
        "Axle load category",
        _same("A HS17 B1 B2 C2 C3 C4 D2 D3 D4 D4XL E4 E5"),
    ),
    _yes_or_no("airtight", "Airtight"),
    _choice("loading_gauge", "Loading gauge", _same("G1 GA GB GC") | {"other": "Out of GC"}),
)
_COVERS = Field("covers", "VBC country/marker")
_ADHESION = _choice("slippery", "Adhesion", {"no": "Non slippery rail", "yes": "Slippery rail"})
_Name, _Item = WindowName, MenuButton


def _entry(field: Field, parent: WindowName) -> Layout:
    return Layout(field.label, Kind.ENTRY, parent, (field,))


# fmt: off
WINDOWS = {
    _Name.MAIN: Layout("Main", Kind.MENU, buttons=(
        _Item(Button.START, "Start", 1),
        _Item(Button.DRIVER_ID, "Driver ID", 2),
        _Item(Button.TRAIN_DATA, "Train data", 3),
        _Item(Button.LEVEL, "Level", 5),
        _Item(Button.TRAIN_RUNNING_NUMBER, "Train running number", 6),
        _Item(Button.SHUNTING, "Shunting", 7, is_delayed=True),
        _Item(Button.EXIT_SHUNTING, "Exit Shunting", 7, is_delayed=True),  # in SH
        _Item(Button.NON_LEADING, "Non-Leading", 8, is_delayed=True),
        _Item(Button.MAINTAIN_SHUNTING, "Maintain Shunting", 9, is_delayed=True),
        _Item(Button.RADIO_DATA, "Radio data", 10),
    )),
    _Name.OVERRIDE: Layout("Override", Kind.MENU, buttons=(_Item(Button.OVERRIDE, "EOA", 1),)),
    _Name.SPECIAL: Layout("Special", Kind.MENU, buttons=(
        _Item(Button.ADHESION, "Adhesion", 1),
        _Item(Button.SR_LIMITS, "SR speed/distance", 2),
        _Item(Button.TRAIN_INTEGRITY, "Train integrity", 3, is_delayed=True),
    )),
    _Name.SETTINGS: Layout("Settings", Kind.MENU, buttons=(
        _Item(Button.LANGUAGE, "Language", 1),
        _Item(Button.VOLUME, "Volume", 2),
        _Item(Button.BRIGHTNESS, "Brightness", 3),
        _Item(Button.SYSTEM_VERSION, "System version", 4),
        _Item(Button.SET_VBC, "Set VBC", 5),
        _Item(Button.REMOVE_VBC, "Remove VBC", 6),
    )),
    _Name.RBC_CONTACT: Layout("Radio data", Kind.MENU, _Name.MAIN, buttons=(
        _Item(Button.CONTACT_LAST_RBC, "Contact last RBC", 1),
        _Item(Button.USE_SHORT_NUMBER, "Use short number", 2),
        _Item(Button.ENTER_RBC_DATA, "Enter RBC data", 3),
        _Item(Button.RADIO_NETWORK, "Radio Network ID", 4, is_delayed=True),
    )),
    _Name.DRIVER_ID: _entry(DRIVER_ID, _Name.MAIN),
    _Name.LEVEL: _entry(Field("level", "Level", Keyboard.DEDICATED), _Name.MAIN),
    _Name.TRAIN_RUNNING_NUMBER: _entry(RUNNING_NUMBER, _Name.MAIN),
    _Name.RADIO_NETWORK: _entry(NETWORK, _Name.RBC_CONTACT),
    _Name.ADHESION: _entry(_ADHESION, _Name.SPECIAL),
    _Name.LANGUAGE: _entry(_choice("language", "Language", {"en": "English"}), _Name.SETTINGS),
    _Name.VOLUME: _entry(_choice("volume", "Volume", _same("1 2 3 4 5")), _Name.SETTINGS),
    _Name.BRIGHTNESS: _entry(
        _choice("brightness", "Brightness", _same("1 2 3 4 5")), _Name.SETTINGS),
    _Name.RBC_DATA: Layout(
        "RBC data", Kind.FULL_ENTRY, _Name.RBC_CONTACT, (RBC_ID, PHONE_NUMBER), echoes=False),
    _Name.TRAIN_DATA: Layout("Train data", Kind.FULL_ENTRY, _Name.MAIN, TRAIN_DATA),
    _Name.SR_LIMITS: Layout(
        "SR speed/distance", Kind.FULL_ENTRY, _Name.SPECIAL, (SR_SPEED, SR_DISTANCE)),
    _Name.SET_VBC: Layout("Set VBC", Kind.FULL_ENTRY, _Name.SETTINGS, (VBC_CODE,)),
    _Name.REMOVE_VBC: Layout("Remove VBC", Kind.FULL_ENTRY, _Name.SETTINGS, (VBC_CODE,)),
    _Name.TRAIN_DATA_VALIDATION: Layout(
        "Validate train data", Kind.VALIDATION, _Name.MAIN, TRAIN_DATA),
    _Name.SET_VBC_VALIDATION: Layout(
        "Validate set VBC", Kind.VALIDATION, _Name.SETTINGS, (VBC_CODE,)),
    _Name.REMOVE_VBC_VALIDATION: Layout(
        "Validate remove VBC", Kind.VALIDATION, _Name.SETTINGS, (VBC_CODE,)),
    _Name.DATA_VIEW: Layout("Data view", Kind.VIEW, fields=(
        DRIVER_ID, RUNNING_NUMBER, *TRAIN_DATA, NETWORK, RBC_ID, PHONE_NUMBER, _COVERS)),
    _Name.SYSTEM_VERSION: Layout("System version", Kind.VIEW, _Name.SETTINGS, (
        Field("version", "Operated system version"),)),
}
# fmt: on
