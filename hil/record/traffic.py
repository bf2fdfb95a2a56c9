"""What passed on one link, and when it was down. It does not grow with the run."""

from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from hil.devices.entries import LinkEntry, TrafficEntry
from hil.record.history import Moment

FAULTS = ("rejected", "lost", "stale", "dropped")
_RATES = ("frames_in", "bytes_in", "chunks_out", "bytes_out")
_MOST_SAMPLES = 600
_MOST_OUTAGES = 2000


@dataclass
class Outage:
    start: Moment
    cause: str
    to_s: float | None = None  # None: it did not come back


class Sample(NamedTuple):
    """Means over the time since the sample before."""

    from_s: float
    to_s: float
    frames_in: float
    chunks_out: float
    faults: float
    round_trip_ms: float | None


def _faults(totals: TrafficEntry) -> int:
    return sum(getattr(totals, key) for key in FAULTS)


class Traffic:
    def __init__(self, first: LinkEntry, duration_s: float) -> None:
        self.name, self.train = first.device, first.train
        self.address, self.profile = first.link, first.profile
        self.totals = self._sampled = TrafficEntry(0, "", "", 0, 0, 0, 0, 0, 0, 0, 0, None, "")
        self.samples: list[Sample] = []
        self.outages: list[Outage] = []
        self.outage_count = 0
        self.fault_spans: list[tuple[float, float]] = []  # in which a count of faults grew
        self._is_up = True
        self._round_trips = Counter[float]()
        self._slowest_ms: float | None = None  # since the last sample
        self._spacing_s = duration_s / _MOST_SAMPLES

    def change(self, entry: LinkEntry, moment: Moment) -> None:
        was_up, self._is_up = self._is_up, entry.state == "up"
        if was_up and not self._is_up:
            self.outage_count += 1
            if len(self.outages) < _MOST_OUTAGES:
                self.outages.append(Outage(moment, entry.cause))
        elif self._is_up and self.outages and self.outages[-1].to_s is None:
            self.outages[-1].to_s = entry.t

    def add(self, totals: TrafficEntry) -> None:
        before, self.totals = self.totals, totals
        if totals.round_trip_ms is not None and totals.frames_in > before.frames_in:
            self._round_trips[float(f"{totals.round_trip_ms:.3g}")] += 1
            self._slowest_ms = max(self._slowest_ms or 0, totals.round_trip_ms)
        if _faults(totals) > _faults(before):
            is_joined = self.fault_spans and (
                self.fault_spans[-1][1] == before.t or len(self.fault_spans) >= _MOST_SAMPLES
            )
            self.fault_spans.append(
                (self.fault_spans.pop()[0] if is_joined else before.t, totals.t)
            )
        last = self._sampled
        # Lines that were held up come in a burst, which says nothing of the rate.
        if (span_s := totals.t - last.t) >= max(self._spacing_s, 0.5):
            growth = (
                totals.frames_in - last.frames_in,
                totals.chunks_out - last.chunks_out,
                _faults(totals) - _faults(last),
            )
            frames, chunks, faults = (count / span_s for count in growth)
            self.samples.append(Sample(last.t, totals.t, frames, chunks, faults, self._slowest_ms))
            self._sampled, self._slowest_ms = totals, None

    @property
    def rates(self) -> dict[str, float] | None:
        if not (t := self.totals.t):
            return None
        return {f"{key}_per_s": round(getattr(self.totals, key) / t, 1) for key in _RATES}

    @property
    def faults(self) -> dict[str, int]:
        return {key: getattr(self.totals, key) for key in FAULTS}

    @property
    def round_trip_ms(self) -> dict[str, float] | None:
        if not (seen := self._round_trips):
            return None
        return {"median": round(median(seen.elements()), 3), "worst": max(seen)}
