"""The ActiveWindow object, and the entries that come back from it."""

from collections.abc import Mapping
from typing import Any

from etcs.dmi import Button, Key, Window, WindowName
from etcs.dmi_windows import VALIDATED, WINDOWS, Field, Keyboard, Kind

Json = dict[str, Any]
_Name = WindowName

# The DMI draws these itself. It builds a window of any other name from its definition.
_OWN_NAMES = {
    _Name.DEFAULT: "default",
    _Name.MAIN: "menu_main",
    _Name.RBC_CONTACT: "menu_radio",
    _Name.OVERRIDE: "menu_override",
    _Name.SPECIAL: "menu_spec",
    _Name.SETTINGS: "menu_settings",
    _Name.DRIVER_ID: "driver_window",
    _Name.TRAIN_RUNNING_NUMBER: "trn_window",
}
_ACTIVE = {name: _OWN_NAMES.get(name, f"{name}_window") for name in WindowName}
_NAMED = {active: name for name, active in _ACTIVE.items()}
_ENABLED = {
    Button.START: "Start",
    Button.DRIVER_ID: "Driver ID",
    Button.TRAIN_DATA: "Train Data",
    Button.LEVEL: "Level",
    Button.TRAIN_RUNNING_NUMBER: "Train Running Number",
    Button.SHUNTING: "Shunting",
    Button.EXIT_SHUNTING: "Shunting",
    Button.NON_LEADING: "Non Leading",
    Button.MAINTAIN_SHUNTING: "Maintain Shunting",
    Button.RADIO_DATA: "Radio Data",
    Button.CONTACT_LAST_RBC: "Contact last RBC",
    Button.USE_SHORT_NUMBER: "Use short number",
    Button.ENTER_RBC_DATA: "Enter RBC data",
    Button.RADIO_NETWORK: "Radio Network ID",
    Button.OVERRIDE: "EoA",
    Button.ADHESION: "Adhesion",
    Button.SR_LIMITS: "SRspeed",
    Button.TRAIN_INTEGRITY: "TrainIntegrity",
    Button.LANGUAGE: "Language",
    Button.VOLUME: "Volume",
    Button.BRIGHTNESS: "Brightness",
    Button.SYSTEM_VERSION: "SystemVersion",
    Button.SET_VBC: "SetVBC",
    Button.REMOVE_VBC: "RemoveVBC",
}
_KEYBOARDS = {
    Keyboard.NUMERIC: "Numeric",
    Keyboard.ALPHANUMERIC: "Alphanumeric",
    Keyboard.DEDICATED: "Dedicated",
    Keyboard.YES_NO: "YesNo",
}
_IN_PERCENT = (_Name.VOLUME, _Name.BRIGHTNESS)  # the DMI's own keyboards give 20 to 100
_PERCENT_A_STEP = 20
_VALIDATED = "Validated"


def active_window(window: Window) -> Json:
    active: Json = {"active": _ACTIVE[window.name]}
    if window.name is _Name.DEFAULT:
        return active
    layout = WINDOWS[window.name]
    offered = {_ENABLED.get(button) for button in window.buttons}
    active["enabled"] = {
        _ENABLED[each.button]: _ENABLED[each.button] in offered for each in layout.buttons
    } | {"Exit": Button.CLOSE in window.buttons}
    if window.waiting:
        active["hour_glass"] = True
    if window.name is _Name.DRIVER_ID:
        active["show_trn"] = Button.TRAIN_RUNNING_NUMBER in window.buttons
    if window.name is _Name.TRAIN_DATA:
        active["Switchable"] = False
    if layout.kind is not Kind.MENU:
        active["WindowDefinition"] = {"WindowTitle": layout.title} | _content(window)
    return active


def _label(window: Window, field: Field) -> str:
    """An empty one makes it a window of half the screen."""
    return "" if WINDOWS[window.name].kind is Kind.ENTRY else field.label


def _values(window: Window) -> dict[str, str]:
    return {_label(window, each): each.shown_in(window) for each in WINDOWS[window.name].fields}


def _content(window: Window) -> Json:
    layout = WINDOWS[window.name]
    if layout.kind is Kind.VALIDATION:
        return {"WindowType": "DataValidation", "DataInputResult": _values(window)}
    if layout.kind is Kind.VIEW:
        items = [{"Label": label, "Value": text} for label, text in _values(window).items() if text]
        return {"WindowType": "DataView", "Fields": items}
    return {"WindowType": "DataEntry", "Inputs": [_input(window, each) for each in layout.fields]}


def _input(window: Window, field: Field) -> Json:
    keyboard: Json = {"Type": _KEYBOARDS[field.keyboard]}
    if field.keyboard is Keyboard.DEDICATED:
        keyboard["Keys"] = [key.label if key.fields else "" for key in field.keys_in(window)]
    described = {"Label": _label(window, field), "Keyboard": keyboard}
    if value := field.shown_in(window):
        described["Value"] = value
    return described if WINDOWS[window.name].echoes else described | {"Echo": False}


def _entered(window: Window, field: Field, text: str) -> dict[str, str]:
    """The kernel judges a text that no key has."""
    if window.name in _IN_PERCENT and text.isdecimal():
        text = str(-(-int(text) // _PERCENT_A_STEP))
    chosen = (key.fields for key in field.keys_in(window) if key.label == text and key.fields)
    return next(chosen, {field.name: text})


def fields_of(window: Window, result: Mapping[str, str | bool]) -> dict[str, str]:
    """From a DataInputResult. Raises ValueError."""
    layout = WINDOWS[window.name]
    if layout.kind is Kind.VALIDATION:
        if not isinstance(answer := result.get(_VALIDATED), bool):
            raise ValueError(f"{layout.title}: {_VALIDATED} must be true or false")
        return {VALIDATED.name: "yes" if answer else "no"}
    fields: dict[str, str] = {}
    for field in layout.fields:
        if not isinstance(text := result.get(_label(window, field)), str):
            raise ValueError(f"{layout.title}: there is no text for {field.label}")
        fields |= _entered(window, field, text)
    return fields


def result_of(window: Window) -> Mapping[str, str | bool]:
    """The DataInputResult of a window that holds what was entered."""
    values = _values(window)
    if window.name in _IN_PERCENT:
        return {"": str(int(values[""]) * _PERCENT_A_STEP) if values[""].isdecimal() else ""}
    if WINDOWS[window.name].kind is Kind.VALIDATION:
        return {**values, _VALIDATED: window.fields.get(VALIDATED.name) != "no"}
    return values


def check(window: Window, label: str, text: str) -> Json:
    """The verdict on one field (ERA_ERTMS_015560 10.3.4). Raises ValueError."""
    field = next((each for each in WINDOWS[window.name].fields if each.label == label), None)
    if field is None:
        raise ValueError(f"{WINDOWS[window.name].title} has no field {label[:40]!r}")
    if keys := field.keys_in(window):
        is_in_range = fits = text in (field.shown_in(window), *(key.label for key in keys))
    else:
        is_in_range = field._replace(allowed=_every(field.allowed)).accepts(text)
        fits = field.accepts(text) or not is_in_range
    return {"TechnicalRange": is_in_range, "TechnicalResolution": fits, "OperationalRange": True}


def _every(allowed: range) -> range:
    return range(allowed.start, allowed[-1] + 1) if allowed else allowed


def window_of(active: Json, *, is_shunting: bool) -> Window:
    """What a DMI makes of it. Raises LookupError, TypeError or AttributeError."""
    name = _NAMED[active["active"]]
    if name is _Name.DEFAULT:
        return Window()
    layout, enabled = WINDOWS[name], active.get("enabled", {})
    absent = Button.SHUNTING if is_shunting else Button.EXIT_SHUNTING
    buttons = [each.button for each in layout.buttons if enabled[_ENABLED[each.button]]]
    buttons += [Button.ENTER] * (layout.kind not in (Kind.MENU, Kind.VIEW))
    buttons += [Button.TRAIN_RUNNING_NUMBER, Button.SETTINGS] * bool(active.get("show_trn"))
    buttons += [Button.CLOSE] * bool(enabled.get("Exit", True))
    definition = active.get("WindowDefinition", {})
    items = definition.get("Inputs") or definition.get("Fields", [])
    texts = definition.get("DataInputResult") or {e["Label"]: e.get("Value") for e in items}
    keys = items[0]["Keyboard"]["Keys"] if name is _Name.LEVEL else ()
    window = Window(
        name,
        tuple(button for button in buttons if button is not absent),
        {},
        bool(active.get("hour_glass")),
        keys=tuple(map(_level_key, keys)),
    )
    for field in layout.fields:
        if (text := texts.get(_label(window, field))) and name not in _IN_PERCENT:
            window.fields.update(_entered(window, field, text))
    return window


def _level_key(label: str) -> Key:
    word, _, number = label.partition(" ")
    if word == "NTC":
        return Key(label, {"level": word, "ntc": number})
    return Key(label, {"level": number} if number else {})
