"""The findings on each odometer under test, from what its judge wrote in the record."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from etcs.entries import Entry
from hil.devices.odometer.entries import Check, Figure, OdometerBreachEntry, OdometerEntry
from hil.record.expectations import Finding
from hil.record.history import Moment

_MOST_POINTS = 2000


class _Wording(NamedTuple):
    demand: str
    figure: str
    unjudged: str


_STOOD, _NO_REPORT = "the train did not move", "the device gave no report"
_WORDINGS: Mapping[Check, _Wording] = {
    "distance": _Wording(
        "distance within 5 m + 5 % (SUBSET-041 5.3.1.1)",
        "it {read} by {value:.1f} m{stretch}, where {limit:.1f} m is allowed",
        _STOOD,
    ),
    "speed": _Wording(
        "speed within its tolerance (SUBSET-041 5.3.1.2)",
        "it {read} by {value:.2f} km/h, where {limit:.2f} km/h is allowed",
        "the device gave no speed of a moving train",
    ),
    "interval": _Wording(
        "confidence interval holds the true distance (SUBSET-041 5.3.1.1)",
        "it {read} by {value:.1f} m{stretch}, where its interval covers {limit:.1f} m",
        _STOOD,
    ),
    "speed_interval": _Wording(
        "confidence interval holds the true speed (SUBSET-041 5.3.1.2)",
        "it {read} by {value:.2f} km/h, where its interval covers {limit:.2f} km/h",
        "the device gave no speed error of a moving train",
    ),
    "width": _Wording(
        "confidence interval within 5 m + 5 % (SUBSET-041 5.3.1.1)",
        "it grew by {value:.1f} m{stretch}, where {limit:.1f} m is allowed",
        "the device gave no interval of a moving train",
    ),
    "latency": _Wording(
        "latency under 1 s (SUBSET-041 5.3.1.3)", "a report was {value:.0f} ms old", _NO_REPORT
    ),
    "gap": _Wording("no gap over 1 s", "it was silent for {value:.0f} ms", _NO_REPORT),
}


def _told(check: Check, figure: Figure) -> str:
    stretch = ""
    if figure.stretch_m:
        stretch = f" in {figure.stretch_m:.0f} m measured"
        if check != "width" and (true_m := figure.stretch_m - figure.value) > 0:
            stretch += f" ({abs(figure.value) / true_m * 100:.1f} %)"
    read = "over-read" if figure.value >= 0 else "under-read"
    form = _WORDINGS[check].figure
    return form.format(read=read, value=abs(figure.value), limit=figure.limit, stretch=stretch)


class OdometerTrial:
    """`points` are summaries spread over the whole run, for a chart."""

    def __init__(self, train: str, device: str) -> None:
        self.train, self.device = train, device
        self.points: list[OdometerEntry] = []
        self.latest: OdometerEntry | None = None
        self.breaches: dict[Check, OdometerBreachEntry] = {}
        self._count, self._stride = 0, 1

    def add(self, entry: OdometerEntry | OdometerBreachEntry) -> None:
        if isinstance(entry, OdometerBreachEntry):
            self.breaches.setdefault(entry.check, entry)
            return
        self.latest = entry
        if self._count % self._stride == 0:
            self.points.append(entry)
        self._count += 1
        if len(self.points) > _MOST_POINTS:
            self.points, self._stride = self.points[::2], 2 * self._stride

    def findings(self) -> Iterator[Finding]:
        for check, wording in _WORDINGS.items():
            yield Finding(self.train, f"odometer: {wording.demand}", *self._judged(check))
        if self.latest and self.latest.jitter_ms is not None:
            detail = f"the time between reports has a deviation of {self.latest.jitter_ms:.1f} ms"
            if (drift := self.latest.clock_drift_percent) is not None:
                detail += f"; its clock drifts by {drift:+.2f} %"
            yield Finding(self.train, "odometer: jitter", None, detail)

    def _judged(self, check: Check) -> tuple[bool | None, str]:
        worst = self.latest.worst.get(check) if self.latest else None
        if breach := self.breaches.get(check):
            detail = f"at {Moment(breach.t, breach.figure.place_m)} {_told(check, breach.figure)}"
            if worst and worst.excess > breach.figure.excess:
                detail += f"; at worst, at {worst.place_m:.0f} m, {_told(check, worst)}"
            return False, detail
        if worst is None:
            return None, _WORDINGS[check].unjudged
        return True, f"at worst, at {worst.place_m:.0f} m, {_told(check, worst)}"


class OdometerChecks:
    """It takes every entry, and finds nothing in a run without an odometer under test."""

    def __init__(self) -> None:
        self.trials: dict[str, OdometerTrial] = {}  # by the device's name

    def add(self, entry: Entry) -> None:
        if isinstance(entry, OdometerEntry | OdometerBreachEntry):
            if entry.device not in self.trials:
                self.trials[entry.device] = OdometerTrial(entry.train, entry.device)
            self.trials[entry.device].add(entry)

    def findings(self) -> list[Finding]:
        return [finding for trial in self.trials.values() for finding in trial.findings()]
