"""How the sections of a layout join, and the way that the points give over them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from trackside.layout.model import Layout, Points, Position, Section
from trackside.places import Direction

# Points that are moving have no position.
Lie = Mapping[str, Position | None]


class Joint(NamedTuple):
    """A step to the next section, over points in that position if there are any."""

    to: Section
    points: Points | None = None
    position: Position = Position.NORMAL

    @property
    def is_trailing(self) -> bool:
        return self.points is not None and self.points.toe == self.to.id


def far_end_m(section: Section, direction: Direction) -> float:
    return section.to_m if direction is Direction.UP else section.from_m


def sections_at(
    sections: Iterable[Section], place_m: float, track: str | None, direction: Direction
) -> list[Section]:
    """At a joint, the section that ends there for a train in that direction."""
    found = [s for s in sections if s.is_on(track) and s.from_m <= place_m <= s.to_m]
    return [s for s in found if far_end_m(s, direction.opposite) != place_m] or found


class Graph:
    def __init__(self, layout: Layout) -> None:
        self.sections = {section.id: section for section in layout.sections}
        self.points = {points.id: points for points in layout.points}
        self.initial_lie = {points.id: points.position for points in layout.points}
        self._joints: dict[tuple[str, Direction], list[Joint]] = {
            (name, direction): [] for name in self.sections for direction in Direction
        }
        for points in layout.points:
            for position in Position:
                ends = self.sections[points.toe], self.sections[points.leg(position)]
                lower, upper = sorted(ends, key=lambda section: section.from_m)
                self._join(lower, upper, points, position)
        starts = {(section.track, section.from_m): section for section in self.sections.values()}
        for lower in self.sections.values():
            after = starts.get((lower.track, lower.to_m))
            is_free = not self.joints(lower.id, Direction.UP)
            if after and is_free and not self.joints(after.id, Direction.DOWN):
                self._join(lower, after, None, Position.NORMAL)
        self._crossed = {section.id: list(section.crosses) for section in layout.sections}
        for section in layout.sections:
            for other in section.crosses:
                if section.id not in self._crossed[other]:
                    self._crossed[other].append(section.id)

    def _join(self, lower: Section, upper: Section, over: Points | None, at: Position) -> None:
        if lower.from_m >= upper.from_m:
            return  # a layout with errors is drawn too, and no walk over it may go round for ever
        self._joints[lower.id, Direction.UP].append(Joint(upper, over, at))
        self._joints[upper.id, Direction.DOWN].append(Joint(lower, over, at))

    def joints(self, section: str, direction: Direction) -> list[Joint]:
        """None at the end of a track, and two at facing points."""
        return self._joints[section, direction]

    def crossed_by(self, section: str) -> list[str]:
        return self._crossed[section]

    def walk(self, section: str, direction: Direction, lie: Lie) -> Iterator[Section]:
        """Those beyond it, up to the end of the track or to points that do not lie for the move."""
        while True:
            joints = self.joints(section, direction)
            passable = (j for j in joints if not j.points or lie[j.points.id] is j.position)
            if (joint := next(passable, None)) is None:
                return
            yield joint.to
            section = joint.to.id

    def plain_track(self, section: str, direction: Direction) -> Iterator[str]:
        """Those beyond it, up to the next points."""
        while (joints := self.joints(section, direction)) and not joints[0].points:
            section = joints[0].to.id
            yield section

    def way(self, section: str, lie: Lie) -> tuple[Section, ...]:
        """All that the points join to the section, in order up the line."""
        below = list(self.walk(section, Direction.DOWN, lie))
        return (*below[::-1], self.sections[section], *self.walk(section, Direction.UP, lie))

    def standing(self, upper_m: float, length_m: float, track: str | None) -> tuple[Section, ...]:
        """The sections under a train at the start, in order up the line."""
        first = sections_at(self.sections.values(), upper_m, track, Direction.UP)[0]
        way = self.way(first.id, self.initial_lie)
        return tuple(s for s in way if s.from_m < upper_m and s.to_m > upper_m - length_m)
