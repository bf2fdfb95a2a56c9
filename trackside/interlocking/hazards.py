"""What must never happen, taken from the geometry and not from the control table."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from trackside.interlocking.logic import Condition, Kind, Rule, Variable, both
from trackside.interlocking.rules import RouteLogic, clear, detected, lock
from trackside.interlocking.table import Route

THOUGH = ", though "  # in the text of a conflict, between the routes and the place


class Property(StrEnum):
    CONFLICT = "conflicting routes are never locked together"
    POINTS = "locked or occupied points never move"
    SIGNAL = "no signal opens on an unsafe route"


@dataclass(frozen=True, eq=False)
class Hazard:
    """With a rule, the harm is done when that fires in such a state."""

    breaks: Property
    text: str
    condition: Condition
    rule: Rule | None = None


def hazards(logic: RouteLogic) -> list[Hazard]:
    """Without those whose condition contradicts itself."""
    routes = logic.table.routes.values()
    return [
        *(hazard for route in routes for hazard in _conflicts(logic, route)),
        *_moves_when_occupied(logic),
        *(hazard for route in routes for hazard in _moves_when_locked(route)),
        *(hazard for route in routes for hazard in _unsafe(logic, route)),
    ]


def _conflicts(logic: RouteLogic, route: Route) -> Iterator[Hazard]:
    for part, name, other_part, cause in route.clashes:
        if route.id < name:
            locks = (lock(route, part), lock(logic.table.routes[name], other_part))
            text = f"routes {route.id} and {name} are locked together{THOUGH}{cause}"
            yield Hazard(Property.CONFLICT, text, dict.fromkeys(locks, True))


def _moves_when_occupied(logic: RouteLogic) -> Iterator[Hazard]:
    for rule in logic.rules:
        for variable, is_set in rule.effect.items():
            if variable.kind is Kind.MOVING and is_set:
                toe = logic.table.graph.points[variable.subject].toe
                if condition := both(rule.guard, {Variable(Kind.OCCUPIED, toe): True}):
                    text = f"points {variable.subject} move while section {toe} is occupied"
                    yield Hazard(Property.POINTS, text, condition, rule)


def _moves_when_locked(route: Route) -> Iterator[Hazard]:
    for name, _, part in route.path.points + route.path.flank:
        is_formed = {lock(route, part): True, Variable(Kind.COMMANDED, route.id): False}
        text = f"points {name} move while route {route.id} is locked"
        yield Hazard(Property.POINTS, text, is_formed | {Variable(Kind.MOVING, name): True})


def _unsafe(logic: RouteLogic, route: Route) -> Iterator[Hazard]:
    path = route.path
    faults = {(each, True): f"section {each.subject} is occupied" for each in clear(path.clear)}
    for setting in path.points + path.flank:
        what = "points" if setting in path.points else "flank points"
        for variable, value in detected([setting]).items():
            faults[variable, not value] = (
                f"{what} {setting.points} are not detected {setting.position}"
            )
    faults |= {(lock(route, part), False): "it is not locked" for part in path.parts}
    for (variable, value), fault in faults.items():
        if condition := both(logic.proceed[route.id], {variable: value}):
            text = f"signal {path.entry.id} shows proceed for route {route.id} while {fault}"
            yield Hazard(Property.SIGNAL, text, condition)
