"""The lines of the record that the bench adds to those of the equipment."""

from enum import StrEnum
from typing import Any, Literal

from msgspec import Struct, field

from etcs.dmi import Monitoring, Status
from etcs.entries import Entry
from etcs.signals import Cab
from etcs.terms import Level, Mode

RECORD_FORMAT = 1
RecordedLevel = int | str | None
Phase = Literal["announced", "started", "ended", "withdrawn"]
RECORDED_LEVELS: dict[Level | None, RecordedLevel] = {None: None} | {
    level: int(level) if level.isdigit() else str(level) for level in Level
}


class RecordedDevice(Struct, frozen=True):
    """A device of the rig, without all that may hold a secret."""

    name: str
    roles: tuple[str, ...]
    profile: str
    trains: tuple[str, ...]
    zero_macs: bool


class Header(Struct, frozen=True, tag_field="kind", tag="header"):
    format: int
    version: str = ""
    name: str = ""
    seed: int = 0
    runtime: str = ""
    scenario: Any = None
    inputs: str = ""  # how a replay gets the kernel's: "recorded" or "regenerated"
    devices: tuple[RecordedDevice, ...] = ()


class StateEntry(Entry, frozen=True, tag="state", omit_defaults=True):
    mode: Mode
    level: RecordedLevel
    true_m: float
    true_kmh: float
    estimated_m: float | None
    min_safe_m: float | None
    max_safe_m: float | None
    permitted_kmh: float | None
    estimated_kmh: float
    monitoring: Monitoring | None = None
    status: Status | None = None
    warning_kmh: float | None = None
    sbi_kmh: float | None = None
    ebi_kmh: float | None = None
    target_kmh: float | None = None
    target_distance_m: float | None = None
    release_kmh: float | None = None
    eoa_m: float | None = None
    svl_m: float | None = None
    release_is_fixed: bool = False
    acknowledgement: str | None = None
    front: Cab = Cab.A
    texts: tuple[str, ...] = ()
    announced_level: RecordedLevel = None
    override_active: bool = False
    reversing_permitted: bool = False
    reversing_distance_m: float | None = None
    track_conditions: tuple[str, ...] = ()
    level_crossing_unprotected: bool = False
    slippery_rail: bool = False
    lssma_kmh: float | None = None
    geographical_position_m: float | None = None
    time_to_indication_s: float | None = None
    tunnel_stopping_distance_m: float | None = None
    indication_distance_m: float | None = None


class LevelEntry(Entry, frozen=True, tag="level"):
    previous: RecordedLevel = field(name="from")
    to: RecordedLevel


class TrackConditionEntry(Entry, frozen=True, tag="track_condition"):
    condition: str
    phase: Phase
    to_start_m: float
    to_end_m: float | None
    value: int | None


class EventEntry(Entry, frozen=True, tag="event"):
    action: str
    values: dict[str, Any]


class Response(StrEnum):
    BALISE_TO_BRAKE = "balise_to_brake"
    BALISE_MA_TO_DISPLAY = "balise_ma_to_display"
    RADIO_MA_TO_DISPLAY = "radio_ma_to_display"
    EMERGENCY_TO_BRAKE = "emergency_to_brake"
    EMERGENCY_TO_DISPLAY = "emergency_to_display"
    TOUCH_TO_WINDOW = "touch_to_window"
    DESK_TO_DRIVER_ID = "desk_to_driver_id"
    EOA_TO_BRAKE = "eoa_to_brake"


class ResponseEntry(Entry, frozen=True, tag="response"):
    response: Response
    start_s: float
    place_m: float  # of the true front end, at the start
    delay_ms: float
    answered: bool = True  # otherwise the delay is how long the bench waited


class Ending(StrEnum):
    COMPLETED = "completed"
    INTERRUPTED = "interrupted"
    RIG_FAILED = "rig_failed"


class End(Struct, frozen=True, tag_field="kind", tag="end"):
    t: float
    ending: Ending
    cause: str
