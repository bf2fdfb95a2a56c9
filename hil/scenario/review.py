"""All the engineering errors of a scenario or a line, with those that a run would put up with."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import yaml

from hil.errors import InputError
from hil.record.scheme.drawing import scheme_plan
from hil.scenario.binding import KeyPath
from hil.scenario.collecting import Collector, each
from hil.scenario.document import Document
from hil.scenario.gnss_checks import with_patterns_laid
from hil.scenario.layout_checks import LAYOUT
from hil.scenario.line_checks import check_line
from hil.scenario.loading import load_scenario
from hil.scenario.scalars import folded
from trackside.interlocking.table import ControlTable, Route
from trackside.layout.paths import Setting, overlap_m
from trackside.line import Line

_KEYS_OF_A_SCENARIO = {folded(key) for key in ("line", "trains", "duration_s")}


class Review(NamedTuple):
    line: Line | None  # None: it cannot run
    errors: list[str]
    plan: str | None  # the SVG, unless the errors leave nothing to draw


def review(path: Path) -> Review:
    """A file that cannot be read as either raises InputError."""
    binder = Collector()
    line = _load(path, binder)
    can_run = line is not None and not binder.errors
    if line and line.layout:
        each(binder, lambda: _review_layout(binder, line))
    plans: list[str] = []
    if line:
        each(binder, lambda: plans.append(scheme_plan(line)))
    errors = sorted(dict.fromkeys(binder.errors), key=_place)
    return Review(line if can_run else None, errors, plans[0] if plans else None)


def load_line(path: Path) -> Line:
    """Of a scenario, or from a file of its own. Its control table may be wrong."""
    binder = Collector()
    line = _load(path, binder)
    if line is None or binder.errors:
        raise InputError(binder.errors[0])
    return line


def _load(path: Path, binder: Collector) -> Line | None:
    root, loaded = Document(path).root, []
    keys = (
        {folded(str(key.value)) for key, _ in root.value}
        if isinstance(root, yaml.MappingNode)
        else ()
    )

    def load() -> None:
        if not _KEYS_OF_A_SCENARIO.isdisjoint(keys):
            loaded.append(load_scenario(path, binder).line)
        else:
            loaded.append(with_patterns_laid(binder, binder.load_line(path)))
            check_line(binder, loaded[0])

    each(binder, load)
    return loaded[0] if loaded else None


def _place(error: str) -> tuple[str, int]:
    file, _, number = error.partition(": ")[0].rpartition(":")
    return file, int(number) if number.isdigit() else 0


def _review_layout(binder: Collector, line: Line) -> None:
    table = ControlTable(line)
    for route in table.routes.values():
        if route.row is not None:
            for key, fault in _departures(route):
                binder.fail((*LAYOUT, "routes", route.row, key), f"route {route.id} {fault}")
    for (berth, direction), signal in table.geometry.signals.items():
        path: KeyPath = ("line", "signals", line.signals.index(signal))
        for joint in table.graph.joints(berth, direction)[:1]:
            if joint.points and not joint.is_trailing:
                cause = f"a train at signal {signal.id} keeps points {joint.points.id} from moving"
                binder.fail(path, f"{cause}: give them a section of their own, beyond the signal")
        beyond = [joint.to for joint in table.geometry.within(berth, direction, overlap_m(signal))]
        for section in beyond or [table.graph.sections[berth]]:
            room_m = max(direction.sign * (m - signal.at_m) for m in (section.from_m, section.to_m))
            if room_m < overlap_m(signal) and not table.graph.joints(section.id, direction):
                cause = f"the track ends {room_m:.10g} m beyond signal {signal.id}"
                binder.fail(path, f"{cause}, short of its danger point or overlap")


def _departures(route: Route) -> Iterator[tuple[str, str]]:
    """Where its row asks for less than the geometry does."""
    given = {each.points: each.position for each in route.points + route.flank}
    needs: dict[str, tuple[Setting, ...]] = {"points": route.path.points, "flank": route.path.flank}
    for key, settings in needs.items():
        for name, position, _ in settings:
            if given.get(name) is not position:
                purpose = " to protect its flank" if key == "flank" else ""
                yield key, f"needs points {name} {position}{purpose}"
    for name in route.path.clear:
        if name not in route.clear:
            yield "clear", f"needs section {name} clear"
    for name, cause in {clash.other: clash.cause for clash in reversed(route.clashes)}.items():
        if name not in route.conflicts:
            yield "conflicts", f"conflicts with {name}: {cause}"
    if route.path.berth not in route.approach:
        yield "approach", f"needs section {route.path.berth} in its approach locking"
