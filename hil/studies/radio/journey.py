"""A train's progress, beside the progress that it makes when the radio is ideal."""

from bisect import bisect_left, bisect_right

from msgspec import Struct

from hil.record.entries import StateEntry

_NOTED_EVERY_S = 1.0
_SAME_PLACE_M = 15  # a driver stops within 10 m of the EOA
_SLOWER_KMH = 5
_FASTER_KMH = 2


class Journey(Struct):
    """Distances are those travelled, whichever way."""

    times_s: list[float] = []
    distances_m: list[float] = []
    speeds_kmh: list[float] = []

    def note(self, t: float, distance_m: float, kmh: float) -> None:
        """The newest always stands last."""
        columns = self.times_s, self.distances_m, self.speeds_kmh
        is_early = len(self.times_s) > 1 and self.times_s[-1] - self.times_s[-2] < _NOTED_EVERY_S
        for column, value in zip(columns, (t, round(distance_m, 2), kmh), strict=True):
            column[len(column) - is_early :] = [value]

    def leaves_s(self, distance_m: float) -> float:
        """The last moment at which it has gone no further."""
        after = bisect_right(self.distances_m, distance_m)
        if not 0 < after < len(self.times_s):
            return self.times_s[max(after - 1, 0)]
        (t0, t1), (d0, d1) = (each[after - 1 :][:2] for each in (self.times_s, self.distances_m))
        return t0 + (t1 - t0) * (distance_m - d0) / (d1 - d0)

    @property
    def starts_s(self) -> float:
        return self.leaves_s(_SAME_PLACE_M) if self.times_s else 0

    def slowest_kmh(self, distance_m: float) -> float:
        """Around that place."""
        first = max(bisect_left(self.distances_m, distance_m - _SAME_PLACE_M) - 1, 0)
        last = bisect_right(self.distances_m, distance_m + _SAME_PLACE_M)
        return min(self.speeds_kmh[first : last + 1], default=0)

    def behind_s(self, ideal: "Journey") -> float:
        """At the end of the run, or where both have come to the same last stop."""
        if not self.times_s or not ideal.times_s:
            return 0
        goal_m = ideal.distances_m[-1] - _SAME_PLACE_M
        if ideal.speeds_kmh[-1] == 0 and self.distances_m[-1] > goal_m:
            return self.leaves_s(goal_m) - ideal.leaves_s(goal_m)
        return self.times_s[-1] - ideal.leaves_s(self.distances_m[-1])


class Follower:
    """Notes a journey, and counts the brakings that the ideal one does without."""

    def __init__(self, ideal: Journey | None) -> None:
        self.journey = Journey()
        self.needless_brakings = 0
        self._ideal = ideal
        self._last: StateEntry | None = None
        self._distance_m = 0.0
        self._is_slowing = False
        self._extreme_kmh = 0.0  # the lowest while it is slowing needlessly, else the last peak

    def add(self, state: StateEntry) -> None:
        if self._last and self._last.front is state.front:
            self._distance_m += abs(state.true_m - self._last.true_m)
        self._last, kmh = state, state.true_kmh
        self.journey.note(state.t, self._distance_m, kmh)
        if self._is_slowing:
            self._is_slowing = kmh < self._extreme_kmh + _FASTER_KMH
            self._extreme_kmh = min(self._extreme_kmh, kmh) if self._is_slowing else kmh
        elif kmh > self._extreme_kmh - _SLOWER_KMH:
            self._extreme_kmh = max(self._extreme_kmh, kmh)
        elif self._ideal and kmh <= self._ideal.slowest_kmh(self._distance_m) - _SLOWER_KMH:
            self.brake_needlessly()
        else:
            self._extreme_kmh = kmh + _SLOWER_KMH - _FASTER_KMH

    def brake_needlessly(self) -> None:
        """It is the same braking until the train gathers speed again."""
        if self._last and self._last.true_kmh and not self._is_slowing:
            self.needless_brakings += 1
            self._is_slowing, self._extreme_kmh = True, self._last.true_kmh
