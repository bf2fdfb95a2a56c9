"""The lineside signals as a component: what drivers see, and what switches the balises."""

import math
from collections.abc import Mapping
from itertools import product

from etcs.component import LineComponent, Routed
from etcs.signals import BlockOccupancy, Cab, DeskSwitches
from trackside.interlocking.signals import InterlockingState, SectionOccupancy
from trackside.line import Line
from trackside.places import Direction
from trackside.rbc.rbc import SignalOrder
from trackside.routing import END_OF_ROUTE, Routing
from trackside.signalling import STOPS_SHOWN, Signalling, WayAhead
from trackside.watchers import Watchers
from trackside.ways import TrueWay, Way, span

_DIRECTIONS = {Cab.A: Direction.UP, Cab.B: Direction.DOWN}


class _Lineside(LineComponent):
    def __init__(self) -> None:
        super().__init__()
        self._watchers = Watchers()
        self._shown: dict[str, WayAhead] = {}

    def _show(self, train: str, way: WayAhead) -> None:
        if way != self._shown.get(train):
            self._shown[train] = way
            self.emit(Routed(train, way))


class Lineside(_Lineside):
    """Of a plain line. The signaller locks the direction for a train whose desk is open.

    `trains` has that direction for each at the start.
    """

    def __init__(self, line: Line, trains: Mapping[str, Direction | None]) -> None:
        super().__init__()
        self._signalling = Signalling(line, self._watchers)
        self._directions = dict(trains)
        self._undetected = set(self._directions)
        self.handlers = {
            BlockOccupancy: self._on_occupancy,
            DeskSwitches: self._on_switches,
            SignalOrder: self._on_order,
        }

    def _on_occupancy(self, now: int, train: str, occupancy: BlockOccupancy) -> None:
        self._signalling.occupy(train, occupancy.blocks)
        if self._undetected == {train}:  # the first train of the scenario has the first choice
            for stays, (name, direction) in product((True, False), self._directions.items()):
                self._signalling.lock_direction(name, direction, stays=stays)
        self._undetected.discard(train)
        self._update()

    def _on_switches(self, now: int, train: str, switches: DeskSwitches) -> None:
        is_leading = switches.powered and not (switches.sleeping or switches.non_leading)
        self._directions[train] = _DIRECTIONS.get(switches.cab) if is_leading else None
        self._watchers.wake(train)
        self._update()

    def _on_order(self, now: int, _: str, order: SignalOrder) -> None:
        self._signalling.set_aspect(order.id, order.aspect)
        self._update()

    def _update(self) -> None:
        for train in () if self._undetected else self._watchers.woken():
            self._signalling.lock_direction(train, self._directions[train])
            self._show(train, self._signalling.way_for(train))


class LayoutLineside(_Lineside):
    """A signal returns to stop as a train passes it, but not yet for that train's antenna."""

    def __init__(self, line: Line) -> None:
        super().__init__()
        self._routing = Routing(line, self._watchers)
        self._ways: dict[str, Way] = {}
        self._granted_m: dict[tuple[str, Direction], float] = {}
        self.handlers = {
            InterlockingState: self._on_state,
            SectionOccupancy: self._on_occupancy,
            TrueWay: self._on_way,
        }

    def _on_state(self, now: int, _: str, state: InterlockingState) -> None:
        self._routing.follow(state)
        self._update()

    def _on_occupancy(self, now: int, train: str, occupancy: SectionOccupancy) -> None:
        self._routing.occupy(train, occupancy.sections)
        self._update()

    def _on_way(self, now: int, train: str, way: TrueWay) -> None:
        self._ways[train] = tuple(self._routing.graph.sections[name] for name in way.sections)
        self._shown.pop(train, None)
        self._watchers.wake(train)
        self._update()

    def _update(self) -> None:
        for train in self._watchers.woken():
            if train in self._ways and self._routing.sections_of(train):
                down, low_m = self._view(train, Direction.DOWN)
                up, high_m = self._view(train, Direction.UP)
                self._show(train, WayAhead((*up, *down), (), ends_m=(low_m, high_m)))

    def _view(self, train: str, direction: Direction) -> tuple[list[str], float]:
        """The signals at stop from the train's rear on, and the place up to which that holds."""
        routing, sign = self._routing, direction.sign
        own = routing.sections_of(train)[::sign]
        rear_m, _ = span(routing.graph.sections[own[0]], direction)
        _, front_m = span(routing.graph.sections[own[-1]], direction)
        granted_m = self._granted_m.get((train, direction), -math.inf)
        signals, ahead_m = [], []
        for stop in routing.stops(train, self._ways[train], direction, rear_m + 1e-3, granted_m):
            signals += [stop.id] * (stop.id != END_OF_ROUTE)
            if sign * stop.at_m >= front_m:
                ahead_m.append(sign * stop.at_m)
                if stop.id == END_OF_ROUTE or len(ahead_m) == STOPS_SHOWN:
                    break
        ahead_m = ahead_m or [front_m]
        self._granted_m[train, direction] = ahead_m[0]
        return signals, sign * ahead_m[-1]
