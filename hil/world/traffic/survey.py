"""A look at all vehicles at once: which overlap, and which is next ahead of each."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from hil.world.traffic.body import Body
from trackside.places import Direction
from trackside.ways import onward

_TOUCHING_M = 0.01


class Survey:
    def __init__(self, bodies: Iterable[Body]) -> None:
        self._on = defaultdict[str, list[Body]](list)  # each in order up the line
        self._numbers: dict[tuple[Body, str], int] = {}
        for body in sorted(bodies, key=lambda each: each.low_m):
            for section in body.sections:
                self._numbers[body, section.id] = len(self._on[section.id])
                self._on[section.id].append(body)

    def collisions(
        self, crossed_by: Callable[[str], list[str]]
    ) -> Iterator[tuple[Body, Body, str]]:
        """Each pair with its section. On a diamond crossing, both count as on the same track."""
        for section, bodies in self._on.items():
            highest = bodies[0]
            for body in bodies[1:]:
                if body.low_m < highest.high_m - _TOUCHING_M:
                    yield highest, body, section
                if body.high_m > highest.high_m:
                    highest = body
            for crossed in crossed_by(section):
                others = self._on.get(crossed, ()) if crossed > section else ()
                yield from ((a, b, section) for a in bodies for b in others if a is not b)

    def ahead_of(self, body: Body) -> tuple[Body, float] | None:
        """With the gap from front end to nearer end."""
        direction, sign = body.direction, body.direction.sign
        for section in onward(body.way, direction, sign * body.front_m):
            bodies = self._on.get(section.id, [])
            own = self._numbers.get((body, section.id), -1 if sign > 0 else len(bodies))
            if 0 <= own + sign < len(bodies):
                other = bodies[own + sign]
                if direction is Direction.UP:
                    return other, max(other.low_m, section.from_m) - body.high_m
                return other, body.low_m - min(other.high_m, section.to_m)
        return None
