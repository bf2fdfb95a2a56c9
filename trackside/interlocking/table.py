"""The control table: the rows that the layout gives, with the rest derived from its geometry."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from typing import TypeVar

from trackside.layout.clashes import Clash, clashes
from trackside.layout.model import Position, RouteRow
from trackside.layout.paths import Geometry, Path, Setting
from trackside.line import Line

_MARGIN_S = 20.0
_DRAWING_UP_MPS = 10  # the mean speed of a train that runs up to a signal at stop

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Route:
    """`path` and `clashes` are the geometry's. The rest is the table's, and may be wrong."""

    id: str
    path: Path
    clashes: tuple[Clash, ...]
    points: tuple[Setting, ...]
    flank: tuple[Setting, ...]
    clear: tuple[str, ...]
    conflicts: tuple[str, ...]
    approach: tuple[str, ...]
    approach_release_s: float
    overlap_release_s: float
    automatic: bool
    row: int | None  # its number in `layout.routes`

    def as_row(self) -> RouteRow:
        """With nothing left to derive."""
        return RouteRow(
            self.path.entry.id,
            self.path.destination,
            self.id,
            {setting.points: setting.position for setting in self.points},
            {setting.points: setting.position for setting in self.flank},
            self.clear,
            self.conflicts,
            self.approach,
            self.approach_release_s,
            self.overlap_release_s,
            self.automatic,
            call_on=self.path.platform is not None,
        )


class ControlTable:
    def __init__(self, line: Line) -> None:
        assert line.layout
        self.geometry = Geometry(line)
        self.graph = self.geometry.graph
        self._rows = line.layout.routes
        paths = list(self.geometry.paths())
        call_ons = [path.as_call_on() for path in paths if len(path.sections) > 1]
        numbers = _rows_by_path(self._rows, paths + call_ons)
        paths += [path for path in call_ons if path in numbers]
        self.unmatched_rows = [n for n in range(len(self._rows)) if n not in numbers.values()]
        self.names: list[str] = []  # one may repeat, which the checks refuse
        variants = Counter[str]()
        for path in paths:
            name = f"{path.entry.id}-{path.destination}" + "/call-on" * bool(path.platform)
            variants[name] += 1
            given = self._rows[numbers[path]].id if path in numbers else None
            self.names.append(given or (f"{name}/{variants[name]}" if variants[name] > 1 else name))
        omitted = {path for path, number in numbers.items() if self._rows[number].omitted}
        named = {name: p for name, p in zip(self.names, paths, strict=True) if p not in omitted}
        found = clashes(self.graph, named)
        self.routes = {
            name: self._route(name, path, found[name], numbers.get(path))
            for name, path in named.items()
        }
        self.routes_from = defaultdict[str, list[Route]](list)
        for route in self.routes.values():
            self.routes_from[route.path.entry.id].append(route)

    def as_rows(self) -> list[RouteRow]:
        provided = (route.as_row() for route in self.routes.values())
        return [*(row for row in self._rows if row.omitted), *provided]

    def _route(self, name: str, path: Path, found: list[Clash], number: int | None) -> Route:
        row = RouteRow(path.entry.id, path.destination) if number is None else self._rows[number]
        overlap = path.exit.overlap if path.exit else None
        last_m = self.graph.sections[path.sections[-1]].length_m
        overlap_s = max(ceil(last_m / _DRAWING_UP_MPS), (overlap and overlap.timeout_s) or 0)
        return Route(
            name,
            path,
            tuple(found),
            _settings(row.points, path.points, path),
            _settings(row.flank, path.flank, path),
            _given(row.clear, path.clear),
            _given(row.conflicts, tuple(dict.fromkeys(clash.other for clash in found))),
            _given(row.approach, self.geometry.approach(path)),
            _given(row.approach_release_s, ceil(self.geometry.stopping_s) + _MARGIN_S),
            _given(row.overlap_release_s, overlap_s + _MARGIN_S),
            _given(row.automatic, not (found or path.points or path.flank or path.platform)),
            number,
        )


def _given(value: T | None, derived: T) -> T:
    return derived if value is None else value


def _settings(
    given: Mapping[str, Position] | None, derived: tuple[Setting, ...], path: Path
) -> tuple[Setting, ...]:
    """Points that the geometry does not ask for are held until the whole route is released."""
    if given is None:
        return derived
    parts = {setting.points: setting.part for setting in path.points + path.flank}
    last = len(path.sections) - 1
    return tuple(Setting(name, position, parts.get(name, last)) for name, position in given.items())


def _rows_by_path(rows: Sequence[RouteRow], paths: Sequence[Path]) -> dict[Path, int]:
    """Of several paths between its ends, a row means the one that its points agree with best."""
    between = defaultdict(list)
    for path in paths:
        between[path.entry.id, path.destination, bool(path.platform)].append(path)
    numbers: dict[Path, int] = {}
    for number, row in enumerate(rows):
        given = row.points or {}
        agreement = {
            path: sum(given.get(each.points) is each.position for each in path.points)
            for path in between[row.entry, row.exit, row.call_on]
            if path not in numbers
        }
        if agreement:
            numbers[max(agreement, key=agreement.__getitem__)] = number
    return numbers
