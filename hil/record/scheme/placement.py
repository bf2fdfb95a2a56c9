"""Where things go on a scheme plan. It is not to scale, so that short sections stay readable."""

from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise
from math import sqrt

from trackside.layout.graph import Graph, far_end_m, sections_at
from trackside.layout.model import Layout, Section
from trackside.line import Line
from trackside.places import Direction

Point = tuple[float, float]

ROW = 92
_MARGIN, _TOP = 60, 64
_SLANT = 56  # along the line, for each row that a leg moves over
_LETTER = 7


class Placement:
    """Tracks go from top to bottom as listed. A plain line gets a section for each block."""

    def __init__(self, line: Line) -> None:
        self.graph = Graph(line.layout or _blocks(line))
        self._rows = self._lay_rows()
        self.bottom = _TOP + ROW * max(self._rows.values())
        sections = self.graph.sections.values()
        joints_m = [end for each in sections for end in (each.from_m, each.to_m)]
        marks_m = [s.from_m for steps in (line.speeds, line.levels, line.handovers) for s in steps]
        self.places_m = sorted({*joints_m, *marks_m, *(g.at_m for g in line.balise_groups)})
        xs = {self.places_m[0]: float(_MARGIN)}
        ending = defaultdict(list)
        for section in sections:
            ending[section.to_m].append(section)
        for before_m, place_m in pairwise(self.places_m):
            least = (xs[each.from_m] + self._least_width(each) for each in ending[place_m])
            xs[place_m] = max([xs[before_m] + max(38, 2 * sqrt(place_m - before_m)), *least])
        self._scale = list(xs.items())
        self.width = self._scale[-1][1] + _MARGIN

    def x(self, place_m: float) -> float:
        return _between(self._scale, place_m)

    def course(self, section: Section) -> list[Point]:
        """The corners of its line, from its lower end."""
        left, right = (
            (self.x(far_end_m(section, way)), self._end_y(section, way)) for way in _ENDS
        )
        if section.track not in self._rows:
            return [left, right]
        y = self._y(section.track)
        bends = (left[0] + _slant(left[1], y), y), (right[0] - _slant(right[1], y), y)
        return list(dict.fromkeys([left, *bends, right]))

    def spots(self, place_m: float, track: str | None, heading: Direction) -> list[Point]:
        """On each track that the name covers."""
        x = self.x(place_m)
        under = sections_at(self.graph.sections.values(), place_m, track, heading)
        return [(x, _between(self.course(section), x)) for section in under]

    def _y(self, track: str) -> float:
        return _TOP + ROW * self._rows.get(track, 0)

    def _toe_track(self, section: Section, way: Direction) -> str | None:
        """Of the points that this end is a leg of."""
        return next((j.to.track for j in self.graph.joints(section.id, way) if j.is_trailing), None)

    def _end_y(self, section: Section, way: Direction) -> float:
        return self._y(self._toe_track(section, way) or section.track)

    def _least_width(self, section: Section) -> float:
        room = max(70, _LETTER * len(section.id) + 24)
        ys = [self._end_y(section, way) for way in _ENDS]
        if section.track not in self._rows:
            return max(room, _slant(*ys))
        return room + sum(_slant(y, self._y(section.track)) for y in ys)

    def _lay_rows(self) -> dict[str, int]:
        """A crossover has no row. Tracks that never run side by side may share one."""
        tracks = defaultdict(list)
        for section in self.graph.sections.values():
            tracks[section.track].append(section)
        rows: dict[str, int] = {}
        extents: dict[str, tuple[float, float]] = {}
        for track, sections in tracks.items():
            toes = {self._toe_track(sections[0], way) for way in _ENDS}
            if len(sections) == 1 and len(toes - {None}) == 2:
                continue
            low, high = min(s.from_m for s in sections), max(s.to_m for s in sections)
            beside = (
                name for name, (start, end) in extents.items() if start <= high and low <= end
            )
            rows[track] = max((rows[name] + 1 for name in beside), default=0)
            extents[track] = low, high
        return rows


_ENDS = (Direction.DOWN, Direction.UP)


def _slant(from_y: float, to_y: float) -> float:
    return _SLANT * abs(to_y - from_y) / ROW


def _between(corners: list[Point], at: float) -> float:
    index = min(max(bisect_right(corners, (at,)), 1), len(corners) - 1)
    (x0, y0), (x1, y1) = corners[index - 1 : index + 1]
    return y0 + (y1 - y0) * min(max((at - x0) / (x1 - x0), 0), 1)


def _blocks(line: Line) -> Layout:
    ends_m = sorted({0, line.length_m, *(signal.at_m for signal in line.signals)})
    return Layout(tuple(Section(str(n), *ends) for n, ends in enumerate(pairwise(ends_m))))
