"""A train, or wagons that have parted from one, as a stretch of track."""

import math
from bisect import bisect_left
from copy import copy

from etcs.units import SECOND
from hil.world.vehicle import TrueMotion
from trackside.places import Direction
from trackside.ways import Way, between

_WAGONS_BRAKE_MPS2 = 1.0  # the broken brake pipe applies their brakes
_TRAIL_STEP_M = 10


class Body:
    def __init__(self, train: str, high_m: float, length_m: float, direction: Direction) -> None:
        self.train = self.name = train
        self.low_m, self.high_m = high_m - length_m, high_m
        self.direction = direction  # in which it moves, or would move
        self.speed_mps = 0.0
        self.way: Way = ()
        self.sections: Way = ()
        self._at_us = 0
        self._from_cab_a_m = [-length_m, 0.0]  # its low and its high end
        self._trail_m: list[float] = []  # where its front end has been, along its direction
        self._trail_us: list[int] = []

    @property
    def front_m(self) -> float:
        return self.high_m if self.direction is Direction.UP else self.low_m

    @property
    def length_m(self) -> float:
        return self.high_m - self.low_m

    def head(self, direction: Direction) -> None:
        if direction is not self.direction:
            self.direction, self._trail_m, self._trail_us = direction, [], []

    def move(self, motion: TrueMotion) -> None:
        low_m, high_m = self._from_cab_a_m
        self.low_m, self.high_m = motion.front_m + low_m, motion.front_m + high_m
        self.speed_mps, self._at_us = motion.speed_mps, motion.at_us
        if motion.speed_mps * self.direction.sign < 0:
            self.head(self.direction.opposite)

    def under(self) -> Way:
        """Beyond the end of its track, it counts as on the last section."""
        last = self.way[0] if self.high_m <= self.way[0].from_m else self.way[-1]
        return between(self.way, self.low_m, self.high_m) or (last,)

    def leave_trail(self) -> None:
        along_m = self.direction.sign * self.front_m
        if self.speed_mps and (not self._trail_m or along_m > self._trail_m[-1] + _TRAIL_STEP_M):
            self._trail_m.append(along_m)
            self._trail_us.append(self._at_us)

    def headway_s(self, follower: "Body") -> float | None:
        """The time since its front end was where the follower's is."""
        along_m, places_m = self.direction.sign * follower.front_m, self._trail_m
        after = bisect_left(places_m, along_m)
        is_following = follower.speed_mps and follower.direction is self.direction
        if not is_following or not 0 < after < len(places_m):
            return None
        share = (along_m - places_m[after - 1]) / (places_m[after] - places_m[after - 1])
        start, end = self._trail_us[after - 1 : after + 1]
        return (follower._at_us - start - share * (end - start)) / SECOND

    def part(self, length_m: float) -> "Body":
        """Returns the wagons."""
        wagons = copy(self)
        wagons.name, wagons._trail_m, wagons._trail_us = f"wagons of {self.train}", [], []
        if self.direction is Direction.UP:
            self._from_cab_a_m[0] += length_m
            wagons.high_m = self.low_m = self.low_m + length_m
        else:
            self._from_cab_a_m[1] -= length_m
            wagons.low_m = self.high_m = self.high_m - length_m
        return wagons

    def roll(self, now: int, ahead: "Body") -> None:
        """Wagons brake to a stand, behind what they have parted from."""
        elapsed_s, self._at_us = (now - self._at_us) / SECOND, now
        before = abs(self.speed_mps)
        after = max(before - _WAGONS_BRAKE_MPS2 * elapsed_s, 0)
        is_up = self.direction is Direction.UP
        room_m = ahead.low_m - self.high_m if is_up else self.low_m - ahead.high_m
        run_m = self.direction.sign * min((before + after) / 2 * elapsed_s, max(room_m, 0))
        self.low_m, self.high_m = self.low_m + run_m, self.high_m + run_m
        self.speed_mps = math.copysign(after, self.speed_mps)
