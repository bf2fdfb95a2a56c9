"""The signals between the kernel, which owns the dialogue, and a DMI."""

from enum import StrEnum
from typing import Annotated

from msgspec import Meta, Struct

from etcs.component import Signal
from etcs.terms import Level, Mode

MEDIAN_SETTING = 3  # volume and brightness go from 1 to 5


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
    LANGUAGE = "language"
    VOLUME = "volume"
    BRIGHTNESS = "brightness"
    SYSTEM_VERSION = "system_version"
    SET_VBC_VALIDATION = "set_vbc_validation"
    REMOVE_VBC_VALIDATION = "remove_vbc_validation"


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
    SPEED_INFORMATION = "speed_information"  # the toggle of OS, SR and SH
    LANGUAGE = "language"
    VOLUME = "volume"
    BRIGHTNESS = "brightness"
    SYSTEM_VERSION = "system_version"


class Key(Struct, frozen=True, omit_defaults=True):
    """A key of a dedicated keyboard."""

    label: str
    fields: dict[str, str] = {}  # what it enters; nothing: it is disabled


class Window(Struct, frozen=True, omit_defaults=True):
    """What varies in a window. The rest is in `etcs.dmi_windows`."""

    name: WindowName = WindowName.DEFAULT
    buttons: tuple[Button, ...] = ()  # those that are enabled
    fields: dict[str, str] = {}
    waiting: bool = False  # the hour glass
    error: str = ""  # why the last entry was refused
    keys: tuple[Key, ...] = ()  # of a keyboard that is not always the same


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
    target_at_m: int | None = None  # on the axis of Planning; in CSM, that of the first indication


class SpeedChange(Struct, frozen=True):
    at_m: float
    speed_mps: float


class Gradient(Struct, frozen=True):
    """It begins where the one before it ends, and the first at the train."""

    until_m: float
    permille: int


class Announcement(Struct, frozen=True):
    symbol: str  # such as PL02, of ERA_ERTMS_015560 table 63
    distance_m: float  # until its symbol shows under the dial


class Planning(Struct, frozen=True, omit_defaults=True):
    """The way ahead (3.15.10), nearest first. Places are on an axis that grows ahead."""

    estimated_m: float  # the three are of the front end
    min_safe_m: float
    max_safe_m: float
    ceiling_mps: float  # the MRSP at the min safe front end
    speeds: tuple[SpeedChange, ...] = ()  # the EOA or LOA is the last, unless there are too many
    gradients: tuple[Gradient, ...] = ()
    announcements: tuple[Announcement, ...] = ()

    def speed_distances(self) -> list[tuple[float, SpeedChange]]:
        """Each from the front end that supervises it (3.15.10.2)."""
        distances, before = [], self.ceiling_mps
        for change in self.speeds:
            front = self.min_safe_m if change.speed_mps > before else self.max_safe_m
            front = front if change.speed_mps else self.estimated_m
            distances.append((max(change.at_m - front, 0.0), change))
            before = change.speed_mps
        return distances


class TextDetail(Struct, frozen=True, omit_defaults=True):
    id: int  # stays while the text is shown, and is not used again
    time_s: int  # when it appeared
    first_group: bool = True  # a system status or an important text
    to_acknowledge: bool = False
    wording: str = ""  # that of ERA_ERTMS_015560 table 68, where the text has another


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
    planning: Planning | None = None  # in FS, and in OS while toggled on
    text_details: tuple[TextDetail, ...] = ()  # one for each of `texts`
    condition_symbols: tuple[str, ...] = ()  # such as TC03, of ERA_ERTMS_015560 table 62
    time_s: int = 0  # of day, which counts from the start of the run
    info_sounds: int = 0  # Sinfo is played when this count grows; S1 and S2 follow the status
    toggled_on: bool = False  # the speed and distance information of OS, SR and SH
    set_speed_mps: float | None = None
    dial_kmh: int = 180  # 140, 180, 250 or 400
    desk_open: bool = True
    level_valid: bool = True
    volume: int = MEDIAN_SETTING
    brightness: int = MEDIAN_SETTING


class SetSpeed(Signal, frozen=True):
    """Vehicle to kernel: the speed that its cruise control is set to, for the dial."""

    kmh: Annotated[float, Meta(ge=0, le=600)] | None


class DriverInput(Signal, frozen=True, omit_defaults=True):
    """DMI to kernel. ENTER carries the window's fields."""

    button: Button
    fields: dict[str, str] = {}  # noqa: RUF012
