"""Speed and acceleration, for a device that does not give them."""

from collections import deque
from statistics import linear_regression

from etcs.units import MILLISECOND, SECOND

_SPACING = 20 * MILLISECOND
_WINDOW, _UNSTAMPED_WINDOW, _LONGEST_WINDOW = 500 * MILLISECOND, 800 * MILLISECOND, 3 * SECOND
_STEPS_WANTED = 12
_SHORTEST_SPAN = 80 * MILLISECOND
_SHORTEST_STILLNESS = 300 * MILLISECOND
_MOST_ACCELERATION = 3.0


class DerivedSpeed:
    """The slope of the recent distances, over a window that grows when pulses are few."""

    def __init__(self) -> None:
        self._points: deque[tuple[int, float]] = deque(maxlen=_LONGEST_WINDOW // _SPACING + 1)
        self._moved_at = 0
        self._speed = 0.0

    def add(self, time: int, distance_m: float, resolution_m: float, *, is_stamped: bool) -> float:
        points = self._points
        if points and time - points[-1][0] < _SPACING:
            return self._speed
        has_moved = bool(points) and distance_m != points[-1][1]
        points.append((time, distance_m))
        if has_moved:
            self._moved_at = time
            shortest = _WINDOW if is_stamped else _UNSTAMPED_WINDOW
            self._speed = self._slope(shortest, _STEPS_WANTED * resolution_m)
        elif self._speed:
            two_steps = 2 * resolution_m / abs(self._speed) * SECOND
            if time - self._moved_at >= min(max(two_steps, _SHORTEST_STILLNESS), _LONGEST_WINDOW):
                self._speed = 0.0
        return self._speed

    def _slope(self, shortest: int, wanted_m: float) -> float:
        end, end_m = self._points[-1]
        times, distances, span = [], [], 0
        for time, distance_m in reversed(self._points):
            span = end - time
            times.append(-span / SECOND)
            distances.append(distance_m - end_m)
            if span >= (shortest if abs(distances[-1]) >= wanted_m else _LONGEST_WINDOW):
                break
        return linear_regression(times, distances).slope if span >= _SHORTEST_SPAN else 0.0


class DerivedAcceleration:
    def __init__(self) -> None:
        self._since: tuple[int, float] | None = None
        self._acceleration = 0.0

    def add(self, time: int, speed_mps: float, *, is_step: bool) -> float:
        if self._since is None or is_step or not speed_mps:
            self._since, self._acceleration = (time, speed_mps), 0.0
        elif (elapsed := time - self._since[0]) >= _WINDOW:
            rate = (speed_mps - self._since[1]) * SECOND / elapsed
            self._acceleration = min(max(rate, -_MOST_ACCELERATION), _MOST_ACCELERATION)
            self._since = time, speed_mps
        return self._acceleration
