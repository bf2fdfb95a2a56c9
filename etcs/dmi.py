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
    RADIO_NETWORK = "radio_network"
    OVERRIDE = "override"
    SPECIAL = "special"
    SETTINGS = "settings"
    ADHESION = "adhesion"
    SR_LIMITS = "sr_limits"
    SET_VBC = "set_vbc"
    REMOVE_VBC = "remove_vbc"
    DATA_VIEW = "data_view"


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
    RADIO_NETWORK = "radio_network"
    SHUNTING = "shunting"
    EXIT_SHUNTING = "exit_shunting"
    MAINTAIN_SHUNTING = "maintain_shunting"
    NON_LEADING = "non_leading"
    OVERRIDE_MENU = "override_menu"
    OVERRIDE = "override"
    SPECIAL = "special"
    ADHESION = "adhesion"
    SR_LIMITS = "sr_limits"
    TRAIN_INTEGRITY = "train_integrity"
    DATA_VIEW = "data_view"
    SETTINGS = "settings"
    SET_VBC = "set_vbc"
    REMOVE_VBC = "remove_vbc"
    TRACK_AHEAD_FREE = "track_ahead_free"
    GEOGRAPHICAL_POSITION = "geographical_position"
    TUNNEL_STOPPING_AREAS = "tunnel_stopping_areas"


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
    indication_distance_m: float | None = None  # to the first indication location, in CSM
    time_to_indication_s: float | None = None


class Display(Signal, frozen=True, omit_defaults=True):
    """Kernel to DMI: all that is shown, every cycle."""

    mode: Mode
    level: Level | None = None
    speed_mps: float = 0.0
    supervision: Supervision | None = None
    eoa_distance_m: float | None = None  # the end of the planning area
    brake_commanded: bool = False
    radio: RadioStatus = RadioStatus.NO_CONNECTION
    # What the driver is asked to acknowledge: a mode, "level" and a level, "brake" or "text".
    acknowledgement: str | None = None
    texts: tuple[str, ...] = ()
    window: Window = Window()
    announced_level: Level | None = None
    override_active: bool = False
    reversing_permitted: bool = False
    reversing_distance_m: float | None = None  # still permitted, in RV and PT
    track_conditions: tuple[str, ...] = ()
    level_crossing_unprotected: bool = False
    slippery_rail: bool = False
    lssma_mps: float | None = None
    geographical_position_m: float | None = None
    tunnel_stopping_distance_m: float | None = None  # while one is announced


class DriverInput(Signal, frozen=True, omit_defaults=True):
    """DMI to kernel. ENTER carries the window's fields."""

    button: Button
    fields: dict[str, str] = {}  # noqa: RUF012
