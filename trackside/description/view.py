"""The line as it looks to trains that run one way."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from etcs.language.content import NOMINAL, REVERSE
from trackside.line import BaliseGroup, LevelBorder, Line, NationalArea
from trackside.places import Direction, Spot, Stretch

T = TypeVar("T")
_Located = TypeVar("_Located", bound=Stretch | Spot)


class Placed(NamedTuple, Generic[T]):
    start_m: float
    end_m: float
    item: T


class Zones(Generic[T]):
    """Values that each hold from one border to the next."""

    def __init__(self, first: T, changes: list[tuple[float, T]]) -> None:
        self.borders = [along_m for along_m, _ in changes]
        self.values = [first, *(value for _, value in changes)]

    def at(self, along_m: float) -> T:
        """A border belongs to the zone beyond it."""
        return self.values[bisect_right(self.borders, along_m)]

    def before(self, along_m: float) -> T:
        return self.values[bisect_left(self.borders, along_m)]

    def next_border(self, along_m: float) -> float:
        index = bisect_right(self.borders, along_m)
        return self.borders[index] if index < len(self.borders) else math.inf

    def changes(self) -> list[tuple[float, T]]:
        return list(zip(self.borders, self.values[1:], strict=True))

    def between(self, from_m: float, to_m: float) -> list[tuple[float, T]]:
        """The changes beyond the first place, up to and at the second."""
        indices = range(bisect_right(self.borders, from_m), bisect_right(self.borders, to_m))
        return [(self.borders[index], self.values[index + 1]) for index in indices]


class Border(NamedTuple):
    along_m: float
    keys: LevelBorder
    left: LevelBorder
    entered: LevelBorder


class View:
    def __init__(self, line: Line, direction: Direction) -> None:
        self.line = line
        self.direction = direction
        self.end_m = max(self.along(0), self.along(line.length_m))
        self.groups = sorted(line.balise_groups, key=self.place_of)
        self.levels = self.zones(line.first_area, ((b.from_m, b) for b in line.levels))
        self.rbcs = self.zones(
            line.rbc_identity, ((b.from_m, line.rbc_at(b.from_m)) for b in line.handovers)
        )
        first = NationalArea(0, line.national_values)
        self.national = self.zones(first, ((a.from_m, a) for a in line.national_areas))
        self._borders = {self.along(border.from_m): border for border in line.levels}

    def along(self, place_m: float) -> float:
        """It is its own inverse."""
        return self.direction.sign * place_m

    def place_of(self, group: BaliseGroup) -> float:
        return self.along(group.at_m)

    def crossing(self, group: BaliseGroup) -> int:
        """Q_DIR, or Q_LINKORIENTATION, for these trains."""
        return NOMINAL if group.nominal is self.direction else REVERSE

    def group_beyond(self, along_m: float, skipping: int = 0) -> float:
        """The place of the next group, or else the end of the line."""
        index = bisect_right(self.groups, along_m, key=self.place_of) + skipping
        return self.place_of(self.groups[index]) if index < len(self.groups) else self.end_m

    def placed(self, items: Iterable[_Located]) -> list[Placed[_Located]]:
        """Those that hold for these trains, in the order that they meet them."""
        relevant = (item for item in items if item.direction in (None, self.direction))
        ends = ((sorted(map(self.along, item.ends_m)), item) for item in relevant)
        return sorted((Placed(a, b, item) for (a, b), item in ends), key=lambda each: each[:2])

    def zones(self, first: T, steps: Iterable[tuple[float, T]]) -> Zones[T]:
        """From steps that each hold up the line from their place. One at 0 replaces `first`."""
        ordered, sign = sorted(steps, key=lambda step: step[0]), self.direction.sign
        if ordered and ordered[0][0] <= 0:
            (_, first), *ordered = ordered
        borders = [self.along(place_m) for place_m, _ in ordered][::sign]
        first, *values = [first, *(value for _, value in ordered)][::sign]
        return Zones(first, list(zip(borders, values, strict=True)))

    def border_at(self, along_m: float) -> Border | None:
        if (keys := self._borders.get(along_m)) is None:
            return None
        return Border(along_m, keys, self.levels.before(along_m), self.levels.at(along_m))

    def border_beyond(self, along_m: float) -> Border | None:
        return self.border_at(self.levels.next_border(along_m))

    def announcers(self, border: Border) -> list[BaliseGroup]:
        """The groups that announce it: those near enough, and at least the last of two balises."""
        last = bisect_left(self.groups, border.along_m, key=self.place_of)
        groups: list[BaliseGroup] = []
        for group in reversed(self.groups[:last]):
            along_m = self.place_of(group)
            is_far = border.along_m - along_m > border.keys.announcement_m
            if self.levels.next_border(along_m) != border.along_m or self.border_at(along_m):
                break
            if is_far and any(each.balises > 1 for each in groups):
                break
            groups.append(group)
        return groups[::-1]
