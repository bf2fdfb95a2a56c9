"""The driver's hand on the lever."""

import math

from msgspec import Struct

from etcs.dmi import Supervision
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


class Aim(Struct, frozen=True):
    """What the driver drives by. The lowest limit wins."""

    shown: Supervision | None = None
    end_m: float | None = None  # to a place that the train must stop short of
    own_mps: float | None = None  # a speed to run at
    spot_m: float | None = None  # to a place that the train should stop on
    creeps: bool = False  # past the EOA, under the release speed


class Driving:
    def __init__(self, train: Train) -> None:
        self.lever = PARKED_LEVER
        self._feel = Drive(train, PARKED_LEVER)  # what the driver expects of each lever position
        self.foresight_s = 2 + 0.4 * self._feel.performance.service_build_up_s
        self.comfortable_mps2 = 0.45 * self._feel.performance.service.at(0)
        self._at = 0
        self._heading = 0
        self._expected_speed = 0.0
        self._drift = 0.0  # the acceleration that the lever does not explain: the slope

    def head(self, heading: int) -> None:
        """Turning round makes a climb a descent."""
        self._drift *= self._heading * heading
        self._heading = heading

    def drive(self, now: int, speed: float, aim: Aim | float | None, *, is_braked: bool) -> None:
        """`aim` may be a position of the lever. None: stop, and stay."""
        self._sense(now, speed)
        if isinstance(aim, Aim):
            self.lever = self._lever_for(self._wanted_acceleration(speed, aim), speed)
        else:
            self.lever = self._lever_for(None, speed) if aim is None else aim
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

    def _wanted_acceleration(self, speed: float, aim: Aim) -> float | None:
        """None: stop, and stay."""
        wanted, end_m = math.inf, aim.end_m
        if shown := aim.shown:
            aimed, horizon = self._under_supervision(speed, shown, aim)
            if aimed <= 0.1:
                return None
            wanted = (aimed - speed) / horizon
            if end_m is None and shown.target_mps == 0:
                end_m = shown.target_distance_m
        if aim.own_mps is not None:
            if aim.own_mps <= 0:
                return None
            wanted = min(wanted, (aim.own_mps - speed) / 2)
        if end_m is not None and not aim.creeps:
            if end_m < _STOP_SHORT_M + (0 if speed else 4):
                return None
            wanted = min(wanted, self._stopping(speed, end_m - _STOP_SHORT_M))
        if aim.spot_m is not None:
            wanted = min(wanted, self._stopping(speed, aim.spot_m))
        return wanted

    def _under_supervision(self, speed: float, shown: Supervision, aim: Aim) -> tuple[float, float]:
        """The speed to aim at, and in how many seconds."""
        permitted, target, distance = shown.permitted_mps, shown.target_mps, shown.target_distance_m
        horizon = 2.0
        if target is not None and distance is not None and target < permitted:
            # The permitted speed is falling: aim at where it will be when the brakes have answered.
            horizon = self.foresight_s
            used_up = min(speed * horizon / max(distance, 0.1), 1)
            permitted -= (permitted - target) * used_up
        aimed = permitted - min(_MARGIN, 0.15 * permitted)
        if shown.release_mps and aim.end_m is not None and distance is not None:
            # The permitted speed ends short of the EOA. The release speed covers the rest.
            under_release = max(shown.release_mps - _RELEASE_MARGIN, shown.release_mps / 2)
            approach = math.inf if aim.creeps else _CRAWL + (aim.end_m - distance) / 8
            aimed = max(aimed, min(approach, under_release))
        return aimed, horizon

    def _stopping(self, speed: float, distance_m: float) -> float:
        """Keep under the speed from which a gentle stop fits, after the brakes' delay."""
        lag, braking = self.foresight_s / 2, self.comfortable_mps2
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
