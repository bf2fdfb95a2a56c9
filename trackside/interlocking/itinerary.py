"""From a train's itinerary to the routes that it takes."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from trackside.interlocking.table import ControlTable, Route
from trackside.layout.model import Call, Position
from trackside.line import LineSignal
from trackside.places import Direction


class Journey(NamedTuple):
    """A train as the interlocking knows it at the start."""

    upper_m: float
    length_m: float
    track: str | None
    direction: Direction
    itinerary: Sequence[str | Call]


class Leg(NamedTuple):
    route: Route
    run_up: tuple[str, ...]  # the sections before the route, when it does not continue another
    not_before_s: float
    is_turning: bool


class NoWay(ValueError):
    def __init__(self, step: int, cause: str) -> None:
        super().__init__(cause)
        self.step = step


def plan(table: ControlTable, journey: Journey) -> list[Leg]:
    """The train goes on the way that it faces where it can, and otherwise turns back."""
    under = table.graph.standing(journey.upper_m, journey.length_m, journey.track)
    direction = journey.direction
    section = under[:: direction.sign][-1].id
    legs: list[Leg] = []
    depart_s = 0.0
    for step, item in enumerate(journey.itinerary):
        call = item if isinstance(item, Call) else Call(item)
        for heading in (direction, direction.opposite):
            run_up, signal = table.geometry.next_signal(section, heading)
            if signal and (routes := _routes_to(table, signal, call.to)) is not None:
                break
        else:
            raise NoWay(step, f"no routes lead from section {section} to {call.to}")
        for route in routes:
            is_turning = route.path.direction is not direction
            legs.append(Leg(route, run_up, depart_s, is_turning))
            direction, section = route.path.direction, route.path.last_section
            run_up = ()
        depart_s = max(depart_s, call.depart_s)
    return legs


def _routes_to(table: ControlTable, signal: LineSignal, goal: str) -> list[Route] | None:
    """The fewest that end with the route, or at the signal or section. Straight ones come first."""
    if signal.id == goal:
        return []
    queue, seen = deque[tuple[str, list[Route]]]([(signal.id, [])]), {signal.id}
    while queue:
        name, before = queue.popleft()
        for route in sorted(table.routes_from[name], key=_turnouts):
            if route.path.platform and route.id != goal:
                continue
            if goal in (route.id, route.path.destination):
                return [*before, route]
            if route.path.exit and route.path.exit.id not in seen:
                seen.add(route.path.exit.id)
                queue.append((route.path.exit.id, [*before, route]))
    return None


def _turnouts(route: Route) -> int:
    return sum(setting.position is Position.REVERSE for setting in route.path.points)
