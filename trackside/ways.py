"""A train's way: the sections that it can run over, in order up the line."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from etcs.component import Signal
from etcs.terms import Level
from trackside.layout.graph import Graph, Lie
from trackside.layout.model import Section
from trackside.layout.plain import line_along
from trackside.line import Blocks, Line
from trackside.places import Direction

Way = tuple[Section, ...]


class TrueWay(Signal, frozen=True):
    """Track to one train's world: the way that the points give it, on each change."""

    sections: tuple[str, ...]


def line_on(line: Line, sections: Sequence[str]) -> Line:
    """The plain line of a `TrueWay`."""
    assert line.layout
    known = {section.id: section for section in line.layout.sections}
    return line_along(line, [known[name] for name in sections])


def names(way: Way) -> tuple[str, ...]:
    return tuple(section.id for section in way)


def in_order(sections: Iterable[Section]) -> tuple[str, ...]:
    """Their names, up the line."""
    return names(tuple(sorted(sections, key=lambda section: (section.from_m, section.id))))


def blocks_as_way(line: Line) -> Way:
    """The one way of a plain line. Each section is named by the number of its block."""
    borders = [0.0, *(signal.at_m for signal in Blocks(line).signals), line.length_m]
    return tuple(Section(str(n), *ends) for n, ends in enumerate(pairwise(borders)))


def level_3_sections(line: Line) -> set[str]:
    """Where the RBC keeps trains apart by their reports: all that lie wholly in level 3."""
    if all(area.level is not Level.L3 for area in (line.first_area, *line.levels)):
        return set()

    def levels(section: Section) -> set[Level]:
        inside = (b.level for b in line.levels if section.from_m < b.from_m < section.to_m)
        return {line.level_at(section.from_m), *inside}

    sections = line.layout.sections if line.layout else blocks_as_way(line)
    return {section.id for section in sections if levels(section) == {Level.L3}}


def between(way: Way, low_m: float, high_m: float) -> Way:
    """The part that a stretch lies on. An end that only touches a section is not on it."""
    first = bisect_right(way, low_m, key=lambda section: section.to_m)
    return way[first : bisect_left(way, high_m, key=lambda section: section.from_m)]


def span(section: Section, direction: Direction) -> tuple[float, float]:
    """Its near and its far end, counted along the direction."""
    if direction is Direction.UP:
        return section.from_m, section.to_m
    return -section.to_m, -section.from_m


def onward(way: Way, direction: Direction, from_m: float) -> Iterator[Section]:
    """In running order, from the first that ends at or beyond a place along the direction."""
    if direction is Direction.UP:
        numbers = range(bisect_left(way, from_m, key=lambda section: section.to_m), len(way))
    else:
        numbers = range(bisect_right(way, -from_m, key=lambda section: section.from_m))[::-1]
    return map(way.__getitem__, numbers)


def extended(graph: Graph, part: Way, lie: Lie) -> Way:
    """Trailing points lead on however they lie. Facing ones without a position end the way."""

    def beyond(section: Section, direction: Direction) -> Iterator[Section]:
        while True:
            joints = graph.joints(section.id, direction)
            taken = (
                j for j in joints if not j.points or j.is_trailing or lie[j.points.id] is j.position
            )
            if (joint := next(taken, None)) is None:
                return
            section = joint.to
            yield section

    below = list(beyond(part[0], Direction.DOWN))
    return (*below[::-1], *part, *beyond(part[-1], Direction.UP))
