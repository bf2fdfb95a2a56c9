"""The data entry windows of the settings menu."""

from etcs import dmi_windows as described
from etcs.dmi import WindowName
from onboard.kernel.dialogue.entries import (
    Fields,
    Form,
    checked,
    choice_in,
    is_validated,
    number_in,
    validation,
)
from onboard.kernel.information import national
from onboard.kernel.state import OnBoard

_COVER = [
    described.number(name, name, range(count))
    for name, count in (("marker", 64), ("country", 1024), ("days", 256))
]


def _cover_fields(ob: OnBoard) -> dict[str, str]:
    is_set = ob.dialogue.window in (WindowName.SET_VBC, WindowName.SET_VBC_VALIDATION)
    parts = _COVER if is_set else _COVER[:2]
    return {"code": ob.presentation.cover_code} | {each.name: "" for each in parts}


def _accept_cover(ob: OnBoard, fields: Fields) -> WindowName:
    """3.15.9.2. A driver enters a code, and validates it; a scenario may give its parts."""
    is_set = ob.dialogue.window is WindowName.SET_VBC
    if not any(fields.get(each.name) for each in _COVER):
        ob.presentation.cover_code = checked(fields, described.VBC_CODE)
        return WindowName.SET_VBC_VALIDATION if is_set else WindowName.REMOVE_VBC_VALIDATION
    marker, country = (number_in(fields, each) for each in _COVER[:2])
    national.set_cover(ob, country, marker, number_in(fields, _COVER[2]) if is_set else 0)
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
        setattr(ob.presentation, field.name, kind(choice_in(fields, field.name, choices)))
        return WindowName.SETTINGS

    return Form(lambda ob: {field.name: str(getattr(ob.presentation, field.name))}, accept)


FORMS = {
    WindowName.SET_VBC: Form(_cover_fields, _accept_cover),
    WindowName.REMOVE_VBC: Form(_cover_fields, _accept_cover),
    WindowName.SET_VBC_VALIDATION: validation(_cover_fields, _confirm_cover),
    WindowName.REMOVE_VBC_VALIDATION: validation(_cover_fields, _confirm_cover),
    WindowName.LANGUAGE: _setting(WindowName.LANGUAGE),
    WindowName.VOLUME: _setting(WindowName.VOLUME),
    WindowName.BRIGHTNESS: _setting(WindowName.BRIGHTNESS),
}
