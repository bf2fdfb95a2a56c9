"""The lines of the record about an odometer under test."""

from typing import Literal

from msgspec import Struct

from etcs.entries import Entry

Check = Literal["distance", "speed", "interval", "speed_interval", "width", "latency", "gap"]


class Figure(Struct, frozen=True, omit_defaults=True):
    """`value` and `limit` are in m, km/h or ms, as the check has it. Over-reading is positive."""

    value: float
    limit: float
    place_m: float
    stretch_m: float | None = None  # the measured distance that it built up over

    @property
    def excess(self) -> float:
        return abs(self.value) - self.limit


class OdometerEntry(Entry, frozen=True, tag="odometer"):
    """Every second. Distances, counts and worst figures are since the start of the run."""

    device: str
    place_m: float
    travelled_m: float
    error_m: float
    limit_m: float
    speed_error_kmh: float | None
    speed_limit_kmh: float
    reports: int
    latency_ms: float | None
    jitter_ms: float | None
    clock_drift_percent: float | None
    worst: dict[Check, Figure]


class OdometerBreachEntry(Entry, frozen=True, tag="odometer_breach"):
    """The first of each check."""

    device: str
    check: Check
    figure: Figure
