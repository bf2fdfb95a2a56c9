"""Traction and brakes: how the forces follow the lever and the brake lines."""

import math
from collections import deque

from etcs.signals import BrakeLines
from etcs.units import SECOND, from_kmh, microseconds
from hil.world.train import Train
from onboard.kernel.supervision.performance import nominal_performance

_DEAD_SHARE = 0.15  # of the equivalent build-up time, before the force begins to rise
_TRACTION_RISE_S = 1.0
_DYNAMIC_BRAKE_MPS2 = 0.3  # the driver's quick brake, blended with the air brake
_SURPLUS_AT_TOP_SPEED = 0.5  # of the starting acceleration


def resistance(speed: float) -> float:
    """The Davis formula, as a deceleration."""
    return 0.01 + 2e-4 * speed + 2e-5 * speed * speed


class _Actuator:
    """A level from 0 to 1 that follows its demand after a dead time, at a limited rate."""

    def __init__(self, dead_s: float, rise_s: float, fall_s: float, level: float = 0.0) -> None:
        self._dead = microseconds(dead_s)
        self._rise = 1 / rise_s if rise_s else math.inf
        self._fall = 1 / fall_s if fall_s else math.inf
        self._level = self._demand = level
        self._coming: deque[tuple[int, float]] = deque()

    @classmethod
    def air_brake(cls, equivalent_s: float, level: float = 0.0) -> "_Actuator":
        """Dead time plus half the rise is the equivalent build-up time (3.13.2.2.3.2.4)."""
        rise_s = 2 * (1 - _DEAD_SHARE) * equivalent_s
        return cls(_DEAD_SHARE * equivalent_s, rise_s, rise_s / 2, level)

    def demand(self, now: int, level: float) -> None:
        self._coming.append((now + self._dead, level))

    def mean_level(self, start: int, end: int) -> float:
        while self._coming and self._coming[0][0] < end:
            self._demand = self._coming.popleft()[1]
        before = self._level
        if before == self._demand:
            return before
        gap, elapsed = self._demand - before, (end - start) / SECOND
        self._level += (
            min(gap, self._rise * elapsed) if gap > 0 else max(gap, -self._fall * elapsed)
        )
        return (before + self._level) / 2


class Drive:
    def __init__(self, train: Train, lever: float) -> None:
        self.performance = performance = nominal_performance(train)
        top_speed = from_kmh(train.max_kmh)
        self._service_at_rest = performance.service.at(0)
        self._asked: tuple[float, BrakeLines] | None = None
        self._start_acceleration = train.acceleration_mps2
        surplus = _SURPLUS_AT_TOP_SPEED * train.acceleration_mps2
        self._power = (surplus + resistance(top_speed)) * top_speed
        self._traction = _Actuator(0, _TRACTION_RISE_S, train.traction_cut_off_s)
        self._dynamic = _Actuator(0, _TRACTION_RISE_S, _TRACTION_RISE_S)
        self._service = _Actuator.air_brake(performance.service_build_up_s, max(-lever, 0))
        self._emergency = _Actuator.air_brake(performance.emergency_build_up_s)

    def full_traction(self, speed: float) -> float:
        return min(self._start_acceleration, self._power / max(speed, 0.1))

    def control(self, now: int, lever: float, lines: BrakeLines) -> None:
        """`lever` runs from -1, full service brake, to 1. Any brake line cuts the traction."""
        if (lever, lines) == self._asked:
            return
        self._asked = lever, lines
        is_cut = lines.service or lines.emergency or lines.traction_cut_off
        braking = max(-lever, 0)
        self._traction.demand(now, 0 if is_cut else max(lever, 0))
        self._dynamic.demand(now, min(braking * self._service_at_rest / _DYNAMIC_BRAKE_MPS2, 1))
        self._service.demand(now, 1 if lines.service else braking)
        self._emergency.demand(now, lines.emergency)

    def forces(self, start: int, end: int, speed: float) -> tuple[float, float]:
        """The mean traction and braking over an interval, as accelerations."""
        traction = braking = 0.0
        by_dynamic = self._dynamic.mean_level(start, end)
        by_service = self._service.mean_level(start, end)
        if by_dynamic or by_service:
            service = self.performance.service.at(speed)
            dynamic = _DYNAMIC_BRAKE_MPS2 * service / self._service_at_rest
            braking = max(by_dynamic * dynamic, by_service * service)
        if level := self._emergency.mean_level(start, end):
            braking = max(braking, level * self.performance.emergency.at(speed))
        if level := self._traction.mean_level(start, end):
            traction = level * self.full_traction(speed)
        return traction, braking
