"""Deceleration curves, made of arcs of parabola (3.13.8.1.3)."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from etcs.steps import Steps

# On a slope too steep for the brakes, the curve is nearly flat instead of turning over.
_LEAST_DECELERATION = 0.001

_Point = tuple[float, float]  # location, speed squared


class Deceleration:
    """A deceleration that is a step function of both speed and place."""

    def __init__(self, places: Iterable[float], by_speed_at: Callable[[float], Steps]) -> None:
        self.places = sorted({-math.inf, *places})
        self.by_speed = [by_speed_at(place) for place in self.places]


class Curve:
    """The curve that passes `location` at `speed`. It extends forward to standstill."""

    def __init__(self, deceleration: Deceleration, location: float, speed: float) -> None:
        anchor = (location, speed**2)
        *rear, (_, self._first_deceleration) = _backward(deceleration, location, speed)
        points = [*reversed(rear), anchor, *_forward(deceleration, location, speed)]
        self._locations = [place for place, _ in points]
        self._negated_squares = [-squared for _, squared in points]  # rising, for bisect
        self._arcs = [
            (start, end - start, squared, squared - squared_at_end)
            for (start, squared), (end, squared_at_end) in pairwise(points)
        ]

    def location_of(self, speed: float) -> float:
        negated = -speed * speed
        if after := bisect_left(self._negated_squares, negated):
            start, length, squared, fall = self._arcs[after - 1]
            return start + (negated + squared) / fall * length
        above = self._negated_squares[0] - negated
        return self._locations[0] - above / (2 * self._first_deceleration)

    def speed_at(self, location: float) -> float:
        locations = self._locations
        if location >= locations[-1]:
            return 0.0
        if after := bisect_right(locations, location):
            start, length, squared, fall = self._arcs[after - 1]
            squared -= (location - start) / length * fall
            return math.sqrt(squared) if squared > 0.0 else 0.0
        above = 2 * self._first_deceleration * (locations[0] - location)
        return math.sqrt(above - self._negated_squares[0])


def _backward(deceleration: Deceleration, location: float, speed: float) -> Iterator[_Point]:
    """The joints in rear of the anchor. The last item holds the deceleration behind them all."""
    while True:
        region = bisect_left(deceleration.places, location) - 1
        steps, boundary = deceleration.by_speed[region], deceleration.places[region]
        rate = max(steps.at(speed), _LEAST_DECELERATION)
        following = bisect_right(steps.starts, speed)
        next_speed = steps.starts[following] if following < len(steps.starts) else math.inf
        reached_at = location - (next_speed**2 - speed**2) / (2 * rate)
        if reached_at > boundary:
            location, speed = reached_at, next_speed
        elif region > 0:
            location, speed = boundary, math.sqrt(speed**2 + 2 * rate * (location - boundary))
        else:
            yield -math.inf, rate
            return
        yield location, speed**2


def _forward(deceleration: Deceleration, location: float, speed: float) -> Iterator[_Point]:
    places = deceleration.places
    while speed > 0:
        region = bisect_right(places, location) - 1
        steps = deceleration.by_speed[region]
        boundary = places[region + 1] if region + 1 < len(places) else math.inf
        rate = max(steps.up_to(speed), _LEAST_DECELERATION)
        step = bisect_left(steps.starts, speed) - 1
        next_speed = steps.starts[step] if step > 0 else 0.0
        reached_at = location + (speed**2 - next_speed**2) / (2 * rate)
        if reached_at <= boundary:
            location, speed = reached_at, next_speed
        else:
            location, speed = (
                boundary,
                math.sqrt(max(speed**2 - 2 * rate * (boundary - location), 0)),
            )
        yield location, speed**2
