"""The driver's hand on the lever."""

import math

from etcs.dmi import Display, Supervision
from etcs.signals import BrakeLines
from etcs.units import SECOND, from_kmh
from hil.world.drive import Drive, resistance
from hil.world.train import Train
from hil.world.vehicle import PARKED_LEVER

_MARGIN = from_kmh(2)  # under the permitted speed
_RELEASE_MARGIN = from_kmh(4)
_CRAWL = from_kmh(4)
_STOP_SHORT_M = 4.0
_NO_LINES = BrakeLines()


class Driving:
    def __init__(self, train: Train) -> None:
        self.lever = PARKED_LEVER
        self._feel = Drive(train, PARKED_LEVER)  # what the driver expects of each lever position
        self._foresight_s = 2 + 0.4 * self._feel.performance.service_build_up_s
        self._comfortable_braking = 0.45 * self._feel.performance.service.at(0)
        self._at = 0
        self._expected_speed = 0.0
        self._drift = 0.0  # the acceleration that the lever does not explain: the slope

    def drive(self, now: int, display: Display | None, hold_mps: float | None) -> None:
        speed = display.speed_mps if display else 0.0
        is_braked = display is not None and display.brake_commanded
        self._sense(now, speed)
        if display is None or display.supervision is None:
            wanted = None
        elif hold_mps is not None:
            wanted = (hold_mps - speed) / 2 if hold_mps > 0 else None
        else:
            wanted = self._wanted_acceleration(speed, display.supervision, display.eoa_distance_m)
        self.lever = self._lever_for(wanted, speed)
        self._feel.control(now, self.lever, BrakeLines(service=True) if is_braked else _NO_LINES)

    def _sense(self, now: int, speed: float) -> None:
        start, self._at = self._at, now
        if now <= start:
            return
        elapsed = min((now - start) / SECOND, 0.4)
        traction, braking = self._feel.forces(start, now, speed)
        if speed == 0 and braking > 0:
            self._expected_speed = 0.0
            return
        self._expected_speed += (traction - braking - resistance(speed) + self._drift) * elapsed
        surprise = speed - self._expected_speed
        self._expected_speed += 2 * surprise * elapsed
        self._drift = min(max(self._drift + surprise * elapsed, -0.6), 0.6)

    def _wanted_acceleration(
        self, speed: float, shown: Supervision, eoa_m: float | None
    ) -> float | None:
        """None: stop, and stay."""
        permitted, target, distance = shown.permitted_mps, shown.target_mps, shown.target_distance_m
        horizon = 2.0
        if target is not None and distance is not None and target < permitted:
            # The permitted speed is falling: aim at where it will be when the brakes have answered.
            horizon = self._foresight_s
            used_up = min(speed * horizon / max(distance, 0.1), 1)
            permitted -= (permitted - target) * used_up
        aim = permitted - min(_MARGIN, 0.15 * permitted)
        if shown.release_mps and eoa_m is not None and distance is not None:
            # The permitted speed ends short of the EOA. The release speed covers the rest.
            under_release = max(shown.release_mps - _RELEASE_MARGIN, shown.release_mps / 2)
            aim = max(aim, min(_CRAWL + (eoa_m - distance) / 8, under_release))
        stop_m = eoa_m if eoa_m is not None else distance if target == 0 else None
        wanted = (aim - speed) / horizon
        if stop_m is not None:
            if stop_m < _STOP_SHORT_M + (0 if speed else 4):
                return None
            wanted = min(wanted, self._stopping(speed, stop_m - _STOP_SHORT_M))
        return wanted if aim > 0.1 else None

    def _stopping(self, speed: float, distance_m: float) -> float:
        """Keep under the speed from which a gentle stop fits, after the brakes' delay."""
        lag, braking = self._foresight_s / 2, self._comfortable_braking
        coming_m = max(distance_m - speed * lag, 0)
        allowed = math.sqrt((braking * lag) ** 2 + 2 * braking * coming_m) - braking * lag + 0.3
        return (allowed - speed) / lag

    def _lever_for(self, wanted: float | None, speed: float) -> float:
        if wanted is None:
            return -1.0 if speed > _CRAWL else PARKED_LEVER
        force = wanted + resistance(speed) - self._drift
        most = (
            self._feel.full_traction(speed)
            if force > 0
            else self._feel.performance.service.at(speed)
        )
        return round(min(max(force / most, -1), 1), 2)
