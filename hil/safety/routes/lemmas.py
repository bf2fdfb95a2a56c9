"""What else should never hold, so that "no hazard" becomes inductive. None of it is assumed."""

from collections.abc import Iterator
from itertools import combinations, pairwise, product

from trackside.interlocking.logic import PHASES, Condition, Kind, Variable
from trackside.interlocking.rules import RouteLogic, last_lock, lock, lying
from trackside.interlocking.table import Route
from trackside.layout.model import Position


def lemmas(logic: RouteLogic) -> Iterator[tuple[str, Condition]]:
    for route in logic.table.routes.values():
        yield from _of_a_route(route)
    for name in logic.table.graph.points:
        for pair in product(*(logic.holders[name, position] for position in Position)):
            yield f"points {name} are locked both ways", dict.fromkeys(pair, True)


def _of_a_route(route: Route) -> Iterator[tuple[str, Condition]]:
    name, last = f"route {route.id}", last_lock(route)
    phases = [Variable(phase, route.id) for phase in PHASES]
    locks = [lock(route, part) for part in route.path.parts]
    for pair in combinations(phases, 2):
        yield f"{name} is in two phases", dict.fromkeys(pair, True)
    for phase in phases:
        for each in [last] if phase.kind is Kind.IN_USE else locks:
            yield f"{name} is {phase.kind} but not locked", {phase: True, each: False}
    yield f"{name} is locked in no phase", {last: True} | dict.fromkeys(phases, False)
    body = len(route.path.sections)
    for earlier, later in [*pairwise(locks[:body]), *((each, last) for each in locks[body:])]:
        yield f"{name} is released out of order", {earlier: True, later: False}
    for points, position, part in route.points + route.flank:
        is_formed = {lock(route, part): True, Variable(Kind.COMMANDED, route.id): False}
        for variable, value in lying(points, position).items():
            yield f"{name} has lost points {points}", is_formed | {variable: not value}
