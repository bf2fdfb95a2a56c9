"""The odometry unit: from sensor readings to distance, speed and their confidence."""

from etcs.component import Component
from etcs.signals import Odometry, WheelReading
from etcs.units import SECOND
from onboard.accuracy import DISTANCE_PERCENT, speed_tolerance
from onboard.fusion import Estimate, by_radar, by_wheel, fused

_SMOOTHING_S = 1.0  # of the acceleration, where the speed is fused


class OdometryUnit(Component):
    """The claims are how far each sensor may be out, as a share of its reading."""

    def __init__(
        self, claimed_percent: float = DISTANCE_PERCENT, radar_percent: float | None = None
    ) -> None:
        super().__init__()
        self._wheel_claim = claimed_percent / 100
        self._has_radar = radar_percent is not None
        self._radar_claim = (radar_percent or 0.0) / 100
        self._correction_m = 0.0  # to the wheel's distance
        self._over_m = self._under_m = 0.0
        self._speed = self._acceleration = 0.0
        self._last: WheelReading | None = None
        self.handlers = {WheelReading: self._on_reading}

    def _on_reading(self, now: int, reading: WheelReading) -> None:
        last, self._last = self._last or reading, reading
        turned_m = reading.distance_m - last.distance_m
        elapsed = (reading.measured_us - last.measured_us) / SECOND
        if reading.speed_mps * last.speed_mps < 0:  # it turned round unseen, and may have erred
            unseen_m = max(abs(reading.speed_mps), abs(last.speed_mps)) * abs(elapsed)
            self._over_m += unseen_m
            self._under_m += unseen_m
        if self._has_radar or reading.may_slip or reading.may_slide:
            speed, speed_error = self._fuse(last, reading, turned_m)
            elapsed = max(elapsed, 0.0)
            gain = speed - self._speed if elapsed else 0.0
            acceleration = (self._acceleration * _SMOOTHING_S + gain) / (_SMOOTHING_S + elapsed)
        else:
            doubt_m = abs(turned_m) * self._wheel_claim
            self._over_m += doubt_m
            self._under_m += doubt_m
            speed = reading.speed_mps
            speed_error = speed_tolerance(abs(speed)) if speed else 0.0
            acceleration = (speed - self._speed) / elapsed if elapsed > 0 else 0.0
        self._speed, self._acceleration = speed, acceleration
        self.emit(
            Odometry(
                reading.measured_us,
                reading.distance_m + self._correction_m,
                self._over_m,
                self._under_m,
                speed,
                speed_error,
                acceleration,
            )
        )

    def _fuse(
        self, last: WheelReading, reading: WheelReading, turned_m: float
    ) -> tuple[float, float]:
        """Counts the travel, and returns the speed with its error."""
        seen_m = None
        if reading.radar_m is not None and last.radar_m is not None:
            seen_m = reading.radar_m - last.radar_m
        travel = self._estimate(reading, turned_m, seen_m)
        self._correction_m += travel.value - turned_m
        self._over_m += travel.value - travel.low
        self._under_m += travel.high - travel.value
        speed, low, high = self._estimate(reading, reading.speed_mps, reading.radar_mps)
        return speed, max(speed - low, high - speed, speed_tolerance(abs(speed)) if speed else 0.0)

    def _estimate(self, reading: WheelReading, wheel: float, radar: float | None) -> Estimate:
        estimate = by_wheel(
            wheel, self._wheel_claim, may_slip=reading.may_slip, may_slide=reading.may_slide
        )
        return estimate if radar is None else fused(estimate, by_radar(radar, self._radar_claim))
