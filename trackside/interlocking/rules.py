"""The route rules. The emulator runs these, the proofs explore them, and the exports print them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from trackside.interlocking.logic import Action, Condition, Kind, Rule, Trigger, Variable
from trackside.interlocking.table import ControlTable, Route
from trackside.layout.model import Points, Position
from trackside.layout.paths import OVERLAP, Setting

_FORMING_MARGIN_S = 5  # beyond the time for points to end one move and make another
_STEADILY_CLEAR_S = 2


def lock(route: Route, part: int) -> Variable:
    return Variable(Kind.LOCKED, route.id, part)


def last_lock(route: Route) -> Variable:
    """It is released last, so it tells whether the route holds anything."""
    return lock(route, len(route.path.sections) - 1)


def lying(points: str, position: Position) -> dict[Variable, bool]:
    """At rest in the position."""
    return {
        Variable(Kind.REVERSE, points): position is Position.REVERSE,
        Variable(Kind.MOVING, points): False,
    }


def detected(settings: Iterable[Setting]) -> dict[Variable, bool]:
    condition: dict[Variable, bool] = {}
    for points, position, _ in settings:
        condition |= lying(points, position) | {Variable(Kind.UNDETECTED, points): False}
    return condition


def clear(sections: Iterable[str]) -> dict[Variable, bool]:
    return {Variable(Kind.OCCUPIED, section): False for section in sections}


class RouteLogic:
    def __init__(self, table: ControlTable) -> None:
        self.table = table
        self._points = table.graph.points
        # The register of reserved points: the locks that hold each in a position.
        self.holders = defaultdict[tuple[str, Position], list[Variable]](list)
        for route in table.routes.values():
            for points, position, part in route.points + route.flank:
                self.holders[points, position].append(lock(route, part))
        # A signal shows proceed for as long as this holds for one of its routes.
        self.proceed: dict[str, Condition] = {
            name: {Variable(Kind.OPEN, name): True, **self._safe(route)}
            for name, route in table.routes.items()
        }
        self.rules = [
            *(rule for points in self._points.values() for rule in self._points_rules(points)),
            *(rule for route in table.routes.values() for rule in self._route_rules(route)),
        ]
        self.variables = list(
            dict.fromkeys(
                [
                    *(variable for rule in self.rules for variable in rule.guard),
                    *clear(table.graph.sections),
                    *(Variable(Kind.UNDETECTED, name) for name in self._points),
                ]
            )
        )
        self.initial = dict.fromkeys(self.variables, False)
        for name, position in table.graph.initial_lie.items():
            self.initial |= lying(name, position)

    def input_changes(self) -> list[tuple[Variable, bool]]:
        """Each input with each value that it may take."""
        return [
            (each, value) for each in self.variables if each.is_input for value in (True, False)
        ]

    def _safe(self, route: Route) -> dict[Variable, bool]:
        held = Variable(Kind.HELD, route.path.entry.id)
        return detected(route.points + route.flank) | clear(route.clear) | {held: False}

    def _route_rules(self, route: Route) -> Iterator[Rule]:
        yield from self._setting(route)
        yield from self._passage(route)
        yield from self._ending(route)
        yield from self._cancelling(route)

    def _setting(self, route: Route) -> Iterator[Rule]:
        name, settings = route.id, route.points + route.flank
        commanded, formed = Variable(Kind.COMMANDED, name), Variable(Kind.FORMED, name)
        taken = _whole(route, Kind.COMMANDED)
        reasons = dict.fromkeys(taken, "it is still locked") | self._obstacles(route)
        free = dict.fromkeys(reasons, False)
        yield Rule(Action.COMMAND, name, free, taken, Trigger.ORDER, reasons=reasons)
        for points, position, _ in settings:
            guard, effect = self._move(self._points[points], position, [position.other])
            yield Rule(Action.THROW, name, {commanded: True, **guard}, effect, detail=points)
        yield _advance(Action.FORM, commanded, formed, detected(settings))
        yield _advance(Action.OPEN, formed, Variable(Kind.OPEN, name), self._safe(route))
        if settings:
            delay_s = 2 * max(self._points[each.points].move_s for each in settings)
            delay_s += _FORMING_MARGIN_S
            yield Rule(Action.GIVE_UP, name, taken, _undone(taken), Trigger.TIMER, delay_s)

    def _obstacles(self, route: Route) -> dict[Variable, str]:
        """The variables that refuse the route, each with its reason."""
        reasons = {}
        for points, position, _ in route.points + route.flank:
            for holder in self.holders[points, position.other]:
                reasons[holder] = (
                    f"points {points} are locked {position.other} by route {holder.subject}"
                )
            reasons[Variable(Kind.UNDETECTED, points)] = f"points {points} are not detected"
        causes = defaultdict[str, dict[int, str]](dict)
        for clash in route.clashes:
            causes[clash.other].setdefault(clash.other_part, f": {clash.cause}")
        for other in (self.table.routes[name] for name in route.conflicts):
            for part, cause in (causes[other.id] or {last_lock(other).part: ""}).items():
                reasons.setdefault(lock(other, part), f"it conflicts with route {other.id}{cause}")
        return reasons | {
            each: f"section {each.subject} is occupied" for each in clear(route.clear)
        }

    def _passage(self, route: Route) -> Iterator[Rule]:
        """A section is released when the train has left it for the next, and those before are."""
        name, path = route.id, route.path
        in_use = Variable(Kind.IN_USE, name)
        occupied = [Variable(Kind.OCCUPIED, section) for section in path.sections]
        passing = {Variable(Kind.OCCUPIED, path.berth): True, occupied[0]: True}
        for phase in (Kind.FORMED, Kind.OPEN, Kind.CANCELLED):
            yield _advance(Action.ENTER, Variable(phase, name), in_use, passing, detail=phase)
        for part, section in enumerate(path.sections[:-1]):
            left, freed = (
                _reached(route, part) | {occupied[part]: False},
                {lock(route, part): False},
            )
            guard = left | {occupied[part + 1]: True}
            yield Rule(Action.RELEASE, name, guard, freed, detail=section)
            yield Rule(Action.FORCE, name, left, freed, Trigger.ORDER, detail=section)

    def _ending(self, route: Route) -> Iterator[Rule]:
        """No next section shows that the train has left the last, so it must stay clear a while."""
        name, last = route.id, route.path.sections[-1]
        reached = _reached(route, last_lock(route).part)
        freed = {last_lock(route): False, Variable(Kind.IN_USE, name): False}
        left, steady = reached | clear([last]), (Trigger.STEADY, _STEADILY_CLEAR_S)
        if route.path.overlap:
            held, gone = {lock(route, OVERLAP): True}, {lock(route, OVERLAP): False}
            timer = (Trigger.TIMER, route.overlap_release_s)
            yield Rule(Action.TIME_OUT, name, reached | held, gone, *timer, "overlap")
            yield Rule(
                Action.RELEASE, name, left | held, freed | gone, *steady, f"{last} and overlap"
            )
            left |= gone
        yield Rule(Action.RELEASE, name, left, freed, *steady, last)

    def _cancelling(self, route: Route) -> Iterator[Rule]:
        """Once its signal has opened, approach locking holds a route."""
        name, path = route.id, route.path
        for phase in (Kind.COMMANDED, Kind.FORMED):
            taken = _whole(route, phase)
            yield Rule(Action.CANCEL, name, taken, _undone(taken), Trigger.ORDER, detail=phase)
        opened, cancelled = Variable(Kind.OPEN, name), Variable(Kind.CANCELLED, name)
        yield _advance(Action.CANCEL, opened, cancelled, {}, Trigger.ORDER, detail=Kind.OPEN)
        taken = _whole(route, Kind.CANCELLED)
        unused = (
            taken | clear(path.sections[:1]) | {Variable(Kind.AUTHORISED, path.entry.id): False}
        )
        yield Rule(Action.FREE, name, unused | clear(route.approach), _undone(taken))
        delay_s = route.approach_release_s
        yield Rule(Action.TIME_OUT, name, unused, _undone(taken), Trigger.TIMER, delay_s)

    def _points_rules(self, points: Points) -> Iterator[Rule]:
        name, moving = points.id, Variable(Kind.MOVING, points.id)
        for position in Position:
            guard, effect = self._move(points, position, Position)
            reasons = {
                each: f"they are locked by route {each.subject}"
                for each in guard
                if each.kind is Kind.LOCKED
            }
            reasons[Variable(Kind.OCCUPIED, points.toe)] = f"section {points.toe} is occupied"
            reasons[moving] = "they are moving"
            reasons[Variable(Kind.REVERSE, name)] = f"they lie {position} already"
            yield Rule(Action.MOVE, name, guard, effect, Trigger.ORDER, 0, position, reasons)
        guard = {moving: True, Variable(Kind.STUCK, name): False}
        yield Rule(Action.ARRIVE, name, guard, {moving: False}, Trigger.TIMER, points.move_s)

    def _move(
        self, points: Points, to: Position, barred_by: Iterable[Position]
    ) -> tuple[Condition, Condition]:
        holders = (holder for position in barred_by for holder in self.holders[points.id, position])
        guard = dict.fromkeys(holders, False) | clear([points.toe]) | lying(points.id, to.other)
        return guard, lying(points.id, to) | {Variable(Kind.MOVING, points.id): True}


def _whole(route: Route, phase: Kind) -> dict[Variable, bool]:
    """The route is in the phase, with all its parts locked."""
    locks = (lock(route, part) for part in route.path.parts)
    return dict.fromkeys([Variable(phase, route.id), *locks], True)


def _reached(route: Route, part: int) -> dict[Variable, bool]:
    """A train is in the route, and this is the first section that is still locked."""
    before = {lock(route, part - 1): False} if part else {}
    return {Variable(Kind.IN_USE, route.id): True, lock(route, part): True} | before


def _undone(taken: Condition) -> Condition:
    return dict.fromkeys(taken, False)


def _advance(
    action: Action,
    phase: Variable,
    to: Variable,
    when: Condition,
    trigger: Trigger = Trigger.AT_ONCE,
    detail: str = "",
) -> Rule:
    guard, effect = {phase: True, to: False, **when}, {phase: False, to: True}
    return Rule(action, phase.subject, guard, effect, trigger, detail=detail)
