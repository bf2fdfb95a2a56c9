"""The train, when an odometer moves it. It takes the place of the vehicle's dynamics."""

from etcs.component import CYCLE, Component, Tick
from etcs.signals import Odometry
from etcs.units import SECOND
from hil.world.vehicle import TrueMotion

_CARRIED_ON_FOR = 1 * SECOND  # after the last sample; then the train stands


class Follower(Component):
    def __init__(self, start_m: float) -> None:
        super().__init__()
        self._start_m = self._front_m = start_m
        self._sample = Odometry(0, 0, 0, 0, 0, 0, 0)
        self._heading = 0.0  # only its sign counts
        self.due = 0
        self.handlers = {Tick: self._on_tick, Odometry: self._on_odometry}

    def _on_odometry(self, now: int, sample: Odometry) -> None:
        former, self._sample = self._sample, sample
        creep_m = 0.0 if former.speed_mps else sample.distance_m - former.distance_m
        self._heading = sample.speed_mps or creep_m or self._heading

    def _on_tick(self, now: int, _: Tick) -> None:
        sample = self._sample
        age, speed = min(self.due - sample.measured_us, _CARRIED_ON_FOR), sample.speed_mps
        front_m = self._start_m + sample.distance_m + speed * age / SECOND
        if (front_m - self._front_m) * self._heading >= 0:  # a correction passes no balise again
            self._front_m = front_m
        self.emit(TrueMotion(self.due, self._front_m, speed if age < _CARRIED_ON_FOR else 0.0))
        self.due += CYCLE
