"""The window that is open, and the driver's inputs to it."""

from itertools import groupby

from etcs.dmi import Button, DriverInput, SetSpeed, Window, WindowName
from etcs.signals import TrainDataChange
from etcs.terms import Mode, modes
from etcs.units import from_kmh
from onboard.kernel.dialogue import forms, messages
from onboard.kernel.dialogue.entries import EntryError
from onboard.kernel.dialogue.forms import FORMS, train_with
from onboard.kernel.dialogue.menus import MENUS
from onboard.kernel.procedures import mission, train_data
from onboard.kernel.state import OnBoard

_NO_INTERACTION = modes("NP SF IS")
_BLANK = Window()
_VIEWS = {WindowName.DATA_VIEW: forms.valid_data, WindowName.SYSTEM_VERSION: forms.system_version}
_BESIDE_DRIVER_ID = (Button.TRAIN_RUNNING_NUMBER, Button.SETTINGS)  # ERA_ERTMS_015560 11.3.3.5
_BASICS = (WindowName.DRIVER_ID, WindowName.LEVEL)
_BUTTONS_BY_TEST = {
    name: [
        (is_enabled, tuple(button for button, _ in neighbours))
        for is_enabled, neighbours in groupby(menu.items(), lambda item: item[1].is_enabled)
    ]
    for name, menu in MENUS.items()
}


def window(ob: OnBoard) -> Window:
    if not ob.desk_is_open or ob.mode in _NO_INTERACTION:
        return _BLANK
    name = ob.dialogue.window
    if form := FORMS.get(name):
        keys = forms.level_keys(ob) if name is WindowName.LEVEL else ()
        return Window(name, _form_buttons(ob), form.fields(ob), error=ob.dialogue.error, keys=keys)
    if name is WindowName.MAIN and mission.is_waiting_for_rbc(ob):
        return Window(name, waiting=True)
    enabled: tuple[Button, ...] = ()
    for is_enabled, buttons in _BUTTONS_BY_TEST[name]:
        if is_enabled(ob):
            enabled += buttons
    if name is not WindowName.DEFAULT and ob.acknowledgements.shown:
        enabled = (Button.CLOSE,)  # ERA_ERTMS_015560 11.2.1.4, and the same for each menu
    return Window(name, enabled, _VIEWS[name](ob)) if name in _VIEWS else Window(name, enabled)


def _form_buttons(ob: OnBoard) -> tuple[Button, ...]:
    name = ob.dialogue.window
    if name is WindowName.DRIVER_ID and forms.awaits_driver_id(ob):
        return Button.ENTER, *_BESIDE_DRIVER_ID
    lacks_level = ob.dialogue.in_start_of_mission and not ob.level.is_valid
    must_be_filled = (lacks_level and name in _BASICS) or ob.changed_train
    return (Button.ENTER,) if must_be_filled else (Button.ENTER, Button.CLOSE)


def make_room_for(ob: OnBoard, subject: str) -> None:
    """A new request for acknowledgement (ERA_ERTMS_015560 11.7.1.9, 11.7.3.3)."""
    dialogue = ob.dialogue
    if dialogue.window is WindowName.MAIN and isinstance(subject, Mode):
        dialogue.window = WindowName.DEFAULT
    elif dialogue.window in FORMS and not dialogue.in_start_of_mission and not ob.changed_train:
        _close(ob)


def _close(ob: OnBoard) -> None:
    dialogue = ob.dialogue
    dialogue.window, dialogue.error, dialogue.unconfirmed = forms.parent(ob), "", None
    ob.presentation.cover_code = ""


def on_input(ob: OnBoard, pressed: DriverInput) -> None:
    button, dialogue, shown = pressed.button, ob.dialogue, window(ob)
    if button is Button.ACKNOWLEDGE and ob.desk_is_open and ob.acknowledgements.shown:
        ob.acknowledged = subject = ob.acknowledgements.shown
        ob.acknowledgements.withdraw(subject)
    elif button not in shown.buttons:
        ob.note(f"DMI input ignored: {button} is not offered in the {shown.name} window")
    elif button is Button.CLOSE:
        _close(ob)
    elif shown.name in MENUS:
        choice = MENUS[shown.name][button]
        if shown.name is WindowName.MAIN:
            messages.on_main_button(ob)
        dialogue.window = choice.leads_to
        choice.action(ob)
    elif button in _BESIDE_DRIVER_ID:
        dialogue.window, dialogue.error = WindowName(button.value), ""
    else:
        try:
            dialogue.window = FORMS[shown.name].accept(ob, shown.fields | pressed.fields)
            dialogue.error = ""
        except EntryError as error:
            dialogue.error = str(error)


def on_set_speed(ob: OnBoard, setting: SetSpeed) -> None:
    ob.presentation.set_speed = None if setting.kmh is None else from_kmh(setting.kmh)


def on_train_data_change(ob: OnBoard, change: TrainDataChange) -> None:
    """It has the form of the driver's entry, and gets the same checks."""
    try:
        train = train_with(ob.train, change.fields)
    except EntryError as error:
        ob.note(f"train data change ignored: {error}")
    else:
        train_data.on_external_change(ob, train, needs_validation=change.needs_validation)
