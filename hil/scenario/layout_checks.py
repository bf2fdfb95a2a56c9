"""The checks of a layout without which it cannot run, and the plain lines that it holds."""

from collections.abc import Collection, Iterator
from functools import partial
from itertools import islice, pairwise
from typing import Any, NoReturn

from etcs.terms import RADIO_LEVELS
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.checks import Checks
from hil.scenario.collecting import Collector, each
from trackside.interlocking.table import ControlTable
from trackside.layout.graph import far_end_m, sections_at
from trackside.layout.model import Layout, Points, Section
from trackside.layout.paths import MOST_PATHS_FROM_A_SIGNAL, Geometry, Path
from trackside.layout.plain import STEPS, lies_on, line_along, located_keys
from trackside.line import Line
from trackside.places import Direction

LAYOUT: KeyPath = ("line", "layout")


def checked_ways(binder: Binder, line: Line) -> Iterator[tuple[Binder, Line]]:
    """Plain lines that together cover every section and route, each with the binder for it.

    A layout with an error gives none.
    """
    if line.layout is None:
        for path, item in _tracked(line):
            if item.track is not None:
                binder.fail((*path, "track"), "track needs a layout, and this line has none")
        yield binder, line
    elif _LayoutChecks(binder, line, line.layout).is_sound():
        for way in _ways(Geometry(line)):
            plain = line_along(line, way)
            yield _WayBinder(binder, line, plain, way), plain


def _tracked(line: Line) -> Iterator[tuple[KeyPath, Any]]:
    for key in (*STEPS, *located_keys(line)):
        for index, item in enumerate(getattr(line, key)):
            yield ("line", key, index), item


def _ways(geometry: Geometry) -> list[tuple[Section, ...]]:
    graph = geometry.graph
    ways = dict.fromkeys(
        graph.way(path.berth, graph.initial_lie | {s.points: s.position for s in path.points})
        for path in geometry.paths()
    )
    covered = {section.id for way in ways for section in way}
    for name in graph.sections:
        if name not in covered:
            ways[way := graph.way(name, graph.initial_lie)] = None
            covered.update(section.id for section in way)
    return list(ways)


class _WayBinder(Collector):
    """Places an error in one way's plain line at the entry of the whole line."""

    def __init__(self, whole: Binder, line: Line, plain: Line, way: tuple[Section, ...]) -> None:
        super().__init__()
        self._whole, self._line, self._plain, self._way = whole, line, plain, way
        self.errors = whole.errors if isinstance(whole, Collector) else []

    def fail(self, path: KeyPath, cause: str) -> NoReturn:
        if len(path) > 2 and isinstance(key := path[1], str) and isinstance(path[2], int):
            item, items = getattr(self._plain, key)[path[2]], getattr(self._line, key)
            is_border = key in ("levels", "handovers")
            if is_border and not self._way[0].from_m < item.from_m < self._way[-1].to_m:
                return  # type: ignore[misc]
            index = next((n for n, other in enumerate(items) if other is item), 0)
            path = ("line", key, index, *path[3:])
        self._whole.fail(path, cause)


class _LayoutChecks(Checks):
    def __init__(self, binder: Binder, line: Line, layout: Layout) -> None:
        super().__init__(binder, line)
        self._layout = layout
        self._sections = {section.id: section for section in layout.sections}

    def is_sound(self) -> bool:
        """Each stage needs the one before."""
        passes = partial(each, self._binder)
        has_graph = passes(self._check_sections, self._check_points)
        passes(self._check_places)
        has_paths = passes(self._check_signals) and has_graph and passes(self._check_paths)
        return has_paths and passes(self._check_rows)

    def _check_sections(self) -> None:
        sections = self._layout.sections
        self._unique((*LAYOUT, "sections"), "id", (section.id for section in sections))
        for index, section in enumerate(sections):
            path = (*LAYOUT, "sections", index)
            self._on_line(path, f"an end of section {section.id}", section.from_m, section.to_m)
            if section.length_m <= 0:
                self._fail(path, "to_m must be beyond from_m")
            if self._sections.get(section.track, section).track != section.track:
                self._fail(path, f"{section.track} names a track, and a section of another track")
            for name in section.crosses:
                self._known((*path, "crosses"), "section", name, self._sections)
                other = self._sections.get(name)
                if other and (other.track == section.track or not _overlap(section, other)):
                    cause = f"{name} does not run beside {section.id}, so they cannot cross"
                    self._fail((*path, "crosses"), cause)
        ordered = sorted(enumerate(sections), key=lambda item: (item[1].track, item[1].from_m))
        for (_, first), (index, second) in pairwise(ordered):
            if first.track == second.track and _overlap(first, second):
                cause = f"section {second.id} overlaps {first.id} on track {first.track}"
                self._fail((*LAYOUT, "sections", index), cause)

    def _check_points(self) -> None:
        self._unique((*LAYOUT, "points"), "id", (points.id for points in self._layout.points))
        ends: dict[tuple[str, float], str] = {}
        for index, points in enumerate(self._layout.points):
            path = (*LAYOUT, "points", index)
            names = {"toe": points.toe, "normal": points.normal, "reverse": points.reverse}
            for key, name in names.items():
                self._known((*path, key), "section", name, self._sections)
            if not self._sections.keys() >= set(names.values()):
                continue
            if (place_m := self._meeting_m(points)) is None:
                cause = f"two different legs must both begin at one end of section {points.toe}"
                self._fail(path, f"points {points.id} do not join up: {cause}")
                continue
            for name in names.values():
                if (other := ends.setdefault((name, place_m), points.id)) != points.id:
                    self._fail(path, f"this end of section {name} already has points {other}")

    def _meeting_m(self, points: Points) -> float | None:
        toe, *legs = (self._sections[name] for name in (points.toe, points.normal, points.reverse))
        for direction in Direction if points.normal != points.reverse else ():
            place_m = far_end_m(toe, direction)
            if all(far_end_m(leg, direction.opposite) == place_m for leg in legs):
                return place_m
        return None

    def _check_places(self) -> None:
        line, sections = self._line, self._layout.sections
        tracks = dict.fromkeys([*(section.track for section in sections), *self._sections])
        for path, item in _tracked(line):
            self._known((*path, "track"), "track or section", item.track, tracks)
            is_spot = path[1] not in (*STEPS, "signals")
            if is_spot and item.track in (None, *tracks) and not lies_on(item, sections):
                self._fail(path, f"this lies on no section of {item.track or 'the layout'}")
        if not any(step.from_m == 0 and step.track is None for step in line.speeds):
            self._fail(("line", "speeds"), "speeds must begin with from_m: 0, with no track")
        seen = set()
        for index, group in enumerate(line.balise_groups):
            if (identity := line.identity_of(group)) in seen:
                cause = f"id {group.id} is used twice in balise_groups"
                self._fail(("line", "balise_groups", index, "id"), cause)
            seen.add(identity)

    def _check_signals(self) -> None:
        signals, sections = self._line.signals, self._layout.sections
        self._unique(("line", "signals"), "id", (signal.id for signal in signals))
        posts: dict[tuple[str, Direction], str] = {}
        for index, signal in enumerate(signals):
            path, heading = ("line", "signals", index), signal.direction
            under = sections_at(sections, signal.at_m, signal.track, heading)
            if len(under) > 1:
                tracks = " and ".join(section.track for section in under)
                self._fail(path, f"signal {signal.id} needs a track: {tracks} pass here")
            elif not under or far_end_m(under[0], heading) != signal.at_m:
                cause = f"must stand where a section ends for trains that run {heading}"
                hint = (
                    f"; {under[0].id} ends at {far_end_m(under[0], heading):.10g} m"
                    if under
                    else ""
                )
                self._fail(path, f"signal {signal.id} {cause}{hint}")
            elif (other := posts.setdefault((under[0].id, heading), signal.id)) != signal.id:
                self._fail(path, f"signal {signal.id} stands where {other} does")

    def _check_paths(self) -> None:
        geometry = Geometry(self._line)
        for (berth, direction), signal in geometry.signals.items():
            if any(islice(geometry.runs(berth, direction), MOST_PATHS_FROM_A_SIGNAL, None)):
                cause = f"more than {MOST_PATHS_FROM_A_SIGNAL} routes start at signal {signal.id}"
                self._fail(("line", "signals", self._line.signals.index(signal)), cause)

    def _check_rows(self) -> None:
        table, rows = ControlTable(self._line), self._layout.routes
        signals = dict.fromkeys(signal.id for signal in self._line.signals)
        if len(set(table.names)) < len(table.names):
            name = next(name for name in table.names if table.names.count(name) > 1)
            index = next((n for n, row in enumerate(rows) if row.id == name), None)
            path = LAYOUT if index is None else (*LAYOUT, "routes", index)
            self._fail(path, f"two routes are named {name}: give one another id")
            return
        for index, row in enumerate(rows):
            path = (*LAYOUT, "routes", index)
            self._known((*path, "entry"), "signal", row.entry, signals)
            if index in table.unmatched_rows and row.entry in signals:
                ends = dict.fromkeys(r.path.destination for r in table.routes_from[row.entry])
                self._known((*path, "exit"), f"route from {row.entry} to", row.exit, ends)
                if row.exit in ends:
                    cause = f"every route from {row.entry} to {row.exit} has a row already"
                    self._fail(path, cause + ", or only one section to call on into" * row.call_on)
            known: dict[str, tuple[str, Collection[str]]] = {
                "points": ("set of points", table.graph.points),
                "flank": ("set of points", table.graph.points),
                "clear": ("section", self._sections),
                "approach": ("section", self._sections),
                "conflicts": ("route", table.routes),
            }
            for key, (what, names) in known.items():
                for name in getattr(row, key) or ():
                    self._known((*path, key), what, name, names)
        for route in table.routes.values():
            if route.row is not None and route.path.platform and not self._has_radio(route.path):
                self._fail((*LAYOUT, "routes", route.row), "a call-on route needs level 2 or 3")
            twice = {s.points for s in route.points} & {s.points for s in route.flank}
            if route.row is not None and twice:
                cause = f"points {min(twice)} are among both the points and the flank"
                self._fail((*LAYOUT, "routes", route.row), cause)

    def _has_radio(self, path: Path) -> bool:
        ends_m = path.entry.at_m, far_end_m(self._sections[path.last_section], path.direction)
        inside = (b.level for b in self._line.levels if min(ends_m) < b.from_m < max(ends_m))
        return {self._line.level_at(min(ends_m)), *inside} <= RADIO_LEVELS


def _overlap(first: Section, second: Section) -> bool:
    return first.from_m < second.to_m and second.from_m < first.to_m
