"""What the track view draws: the line, and the state of its signals, points and sections."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from typing import Any, TypeVar

from etcs.entries import Entry
from etcs.signals import Cab
from etcs.terms import modes
from hil.record.entries import EventEntry, StateEntry
from hil.record.wording import group_name
from hil.scenario.model import Scenario
from hil.web.timeline import Changes
from hil.world.traffic.entries import WagonsEntry, WayEntry
from trackside.interlocking.entries import (
    InterlockingEntry,
    PointsEntry,
    RouteEntry,
    SectionEntry,
    SignalEntry,
)
from trackside.layout.graph import Graph
from trackside.layout.model import Position
from trackside.layout.plain import line_along
from trackside.line import Aspect, Blocks
from trackside.places import Direction
from trackside.signalling import Signalling
from trackside.ways import blocks_as_way, level_3_sections

E = TypeVar("E", bound=InterlockingEntry)
_NOT_LEADING = modes("NP SL NL PS")
_POSITIONS = {position.value: position for position in Position}


class Track:
    KINDS = (EventEntry, PointsEntry, RouteEntry, SectionEntry, SignalEntry, WayEntry, WagonsEntry)

    def __init__(self, scenario: Scenario) -> None:
        self._line = line = scenario.line
        self._lengths_m = {train.id: train.length_m for train in scenario.trains}
        self._under = {train.id: Changes[tuple[str, ...]]() for train in scenario.trains}
        self._wagons = defaultdict[tuple[str, int], Changes[WagonsEntry]](Changes)
        shared = level_3_sections(line)
        self._shared_blocks = {n for n, each in enumerate(blocks_as_way(line)) if each.id in shared}
        self._blocks = Blocks(line)
        self._graph = Graph(line.layout) if line.layout else None
        self._line_along = lru_cache(partial(line_along, line))
        self._orders = Changes[tuple[str, Aspect]]()
        self._balise_faults = Changes[tuple[int, int | None, bool]]()
        self._panel = defaultdict[tuple[type, str], Changes[InterlockingEntry]](Changes)

    def plan(self) -> dict[str, Any]:
        line = self._line
        names = [group_name(line, line.identity_of(group)) for group in line.balise_groups]
        return {"line": line, "group_names": names}

    def add(self, entry: Entry) -> None:
        match entry:
            case InterlockingEntry():
                self._panel[type(entry), entry.id].add(entry.t, entry)
            case WagonsEntry():
                self._wagons[entry.train, entry.part].add(entry.t, entry)
            case WayEntry():
                self._under[entry.train].add(entry.t, entry.sections)
            case EventEntry(action="signal", values=order):
                self._orders.add(entry.t, (order["id"], Aspect(order["aspect"])))
            case EventEntry(action="balise", values={"fault": fault} as order):
                for group in self._line.groups_named(order["group"], order.get("country")):
                    number = self._line.balise_groups.index(group)
                    self._balise_faults.add(entry.t, (number, order.get("index"), fault != "none"))

    def at(self, t: float, states: Mapping[str, StateEntry], chosen: str) -> dict[str, Any]:
        """On a layout, with the speeds on the way of the chosen train."""
        wagons = [entry for each in list(self._wagons.values()) if (entry := each.at(t))]
        graph = self._graph
        shown = self._interlocked(t, graph) if graph else self._blocked(t, states, wagons)
        if graph and (way := shown["ways"].get(chosen)):
            plain = self._line_along(tuple(graph.sections[name] for name in way))
            shown |= {"speeds": plain.speeds, "temporary_speeds": plain.temporary_speeds}
        return shown | {"faulty_groups": self._faulty_groups(t), "wagons": wagons}

    def _faulty_groups(self, t: float) -> list[int]:
        faulty: set[tuple[int, int]] = set()
        for _, (number, index, is_faulty) in self._balise_faults.between(-1, t):
            every = range(self._line.balise_groups[number].balises)
            balises = {(number, each) for each in (every if index is None else [index])}
            faulty = faulty | balises if is_faulty else faulty - balises
        return sorted({number for number, _ in faulty})

    def _blocked(
        self, t: float, states: Mapping[str, StateEntry], wagons: list[WagonsEntry]
    ) -> dict[str, Any]:
        """Automatic block leaves no line in the record: it follows from orders and trains."""
        signalling = Signalling(self._line, shared=self._shared_blocks)
        for _, order in self._orders.between(-1, t):
            signalling.set_aspect(*order)
        for train, state in states.items():
            length_m = self._lengths_m[train]
            cab_a_m = state.true_m + (length_m if state.front is Cab.B else 0)
            signalling.occupy(train, self._blocks.under(cab_a_m, length_m))
        for each in wagons:
            blocks = self._blocks.under(each.to_m, each.to_m - each.from_m)
            signalling.occupy(f"{each.train}/{each.part}", blocks)
        for train, state in states.items():
            if state.mode not in _NOT_LEADING:
                signalling.lock_direction(
                    train, Direction.DOWN if state.front is Cab.B else Direction.UP
                )
        return {"at_stop": list(_stops(signalling)), "ways": {}, "points": {}}

    def _latest(self, kind: type[E], t: float) -> list[E]:
        latest = (changes.at(t) for (own, _), changes in list(self._panel.items()) if own is kind)
        return [entry for entry in latest if isinstance(entry, kind)]

    def _interlocked(self, t: float, graph: Graph) -> dict[str, Any]:
        sections = self._latest(SectionEntry, t)
        points = {each.id: each.state for each in self._latest(PointsEntry, t)}
        clear = {each.id for each in self._latest(SignalEntry, t) if each.aspect is Aspect.PROCEED}
        lie = {name: _POSITIONS.get(points.get(name, "")) for name in graph.points}
        under = {
            train: [name for name in changes.at(t) or () if name in graph.sections]
            for train, changes in self._under.items()
        }
        return {
            "at_stop": [signal.id for signal in self._line.signals if signal.id not in clear],
            "points": points,
            "occupied": [section.id for section in sections if section.occupied],
            "locked": [name for route in self._latest(RouteEntry, t) for name in route.locked],
            "ways": {train: _way(graph, names, lie) for train, names in under.items() if names},
        }


def _stops(signalling: Signalling) -> Iterator[str]:
    """The signals that a further train could not pass."""
    for direction in Direction:
        beyond_m = -math.inf
        while stop := signalling.first_stop("", direction, beyond_m, -math.inf):
            yield stop.id
            beyond_m = direction.sign * stop.at_m + 0.001


def _way(graph: Graph, under: list[str], lie: Mapping[str, Position | None]) -> list[str]:
    """The sections under a train, and those that the points give it on either side."""
    below = [section.id for section in graph.walk(under[0], Direction.DOWN, lie)]
    above = [section.id for section in graph.walk(under[-1], Direction.UP, lie)]
    return [*reversed(below), *under, *above]
