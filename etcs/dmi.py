"""The signals between the kernel, which owns the dialogue, and a DMI."""

from enum import StrEnum

from msgspec import Struct

from etcs.component import Signal
from etcs.terms import Level, Mode


class Monitoring(StrEnum):
    CEILING = "CSM"
    TARGET = "TSM"
    RELEASE = "RSM"


class Status(StrEnum):
    """In rising order of severity."""

    NORMAL = "normal"
    INDICATION = "indication"
    OVERSPEED = "overspeed"
    WARNING = "warning"
    INTERVENTION = "intervention"


class RadioStatus(StrEnum):
    NO_CONNECTION = "none"
    LOST = "lost"
    UP = "up"


class WindowName(StrEnum):
    DEFAULT = "default"
    MAIN = "main"
    DRIVER_ID = "driver_id"
    LEVEL = "level"
    RBC_CONTACT = "rbc_contact"
    RBC_DATA = "rbc_data"
    TRAIN_DATA = "train_data"
    TRAIN_DATA_VALIDATION = "train_data_validation"
    TRAIN_RUNNING_NUMBER = "train_running_number"


class Button(StrEnum):
    ACKNOWLEDGE = "acknowledge"
    ENTER = "enter"
    CLOSE = "close"
    MAIN = "main"
    START = "start"
    DRIVER_ID = "driver_id"
    LEVEL = "level"
    TRAIN_DATA = "train_data"
    TRAIN_RUNNING_NUMBER = "train_running_number"
    RADIO_DATA = "radio_data"
    CONTACT_LAST_RBC = "contact_last_rbc"
    USE_SHORT_NUMBER = "use_short_number"
    ENTER_RBC_DATA = "enter_rbc_data"


class Window(Struct, frozen=True, omit_defaults=True):
    name: WindowName = WindowName.DEFAULT
    buttons: tuple[Button, ...] = ()  # those that are enabled
    fields: dict[str, str] = {}
    waiting: bool = False  # the hour glass
    error: str = ""  # why the last entry was refused


class Supervision(Struct, frozen=True, omit_defaults=True):
    """The result of speed and distance monitoring. Each speed is the limit at the present place."""

    monitoring: Monitoring
    status: Status
    permitted_mps: float
    warning_mps: float
    sbi_mps: float
    ebi_mps: float
    target_mps: float | None = None
    target_distance_m: float | None = None
    release_mps: float | None = None


class Display(Signal, frozen=True, omit_defaults=True):
    """Kernel to DMI: all that is shown, every cycle."""

    mode: Mode
    level: Level | None = None
    speed_mps: float = 0.0
    supervision: Supervision | None = None
    eoa_distance_m: float | None = None  # the end of the planning area
    brake_commanded: bool = False
    radio: RadioStatus = RadioStatus.NO_CONNECTION
    acknowledgement: str | None = None  # what the driver is asked to acknowledge
    texts: tuple[str, ...] = ()
    window: Window = Window()


class DriverInput(Signal, frozen=True, omit_defaults=True):
    """DMI to kernel. ENTER carries the window's fields."""

    button: Button
    fields: dict[str, str] = {}  # noqa: RUF012
