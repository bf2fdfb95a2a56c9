"""What the interlocking shows: to the trains and the RBC, and in the record."""

from collections.abc import Iterator, Mapping, Sequence

from trackside.interlocking import entries
from trackside.interlocking.entries import InterlockingEntry, PointsState, RouteState
from trackside.interlocking.hazards import Hazard
from trackside.interlocking.logic import Action, Kind, Rule, Variable
from trackside.interlocking.machine import Machine
from trackside.interlocking.rules import RouteLogic, last_lock, lock, lying
from trackside.interlocking.signals import InterlockingState
from trackside.interlocking.table import Route
from trackside.layout.model import Position
from trackside.layout.paths import OVERLAP
from trackside.line import Aspect

_STATES = {
    Kind.COMMANDED: RouteState.COMMANDED,
    Kind.FORMED: RouteState.FORMED,
    Kind.OPEN: RouteState.OPEN,
    Kind.IN_USE: RouteState.IN_USE,
    Kind.CANCELLED: RouteState.APPROACH_LOCKED,
}
_RELEASES = {
    Action.CANCEL: "it is cancelled",
    Action.FREE: "it is cancelled, and no train approaches",
    Action.TIME_OUT: "its approach locking has run out",
}


class Panel:
    def __init__(self, logic: RouteLogic, machine: Machine) -> None:
        self._logic = logic
        self._machine = machine
        self._routes = logic.table.routes
        self._locks: dict[Variable, bool] = {}  # as far as the record has told them
        self._users: dict[str, str] = {}  # the train that each route was last set for
        self._shown: dict[tuple[type, str], tuple[object, ...]] = {}

    def state(self) -> InterlockingState:
        machine, graph = self._machine, self._logic.table.graph
        held = [route for route in self._routes.values() if machine[last_lock(route)]]
        return InterlockingState(
            {r.path.entry.id: r.id for r in held if machine.holds(self._logic.proceed[r.id])},
            {
                route.id: tuple(
                    name
                    for part, name in enumerate(route.path.sections)
                    if machine[lock(route, part)]
                )
                for route in held
                if not machine[Variable(Kind.COMMANDED, route.id)]
            },
            {name: self._position(name) for name in graph.points},
            tuple(name for name in graph.sections if machine[Variable(Kind.OCCUPIED, name)]),
            tuple(
                name
                for name in graph.points
                if machine[Variable(Kind.MOVING, name)] or machine[Variable(Kind.UNDETECTED, name)]
            ),
        )

    def refusal(self, t: float, train: str, route: Route, reason: str) -> InterlockingEntry:
        locked = self._locked(route)
        return entries.RouteEntry(t, train, route.id, RouteState.REFUSED, locked, reason)

    def steps(self, t: float, train: str) -> Iterator[InterlockingEntry]:
        """An entry for each step that a route has made, and for each hazard."""
        happened, self._machine.happened = self._machine.happened, []
        for number, step in enumerate(happened):
            if isinstance(step, Hazard):
                yield entries.FaultEntry(t, train, step.breaks.name.lower(), step.text)
            elif step.action not in (Action.THROW, Action.MOVE, Action.ARRIVE):
                self._locks |= step.effect
                if step.action in (Action.COMMAND, Action.ENTER):
                    self._users[step.subject] = train
                later = (each for each in happened[number + 1 :] if isinstance(each, Rule))
                if not any(e.action is Action.FREE and e.subject == step.subject for e in later):
                    yield self._step(t, self._users[step.subject], self._routes[step.subject], step)

    def changes(
        self, t: float, train: str, state: InterlockingState, occupants: Mapping[str, Sequence[str]]
    ) -> Iterator[InterlockingEntry]:
        """Of the sections, points and signals. The first call gives them all."""
        occupied = set(state.occupied)
        for name, trains in occupants.items():
            if self._is_new(entries.SectionEntry, name, name in occupied, *trains):
                yield entries.SectionEntry(t, train, name, name in occupied, tuple(trains))
        for name, position in state.points.items():
            shown: PointsState = position.value if position else "moving"
            if position and self._machine[Variable(Kind.UNDETECTED, name)]:
                shown = "undetected"
            if self._is_new(entries.PointsEntry, name, shown):
                yield entries.PointsEntry(t, train, name, shown)
        for signal in self._logic.table.geometry.signals.values():
            aspect = Aspect.PROCEED if signal.id in state.proceed else Aspect.STOP
            if self._is_new(entries.SignalEntry, signal.id, aspect):
                yield entries.SignalEntry(t, train, signal.id, aspect)

    def _is_new(self, kind: type, name: str, *values: object) -> bool:
        before, self._shown[kind, name] = self._shown.get((kind, name)), values
        return values != before

    def _position(self, points: str) -> Position | None:
        return next((each for each in Position if self._machine.holds(lying(points, each))), None)

    def _locked(self, route: Route) -> tuple[str, ...]:
        path = route.path
        body = (
            name for part, name in enumerate(path.sections) if self._locks.get(lock(route, part))
        )
        return (*body, *(path.overlap if self._locks.get(lock(route, OVERLAP)) else ()))

    def _step(self, t: float, train: str, route: Route, rule: Rule) -> InterlockingEntry:
        if rule.action is Action.GIVE_UP:
            return self.refusal(t, train, route, self._why_not_formed(route))
        phases = (s for kind, s in _STATES.items() if self._locks.get(Variable(kind, route.id)))
        state = next(phases, RouteState.RELEASED)
        reason = _RELEASES.get(rule.action, "") if state is RouteState.RELEASED else ""
        return entries.RouteEntry(t, train, route.id, state, self._locked(route), reason)

    def _why_not_formed(self, route: Route) -> str:
        for name, position, _ in route.points + route.flank:
            toe = self._logic.table.graph.points[name].toe
            if self._machine[Variable(Kind.UNDETECTED, name)]:
                return f"points {name} are not detected"
            if (
                self._position(name) is position.other
                and self._machine[Variable(Kind.OCCUPIED, toe)]
            ):
                return f"points {name} cannot move, as section {toe} is occupied"
            if self._position(name) is not position:
                return f"points {name} did not reach {position} in time"
        return "its points were not detected in time"
