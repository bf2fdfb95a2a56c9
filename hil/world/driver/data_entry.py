"""The driver's way through the start of mission, one window at a time."""

from etcs.dmi import Button, Display, DriverInput, RadioStatus, WindowName
from etcs.terms import RADIO_LEVELS, Level, Mode

_RBC_PHONE_NUMBER = "7911"


class DataEntry:
    def __init__(self, level: Level, rbc: int, running_number: int) -> None:
        self._answers = {
            WindowName.DRIVER_ID: {"driver_id": "1"},
            WindowName.LEVEL: {"level": str(level)},
            WindowName.RBC_DATA: {"rbc_id": str(rbc), "phone_number": _RBC_PHONE_NUMBER},
            WindowName.TRAIN_RUNNING_NUMBER: {"number": str(running_number)},
        }

    def next_input(self, display: Display) -> DriverInput | None:
        window = display.window
        if display.mode is not Mode.SB or display.acknowledgement or not window.buttons:
            return None
        if Button.ENTER in window.buttons:
            return DriverInput(Button.ENTER, self._answers.get(window.name, window.fields))
        if window.name is WindowName.RBC_CONTACT:
            return DriverInput(Button.ENTER_RBC_DATA)
        if window.name is WindowName.DEFAULT:
            return DriverInput(Button.MAIN)
        if display.level in RADIO_LEVELS and display.radio is not RadioStatus.UP:
            return DriverInput(Button.RADIO_DATA)
        return DriverInput(Button.START if Button.START in window.buttons else Button.TRAIN_DATA)
