"""The odometry unit: from sensor readings to distance, speed and their confidence."""

from etcs.component import Component
from etcs.signals import Odometry, WheelReading
from etcs.units import SECOND
from onboard.accuracy import DISTANCE_PERCENT, speed_tolerance


class OdometryUnit(Component):
    def __init__(self, claimed_percent: float = DISTANCE_PERCENT) -> None:
        super().__init__()
        self._doubt_per_metre = claimed_percent / 100
        self._doubt_m = 0.0
        self._last: WheelReading | None = None
        self.handlers = {WheelReading: self._on_reading}

    def _on_reading(self, now: int, reading: WheelReading) -> None:
        last, self._last = self._last or reading, reading
        self._doubt_m += abs(reading.distance_m - last.distance_m) * self._doubt_per_metre
        elapsed = (reading.measured_us - last.measured_us) / SECOND
        speed = reading.speed_mps
        self.emit(
            Odometry(
                reading.measured_us,
                reading.distance_m,
                self._doubt_m,
                self._doubt_m,
                speed,
                speed_tolerance(abs(speed)) if speed else 0.0,
                (speed - last.speed_mps) / elapsed if elapsed > 0 else 0.0,
            )
        )
