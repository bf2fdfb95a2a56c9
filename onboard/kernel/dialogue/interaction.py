"""The window that is open, and the driver's inputs to it."""

from etcs.dmi import Button, DriverInput, Window, WindowName
from etcs.signals import TrainDataChange
from etcs.terms import modes
from onboard.kernel.dialogue.forms import FORMS, EntryError, train_with, valid_data
from onboard.kernel.dialogue.menus import MENUS
from onboard.kernel.procedures import mission, train_data
from onboard.kernel.state import OnBoard

_NO_INTERACTION = modes("NP SF IS")
_BLANK = Window()


def window(ob: OnBoard) -> Window:
    if not ob.desk_is_open or ob.mode in _NO_INTERACTION:
        return _BLANK
    dialogue = ob.dialogue
    name = dialogue.window
    if form := FORMS.get(name):
        has_basics = ob.driver_id.is_valid and ob.level.is_valid
        must_be_filled = (dialogue.in_start_of_mission and not has_basics) or ob.changed_train
        buttons = (Button.ENTER,) if must_be_filled else (Button.ENTER, Button.CLOSE)
        return Window(name, buttons, form.fields(ob), error=dialogue.error)
    if name is WindowName.MAIN and mission.is_waiting_for_rbc(ob):
        return Window(name, waiting=True)
    enabled = tuple(button for button, choice in MENUS[name].items() if choice.is_enabled(ob))
    if name is WindowName.DATA_VIEW:
        return Window(name, enabled, valid_data(ob))
    return Window(name, enabled)


def on_input(ob: OnBoard, pressed: DriverInput) -> None:
    button, dialogue, shown = pressed.button, ob.dialogue, window(ob)
    if button is Button.ACKNOWLEDGE and ob.desk_is_open and ob.acknowledgements.shown:
        ob.acknowledged = subject = ob.acknowledgements.shown
        ob.acknowledgements.withdraw(subject)
    elif button not in shown.buttons:
        ob.note(f"DMI input ignored: {button} is not offered in the {shown.name} window")
    elif shown.name in MENUS:
        choice = MENUS[shown.name][button]
        dialogue.window = choice.leads_to
        choice.action(ob)
    elif button is Button.CLOSE:
        dialogue.window, dialogue.error, dialogue.unconfirmed = WindowName.MAIN, "", None
    else:
        try:
            dialogue.window = FORMS[shown.name].accept(ob, shown.fields | pressed.fields)
            dialogue.error = ""
        except EntryError as error:
            dialogue.error = str(error)


def on_train_data_change(ob: OnBoard, change: TrainDataChange) -> None:
    """It has the form of the driver's entry, and gets the same checks."""
    try:
        train = train_with(ob.train, change.fields)
    except EntryError as error:
        ob.note(f"train data change ignored: {error}")
    else:
        train_data.on_external_change(ob, train, needs_validation=change.needs_validation)
