"""What must never happen, taken from the geometry and not from the control table."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from trackside.interlocking.logic import Condition, Kind, Rule, Variable, both
from trackside.interlocking.rules import RouteLogic, clear, detected, lock
from trackside.interlocking.table import Route
from trackside.layout.model import Position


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
        *_moves(logic),
        *(hazard for route in routes for hazard in _unsafe(logic, route)),
    ]


def _conflicts(logic: RouteLogic, route: Route) -> Iterator[Hazard]:
    for part, name, other_part, cause in route.clashes:
        if route.id < name:
            locks = (lock(route, part), lock(logic.table.routes[name], other_part))
            text = f"routes {route.id} and {name} are locked together, though {cause}"
            yield Hazard(Property.CONFLICT, text, dict.fromkeys(locks, True))


def _moves(logic: RouteLogic) -> Iterator[Hazard]:
    needs = defaultdict(list)
    for route in logic.table.routes.values():
        for points, position, part in route.path.points + route.path.flank:
            needs[points, position].append(lock(route, part))
    for rule in logic.rules:
        for name in (
            v.subject for v, is_set in rule.effect.items() if v.kind is Kind.MOVING and is_set
        ):
            left = (
                Position.NORMAL if rule.effect[Variable(Kind.REVERSE, name)] else Position.REVERSE
            )
            toe = Variable(Kind.OCCUPIED, logic.table.graph.points[name].toe)
            cases = {f"while section {toe.subject} is occupied": {toe: True}}
            for held in needs[name, left]:
                is_formed = {held: True, Variable(Kind.COMMANDED, held.subject): False}
                cases[f"while route {held.subject} needs them {left}"] = is_formed
            for text, case in cases.items():
                if condition := both(rule.guard, case):
                    yield Hazard(Property.POINTS, f"points {name} move {text}", condition, rule)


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
