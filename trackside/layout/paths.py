"""The paths from each signal to the next, and what the geometry demands for a move over one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from etcs.units import from_kmh
from trackside.layout.graph import Graph, Joint, sections_at
from trackside.layout.model import Position
from trackside.line import Line, LineSignal
from trackside.places import Direction

OVERLAP = -1  # as the number of a part of a path; the other parts are its sections
MOST_PATHS_FROM_A_SIGNAL = 64
_FOULING_M = 200  # a section that ends this near to points cannot hold a train clear of them
_DECELERATION_MPS2 = 0.5
_REACTION_S = 10


class Setting(NamedTuple):
    """Points that must stay in a position for as long as a part of the path is locked."""

    points: str
    position: Position
    part: int


@dataclass(frozen=True, eq=False)
class Path:
    entry: LineSignal
    exit: LineSignal | None  # None: the end of a track
    berth: str  # the section in rear of the entry signal
    sections: tuple[str, ...]  # in running order
    overlap: tuple[str, ...]
    points: tuple[Setting, ...]  # with the trailing ones of the overlap
    flank: tuple[Setting, ...]
    fouling: tuple[str, ...]  # crossed on the level, or in a flank
    platform: str | None = None  # of a call-on: it lies beyond `sections`, and may be occupied

    @property
    def direction(self) -> Direction:
        return self.entry.direction

    @property
    def destination(self) -> str:
        return self.exit.id if self.exit else self.last_section

    @property
    def last_section(self) -> str:
        return self.platform or self.sections[-1]

    @property
    def clear(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.sections + self.overlap + self.fouling))

    @property
    def parts(self) -> list[int]:
        return [*range(len(self.sections)), *([OVERLAP] if self.overlap else [])]

    def as_call_on(self) -> "Path":
        """It locks the way up to the last section, and has no overlap."""
        *sections, platform = self.sections

        def kept(settings: tuple[Setting, ...]) -> tuple[Setting, ...]:
            inside = (each for each in settings if each.part != OVERLAP)
            return tuple(each._replace(part=min(each.part, len(sections) - 1)) for each in inside)

        return replace(
            self,
            sections=tuple(sections),
            overlap=(),
            points=kept(self.points),
            flank=kept(self.flank),
            platform=platform,
        )


class Geometry:
    """Of a line whose layout has passed its checks."""

    def __init__(self, line: Line) -> None:
        assert line.layout
        self.graph = Graph(line.layout)
        self.signals: dict[tuple[str, Direction], LineSignal] = {}  # by berth and direction
        for signal in line.signals:
            (berth,) = sections_at(
                line.layout.sections, signal.at_m, signal.track, signal.direction
            )
            self.signals[berth.id, signal.direction] = signal
        top_mps = from_kmh(max(step.kmh for step in line.speeds))
        self.stopping_s = _REACTION_S + top_mps / _DECELERATION_MPS2
        self.stopping_m = top_mps * (_REACTION_S + top_mps / _DECELERATION_MPS2 / 2)

    def next_signal(
        self, section: str, direction: Direction
    ) -> tuple[tuple[str, ...], LineSignal | None]:
        """With the sections up to it. None where points or the end of the track come first."""
        passed = []
        for name in (section, *self.graph.plain_track(section, direction)):
            passed.append(name)
            if signal := self.signals.get((name, direction)):
                return tuple(passed), signal
        return tuple(passed), None

    def runs(self, berth: str, direction: Direction) -> Iterator[tuple[Joint, ...]]:
        """Each way from the section to the next signal or the end of a track, normal legs first."""
        stack: list[tuple[Joint, ...]] = [(j,) for j in self.graph.joints(berth, direction)[::-1]]
        while stack:
            run = stack.pop()
            onward = self.graph.joints(last := run[-1].to.id, direction)
            if not onward or (last, direction) in self.signals:
                yield run
            else:
                stack += [(*run, joint) for joint in onward[::-1]]

    def paths(self) -> Iterator[Path]:
        for (berth, direction), signal in self.signals.items():
            for run in islice(self.runs(berth, direction), MOST_PATHS_FROM_A_SIGNAL):
                yield self._path(signal, berth, run)

    def within(self, section: str, direction: Direction, distance_m: float) -> list[Joint]:
        """The steps beyond the section's end that begin inside the distance, on every branch."""
        found: dict[Joint, None] = {}
        stack = [(section, distance_m)]
        while stack:
            name, left_m = stack.pop()
            for joint in self.graph.joints(name, direction) if left_m > 0 else ():
                if joint not in found:
                    found[joint] = None
                    stack.append((joint.to.id, left_m - joint.to.length_m))
        return list(found)

    def approach(self, path: Path) -> tuple[str, ...]:
        """Where a train may be too near the entry signal to stop at it."""
        left_m = self.stopping_m - self.graph.sections[path.berth].length_m
        behind = self.within(path.berth, path.direction.opposite, left_m)
        return tuple(dict.fromkeys([path.berth, *(joint.to.id for joint in behind)]))

    def _path(self, entry: LineSignal, berth: str, run: tuple[Joint, ...]) -> Path:
        direction, sections = entry.direction, tuple(joint.to.id for joint in run)
        exit = self.signals.get((sections[-1], direction))
        beyond = self.within(sections[-1], direction, overlap_m(exit))
        points, flank = [], []
        fouling: list[str] = []
        for index, joint in enumerate(run):
            if joint.points:
                part = index if joint.is_trailing else max(index - 1, 0)
                points.append(Setting(joint.points.id, joint.position, part))
                away = direction.opposite if joint.is_trailing else direction
                unused = joint.points.leg(joint.position.other)
                flank += self._flank(unused, away, part, fouling)
            for crossed in self.graph.crossed_by(joint.to.id):
                fouling.append(crossed)
                for away in Direction:
                    flank += self._flank(crossed, away, index, fouling)
        # Facing points in an overlap stay free, since both of their branches are held.
        trailing = [
            Setting(j.points.id, j.position, OVERLAP) for j in beyond if j.points and j.is_trailing
        ]
        points += _agreeing(trailing)
        own = {setting.points for setting in points}
        return Path(
            entry,
            exit,
            berth,
            sections,
            tuple(dict.fromkeys(joint.to.id for joint in beyond)),
            tuple(points),
            tuple(setting for setting in _agreeing(flank) if setting.points not in own),
            tuple(name for name in dict.fromkeys(fouling) if name != berth),
        )

    def _flank(self, first: str, away: Direction, part: int, fouling: list[str]) -> list[Setting]:
        """The points that turn a move aside, where no signal comes first. Adds to `fouling`."""
        settings = []
        stack, seen = [(first, 0.0)], {first}
        while stack:
            name, distance_m = stack.pop()
            if (name, away.opposite) in self.signals:
                continue
            distance_m += self.graph.sections[name].length_m
            if distance_m <= _FOULING_M:
                fouling.append(name)
            for joint in () if (name, away) in self.signals else self.graph.joints(name, away):
                if joint.points and joint.is_trailing:
                    settings.append(Setting(joint.points.id, joint.position.other, part))
                elif joint.to.id not in seen:
                    seen.add(joint.to.id)
                    stack.append((joint.to.id, distance_m))
        return settings


def overlap_m(signal: LineSignal | None) -> float:
    """How far beyond it a train may run."""
    if signal is None:
        return 0
    return max(signal.danger_point_m, signal.overlap.length_m if signal.overlap else 0)


def _agreeing(settings: list[Setting]) -> list[Setting]:
    """Without points wanted both ways. Of points wanted twice, the part that is released last."""
    wanted = {(setting.points, setting.position): setting for setting in settings}
    return [each for each in wanted.values() if (each.points, each.position.other) not in wanted]
