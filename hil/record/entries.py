"""The lines of the record that the bench adds to those of the equipment."""

from enum import StrEnum
from typing import Any

from msgspec import Struct

from etcs.dmi import Monitoring, Status
from etcs.entries import Entry
from etcs.terms import Mode

RECORD_FORMAT = 1


class Header(Struct, frozen=True, tag_field="kind", tag="header"):
    format: int
    version: str
    name: str
    seed: int
    runtime: str
    scenario: Any


class StateEntry(Entry, frozen=True, tag="state", omit_defaults=True):
    mode: Mode
    level: int | str | None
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


class EventEntry(Entry, frozen=True, tag="event"):
    action: str
    values: dict[str, Any]


class Ending(StrEnum):
    COMPLETED = "completed"
    INTERRUPTED = "interrupted"
    RIG_FAILED = "rig_failed"


class End(Struct, frozen=True, tag_field="kind", tag="end"):
    t: float
    ending: Ending
    cause: str
