"""What an odometer under test has been told, and so what it may answer."""

from collections import deque
from typing import NamedTuple

from etcs.component import CYCLE
from etcs.units import SECOND
from hil.devices.signals import ReferenceMotion

_KEPT = 5 * SECOND // CYCLE
_TO_TAKE_IN = 2 * CYCLE  # a reference, over the link and back


class Told(NamedTuple):
    motion: ReferenceMotion
    sent_at: int
    sent_awake: int  # on the judge's clock, which stops while the bench stalls


class Span(NamedTuple):
    low: float
    high: float

    def miss(self, value: float) -> float:
        """How far the value lies outside: positive above, negative below."""
        return value - min(max(value, self.low), self.high)


class Truth:
    def __init__(self) -> None:
        self._told = deque([Told(ReferenceMotion(0, 0.0, 0.0), 0, 0)], maxlen=_KEPT)

    @property
    def latest(self) -> ReferenceMotion:
        return self._told[0].motion

    def add(self, told: Told) -> None:
        self._told.appendleft(told)

    def answered(self, stamp: int | None) -> Told | None:
        """The reference whose time a report gives back, as a device on the run's clock does."""
        return next((told for told in self._told if told.motion.at_us == stamp), None)

    def awake_at(self, time: int) -> int:
        last = next((told for told in self._told if told.sent_at <= time), self._told[-1])
        return last.sent_awake

    def at(self, time: int) -> ReferenceMotion:
        last = next((t for t in self._told if t.motion.at_us <= time), self._told[-1]).motion
        distance_m = last.distance_m + last.speed_mps * (time - last.at_us) / SECOND
        return ReferenceMotion(time, distance_m, last.speed_mps)

    def around(self, time: int) -> list[ReferenceMotion]:
        """All that a measurement of that time may rest on, however late the bench told it."""
        motions = [self.at(time)]
        for told in self._told:
            if told.motion.at_us <= time + CYCLE:
                motions.append(told.motion)
            if told.sent_at <= time - _TO_TAKE_IN:
                break
        return motions


class Lag:
    """How far a device on a clock of its own trails the truth.

    Its travel in each second is fitted to `scale * true travel - lag * gain of speed`.
    """

    _ENOUGH = 4.0  # (m/s) squared, of gains of speed that the scale cannot explain

    def __init__(self) -> None:
        self._former: tuple[ReferenceMotion, float] | None = None
        self._tt = self._tg = self._gg = self._tm = self._gm = 0.0

    @property
    def microseconds(self) -> int:
        determinant = self._tt * self._gg - self._tg**2
        if determinant <= self._ENOUGH * self._tt:
            return 0
        return max(round((self._tg * self._tm - self._tt * self._gm) / determinant * SECOND), 0)

    def add(self, truth: ReferenceMotion, measured_m: float) -> None:
        if self._former:
            former, former_m = self._former
            if truth.at_us - former.at_us < SECOND:
                return
            travel, gain = truth.distance_m - former.distance_m, truth.speed_mps - former.speed_mps
            self._tt += travel * travel
            self._tg += travel * gain
            self._gg += gain * gain
            self._tm += travel * (measured_m - former_m)
            self._gm += gain * (measured_m - former_m)
        self._former = truth, measured_m
