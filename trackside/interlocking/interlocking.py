"""The interlocking as a component: orders and train detection in, aspects and points out."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from etcs.component import LineComponent, Routed, Signal, Tick
from etcs.entries import NoteEntry, seconds
from etcs.units import NEVER, SECOND, microseconds
from trackside.interlocking import signals
from trackside.interlocking.dispatcher import Dispatcher
from trackside.interlocking.entries import RouteEntry, RouteState
from trackside.interlocking.itinerary import Journey
from trackside.interlocking.logic import Action, Kind, Variable
from trackside.interlocking.machine import Machine
from trackside.interlocking.panel import Panel
from trackside.interlocking.rules import RouteLogic, last_lock
from trackside.interlocking.table import ControlTable, Route
from trackside.line import Aspect, Line
from trackside.rbc.rbc import SignalOrder

_RETRY = 10 * SECOND  # after a route has failed to form


class Interlocking(LineComponent):
    def __init__(self, line: Line, journeys: Mapping[str, Journey]) -> None:
        super().__init__()
        table = ControlTable(line)
        logic = RouteLogic(table)
        self._routes = table.routes
        self._automatic = [route for route in table.routes.values() if route.automatic]
        self._machine = Machine(logic)
        self._panel = Panel(logic, self._machine)
        self._dispatcher = Dispatcher(table, journeys)
        self._first_train = next(iter(journeys))  # it carries what concerns no train
        self._faulty_sections: set[str] = set()
        self._authorities: dict[str, tuple[str, ...]] = {}
        self._barred_until: dict[str, int] = {}  # the routes that only an order may set
        self._forced_at: dict[str, int] = {}
        self._refusals: dict[str, str] = {}  # the last that each train's itinerary met
        self._state: signals.InterlockingState | None = None
        self._detect(table.graph.sections)
        held = (signal.id for signal in line.signals if signal.aspect is Aspect.STOP)
        self._machine.sense({Variable(Kind.HELD, name): True for name in held})
        self.due = 0
        handlers: dict[type[Signal], Callable[[int, str, Any], None]] = {
            signals.SectionOccupancy: self._on_occupancy,
            signals.AuthorityHeld: self._on_authority,
            signals.RouteOrder: self._on_route_order,
            signals.PointsOrder: self._on_points_order,
            signals.SectionFault: self._on_section_fault,
            SignalOrder: self._on_signal_order,
        }
        self.handlers = {Tick: lambda *_: None, **handlers}

    def _dispatch(self, now: int, signal: Any) -> None:
        train = signal.train if isinstance(signal, Routed) else self._first_train
        self._machine.advance(now)
        for name in [name for name, time in self._forced_at.items() if time <= now]:
            del self._forced_at[name]
            self._machine.obey(self._machine.orders(Action.FORCE, name))
        self._tell(now, self._first_train)
        super()._dispatch(now, signal)
        self._tell(now, train)
        self._set_routes(now)
        self._show(now, train)
        times = (*self._barred_until.values(), *self._forced_at.values(), self._machine.due)
        self.due = min(self._dispatcher.next_departure(now), *(t for t in times if t > now))

    def _on_occupancy(self, now: int, train: str, occupancy: signals.SectionOccupancy) -> None:
        """The front end moves first, so that even the shortest train passes in order."""
        before = self._dispatcher.sections_of(train)
        self._dispatcher.follow(train, occupancy.sections)
        self._detect(occupancy.sections)
        self._detect(before)

    def _on_section_fault(self, now: int, _: str, fault: signals.SectionFault) -> None:
        (self._faulty_sections.add if fault.occupied else self._faulty_sections.discard)(fault.id)
        self._detect([fault.id])

    def _detect(self, sections: Iterable[str]) -> None:
        occupants, faulty = self._dispatcher.occupants, self._faulty_sections
        self._machine.sense(
            {Variable(Kind.OCCUPIED, s): bool(occupants[s]) or s in faulty for s in sections}
        )

    def _on_authority(self, now: int, train: str, held: signals.AuthorityHeld) -> None:
        names = (*self._authorities.get(train, ()), *held.signals)
        self._authorities[train] = held.signals
        passed = {name for each in self._authorities.values() for name in each}
        self._machine.sense({Variable(Kind.AUTHORISED, name): name in passed for name in names})

    def _on_signal_order(self, now: int, _: str, order: SignalOrder) -> None:
        self._machine.sense({Variable(Kind.HELD, order.id): order.aspect is Aspect.STOP})

    def _on_route_order(self, now: int, train: str, order: signals.RouteOrder) -> None:
        if name := order.cancel:
            self._barred_until[name] = NEVER
            if self._machine[Variable(Kind.IN_USE, name)]:
                delay = microseconds(self._routes[name].approach_release_s)
                self._forced_at.setdefault(name, now + max(delay, 1))
            self._machine.obey(self._machine.orders(Action.CANCEL, name))
        if name := order.set:
            self._barred_until.pop(name, None)
            route = self._routes[name]
            if not self._is_set(route) and (reason := self._refusal(route)):
                self.emit(self._panel.refusal(seconds(now), train, route, reason))
            self._command(now, train, route)

    def _on_points_order(self, now: int, train: str, order: signals.PointsOrder) -> None:
        if order.fault:
            faults = (Kind.STUCK, Kind.UNDETECTED)
            self._machine.sense({Variable(kind, order.id): kind == order.fault for kind in faults})
        for rule in self._machine.orders(Action.MOVE, order.id):
            if rule.detail == order.move:
                if reason := self._machine.refusal(rule):
                    text = f"points {order.id} are not moved: {reason}"
                    self.emit(NoteEntry(seconds(now), train, "interlocking", text))
                self._machine.obey([rule])

    def _set_routes(self, now: int) -> None:
        for route in self._automatic:
            if self._may_set(now, route):
                self._command(now, self._first_train, route)
        while any(self._serve(now, *each) for each in self._dispatcher.wanted(now, self._is_set)):
            pass

    def _serve(self, now: int, train: str, route: Route) -> bool:
        if route.automatic or not self._may_set(now, route):
            return False
        reason = self._refusal(route)
        if not reason and self._dispatcher.would_deadlock(train, self._is_set):
            reason = "it would lead to a deadlock"
        if not reason:
            self._refusals.pop(train, None)
            self._command(now, train, route)
        elif self._refusals.get(train) != reason:
            self._refusals[train] = reason
            self.emit(self._panel.refusal(seconds(now), train, route, reason))
        return not reason

    def _may_set(self, now: int, route: Route) -> bool:
        return not self._machine[last_lock(route)] and self._barred_until.get(route.id, 0) <= now

    def _is_set(self, route: Route) -> bool:
        phases = (Kind.COMMANDED, Kind.FORMED, Kind.OPEN)
        return any(self._machine[Variable(phase, route.id)] for phase in phases)

    def _refusal(self, route: Route) -> str | None:
        (rule,) = self._machine.orders(Action.COMMAND, route.id)
        return self._machine.refusal(rule)

    def _command(self, now: int, train: str, route: Route) -> None:
        self._machine.obey(self._machine.orders(Action.COMMAND, route.id))
        self._tell(now, train)

    def _tell(self, now: int, train: str) -> None:
        for entry in self._panel.steps(seconds(now), train):
            self.emit(entry)
            if isinstance(entry, RouteEntry) and entry.state is RouteState.REFUSED:
                self._barred_until[entry.id] = now + _RETRY
            elif isinstance(entry, RouteEntry) and entry.state is RouteState.RELEASED:
                self._forced_at.pop(entry.id, None)

    def _show(self, now: int, train: str) -> None:
        state = self._panel.state()
        for entry in self._panel.changes(seconds(now), train, state, self._dispatcher.occupants):
            self.emit(entry)
        if state != self._state:
            self._state = state
            self.emit(Routed(self._first_train, state))
