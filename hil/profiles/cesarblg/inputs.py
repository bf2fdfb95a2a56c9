"""The commands that the DMI sends for the driver's inputs."""

from typing import Literal

from msgspec import Struct

from etcs.dmi import Button
from hil.profiles.cesarblg.bus import Command

Choice = Literal[
    "ModeAcknowledge",
    "LevelAcknowledge",
    "BrakeAcknowledge",
    "MessageAcknowledge",
    "TrackAheadFree",
    "CloseWindow",
    "ValidateDataEntry",
    "ValidateEntryField",
]

NAVIGATION = {
    Button.MAIN: "main",
    Button.OVERRIDE_MENU: "override",
    Button.DATA_VIEW: "data_view",
    Button.SPECIAL: "spec",
    Button.SETTINGS: "settings",
}
COMMANDS = {button: Command("navButton", value) for button, value in NAVIGATION.items()} | {
    Button.START: Command("Start"),
    Button.DRIVER_ID: Command("DriverID"),
    Button.TRAIN_DATA: Command("TrainData"),
    Button.LEVEL: Command("Level"),
    Button.TRAIN_RUNNING_NUMBER: Command("TrainRunningNumber"),
    Button.EXIT_SHUNTING: Command("Shunting"),
    Button.SHUNTING: Command("Shunting"),
    Button.NON_LEADING: Command("NonLeading"),
    Button.RADIO_DATA: Command("RadioData"),
    Button.CONTACT_LAST_RBC: Command("ContactLastRBC"),
    Button.USE_SHORT_NUMBER: Command("UseShortNumber"),
    Button.ENTER_RBC_DATA: Command("EnterRBCdata"),
    Button.RADIO_NETWORK: Command("RadioNetworkID"),
    Button.OVERRIDE: Command("Override"),
    Button.ADHESION: Command("Adhesion"),
    Button.SR_LIMITS: Command("SRspeed"),
    Button.TRAIN_INTEGRITY: Command("TrainIntegrity"),
    Button.LANGUAGE: Command("Language"),
    Button.VOLUME: Command("Volume"),
    Button.BRIGHTNESS: Command("Brightness"),
    Button.SYSTEM_VERSION: Command("SystemVersion"),
    Button.SET_VBC: Command("SetVBC"),
    Button.REMOVE_VBC: Command("RemoveVBC"),
}
SELECTIONS: dict[Button, Choice] = {
    Button.CLOSE: "CloseWindow",
    Button.TRACK_AHEAD_FREE: "TrackAheadFree",
}
_ACKNOWLEDGEMENTS: dict[str, Choice] = {
    "level": "LevelAcknowledge",
    "brake": "BrakeAcknowledge",
    "text": "MessageAcknowledge",
}


class FieldEntry(Struct, frozen=True, rename="pascal"):
    label: str
    value: str
    skip_operational_check: bool = False


class Selection(Struct, frozen=True, omit_defaults=True, rename="pascal"):
    """The value of the command `json`."""

    driver_selection: Choice
    message_id: int | None = None
    window_title: str = ""
    data_input_result: dict[str, str | bool] = {}
    validate_entry_field: FieldEntry | None = None


def acknowledgement_of(subject: str) -> Choice:
    return _ACKNOWLEDGEMENTS.get(subject.partition(" ")[0], "ModeAcknowledge")
