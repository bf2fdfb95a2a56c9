"""The monitors of the whole traffic, and each train's gap and headway."""

from collections.abc import Iterator
from typing import Any

from etcs.entries import Entry
from hil.record.expectations import Finding
from hil.scenario.model import Scenario
from hil.world.traffic.entries import Hazard, HazardEntry, SpacingEntry

_MOST_SAMPLES = 600
_MOST_TOLD = 3
_CHECKS = {
    "no two trains on the same track": (Hazard.COLLISION,),
    "no run through points or past the end of a track": (Hazard.RUN_THROUGH, Hazard.END_OF_TRACK),
    "no points moving under a train or in a locked route": (
        Hazard.POINTS_UNDER_TRAIN,
        Hazard.POINTS_IN_LOCKED_ROUTE,
    ),
}


class Spacing:
    """Of one train from whatever is ahead of it."""

    def __init__(self, duration_s: float) -> None:
        self.closest: SpacingEntry | None = None
        self.min_headway_s: float | None = None
        self.samples: list[SpacingEntry] = []  # thinned out evenly
        self._every_s = duration_s / _MOST_SAMPLES

    @property
    def min_gap_m(self) -> float | None:
        return self.closest.gap_m if self.closest else None

    def add(self, entry: SpacingEntry) -> None:
        if self.closest is None or entry.gap_m < self.closest.gap_m:
            self.closest = entry
        if entry.headway_s is not None:
            self.min_headway_s = min(entry.headway_s, self.min_headway_s or entry.headway_s)
        if not self.samples or entry.t - self.samples[-1].t >= self._every_s:
            self.samples.append(entry)

    def summary(self) -> dict[str, Any]:
        if self.closest is None:
            return {}
        return {"min_gap_m": self.min_gap_m, "min_headway_s": self.min_headway_s}


class Separation:
    def __init__(self, scenario: Scenario) -> None:
        self.trains = {train.id: Spacing(scenario.duration_s) for train in scenario.trains}
        self.hazards: list[HazardEntry] = []
        self.has_traffic = len(scenario.trains) > 1 or any(e.parting for e in scenario.events)
        self._scenario = scenario

    def add(self, entry: Entry) -> None:
        if isinstance(entry, SpacingEntry):
            self.trains[entry.train].add(entry)
        elif isinstance(entry, HazardEntry):
            self.hazards.append(entry)

    @property
    def findings(self) -> Iterator[Finding]:
        """Only the checks that this run could fail. One that passes goes under the first train."""
        scenario = self._scenario
        for check, kinds in _CHECKS.items():
            is_collision = Hazard.COLLISION in kinds
            if found := [entry for entry in self.hazards if entry.hazard in kinds]:
                told = [f"{entry.text}, at {entry.t:.1f} s" for entry in found[:_MOST_TOLD]]
                told += [f"and {len(found) - _MOST_TOLD} more"] * (len(found) > _MOST_TOLD)
                yield Finding(found[0].train, check, False, "; ".join(told))
            elif is_collision and self.has_traffic:
                yield self._closest(check)
            elif not is_collision and scenario.line.layout:
                yield Finding(scenario.trains[0].id, check, True, "it never happened")

    def _closest(self, check: str) -> Finding:
        entries = (spacing.closest for spacing in self.trains.values() if spacing.closest)
        if closest := min(entries, key=lambda entry: entry.gap_m, default=None):
            detail = f"the smallest gap was {closest.gap_m:.0f} m, to {closest.ahead}"
            return Finding(closest.train, check, True, detail)
        return Finding(self._scenario.trains[0].id, check, True, "no train had another ahead")
