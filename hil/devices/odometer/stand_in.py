"""What turns the emulated sensors and odometry unit into a device."""

from etcs.component import Component
from etcs.signals import Odometry
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.world.vehicle import TrueMotion


class OdometerShell(Component):
    def __init__(self, start_m: float, metres_per_pulse: float | None) -> None:
        super().__init__()
        self._start_m = start_m
        self._pulse_m = metres_per_pulse
        self.handlers = {ReferenceMotion: self._on_reference, Odometry: self._on_odometry}

    def _on_reference(self, now: int, truth: ReferenceMotion) -> None:
        self.emit(TrueMotion(truth.at_us, self._start_m + truth.distance_m, truth.speed_mps))

    def _on_odometry(self, now: int, sample: Odometry) -> None:
        self.emit(
            OdometerReport(
                sample.measured_us,
                sample.distance_m,
                round(sample.distance_m / self._pulse_m) if self._pulse_m else None,
                sample.speed_mps,
                sample.over_reading_m,
                sample.under_reading_m,
                sample.speed_error_mps,
                sample.acceleration_mps2,
            )
        )
