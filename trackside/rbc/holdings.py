"""The track that the RBC takes each train to hold, filed by place so that a look ahead is short."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from etcs.units import SECOND
from trackside.layout.model import Section
from trackside.places import Direction
from trackside.watchers import Watchers
from trackside.ways import Way, between, onward, span

_CELL_M = 1000
_UNREPORTED_M = 300  # how far a train without an authority may have run since its report
_ACCELERATION_MPS2 = 3.0  # no train has more

_Cell = tuple[str, int]  # a section, and a kilometre of the line


@dataclass(eq=False)
class Hold:
    """Places count along `direction`. Vehicles may be anywhere from `rear_m` to `front_m`."""

    train: str | None  # None: train detection has found what nobody reported
    way: Way
    direction: Direction
    rear_m: float
    front_m: float
    claim_m: float = -math.inf  # as far as its authority may take it
    is_abandoned: bool = False  # no train reports for it
    reported_at: int = 0
    speed_mps: float = 0

    @property
    def reach_m(self) -> float:
        return max(self.front_m, self.claim_m)

    def seen(self, direction: Direction, to_m: float) -> tuple[float, float]:
        """The near and the far end of its part up to `to_m`, counted along that direction."""
        return (self.rear_m, to_m) if direction is self.direction else (-to_m, -self.rear_m)

    def sections(self, to_m: float) -> Way:
        return between(self.way, *self.seen(Direction.UP, max(to_m, self.rear_m + 1e-6)))

    def may_be_in(self, section: Section, now: int) -> bool:
        age_s = (now - self.reported_at) / SECOND + 1
        run_m = (self.speed_mps + _ACCELERATION_MPS2 * age_s / 2) * age_s
        farthest_m = min(self.front_m + run_m, max(self.claim_m, self.front_m + _UNREPORTED_M))
        near_m, far_m = span(section, self.direction)
        return far_m > self.rear_m and near_m < (self.front_m if self.is_abandoned else farthest_m)

    def is_ahead_of(self, other: "Hold") -> bool:
        """By the rear ends, since a silent train's front end is out of date."""
        near_m, _ = self.seen(other.direction, self.front_m)
        return self is not other and near_m > other.rear_m


class Obstacle(NamedTuple):
    along_m: float
    section: Section
    is_oncoming: bool


def _kilometres(section: Section, low_m: float, high_m: float) -> range:
    low_m, high_m = max(low_m, section.from_m), min(high_m, section.to_m)
    return range(math.floor(low_m / _CELL_M), math.floor(high_m / _CELL_M) + 1)


class Holdings:
    """In the `shared` sections every hold is an obstacle; elsewhere only an oncoming authority."""

    def __init__(self, watchers: Watchers, shared: Collection[str]) -> None:
        self._watchers = watchers
        self._shared = shared
        self._cells = defaultdict[_Cell, dict[Hold, None]](dict)
        self._filed: dict[Hold, list[_Cell]] = {}
        self.changed: dict[Hold, set[str]] = {}  # each with the sections that it was filed under

    def file(self, hold: Hold) -> None:
        """After each change to it."""
        self.remove(hold)
        low_m, high_m = hold.seen(Direction.UP, max(hold.claim_m, hold.front_m + _UNREPORTED_M))
        self._filed[hold] = cells = [
            (section.id, kilometre)
            for section in between(hold.way, low_m, high_m)
            for kilometre in _kilometres(section, low_m, high_m)
        ]
        for cell in cells:
            self._cells[cell][hold] = None
        self._tell(hold, cells)

    def remove(self, hold: Hold) -> None:
        cells = self._filed.pop(hold, [])
        for cell in cells:
            del self._cells[cell][hold]
        self._tell(hold, cells)
        self.changed.setdefault(hold, set()).update(section for section, _ in cells)

    def has(self, hold: Hold) -> bool:
        return hold in self._filed

    def _tell(self, hold: Hold, cells: list[_Cell]) -> None:
        oncoming = hold.direction.opposite
        self._watchers.changed((*cell, oncoming) for cell in cells)
        self._watchers.changed((*c, hold.direction) for c in cells if c[0] in self._shared)

    def near(
        self, section: Section, low_m: float = -math.inf, high_m: float = math.inf
    ) -> list[Hold]:
        cells = (self._cells[section.id, each] for each in _kilometres(section, low_m, high_m))
        return list(dict.fromkeys(hold for cell in cells for hold in cell))

    def clear(self, hold: Hold, direction: Direction, to_m: float) -> None:
        """Its near end, seen along that direction, is known to be free up to the place."""
        if direction is hold.direction:
            hold.rear_m = max(hold.rear_m, to_m)
            is_gone = hold.rear_m >= hold.reach_m
            hold.front_m = max(hold.front_m, hold.rear_m)
        else:
            hold.front_m = max(min(hold.front_m, -to_m), hold.rear_m)
            is_gone = hold.front_m == hold.rear_m
        (self.remove if is_gone and hold.is_abandoned else self.file)(hold)

    def first_obstacle(self, own: Hold, from_m: float, to_m: float) -> Obstacle | None:
        """For the train of that hold, whose front end is surely as far as `from_m`."""
        direction, found = own.direction, None
        for section, kilometre in self._ahead(own.way, direction, from_m, to_m):
            if own.train:
                self._watchers.watch(own.train, (section.id, kilometre, direction))
            start_m, end_m = span(section, direction)
            for hold in self._cells[section.id, kilometre]:
                is_oncoming = hold.direction is not direction and hold.claim_m > hold.front_m
                if (is_oncoming or section.id in self._shared) and hold.is_ahead_of(own):
                    near_m, far_m = hold.seen(direction, hold.reach_m)
                    near_m = max(near_m, start_m)
                    if far_m > from_m and far_m >= start_m and near_m < min(end_m, to_m):
                        found, to_m = Obstacle(near_m, section, is_oncoming), near_m
            cell_end_m = (kilometre + 1 if direction is Direction.UP else -kilometre) * _CELL_M
            if found and to_m <= min(cell_end_m, end_m):
                break
        return found

    def sweep(self, own: Hold, from_m: float, to_m: float) -> None:
        """The train's front end has run over this stretch, so nothing is left on it."""
        direction = own.direction
        for section, kilometre in self._ahead(own.way, direction, from_m, to_m):
            for hold in list(self._cells[section.id, kilometre]):
                near_m, _ = hold.seen(direction, hold.front_m)
                if section.id in self._shared and hold.is_ahead_of(own) and near_m < to_m:
                    self.clear(hold, direction, min(to_m, span(section, direction)[1]))

    def _ahead(
        self, way: Way, direction: Direction, from_m: float, to_m: float
    ) -> Iterator[tuple[Section, int]]:
        low_m, high_m = sorted((direction.sign * from_m, direction.sign * max(to_m, from_m)))
        for section in onward(way, direction, from_m):
            if span(section, direction)[0] > to_m:
                return
            for kilometre in _kilometres(section, low_m, high_m)[:: direction.sign]:
                yield section, kilometre
