"""From an odometer's reports to odometry on the run's clock, counted from the run's start."""

from etcs.component import Component
from etcs.signals import Odometry
from etcs.units import SECOND
from hil.devices.odometer.settings import OdometerSettings
from hil.devices.signals import OdometerReport
from onboard.accuracy import speed_tolerance


class Conditioner(Component):
    def __init__(self, settings: OdometerSettings) -> None:
        super().__init__()
        self._settings = settings
        self._report: OdometerReport | None = None
        self._odometry = Odometry(0, 0, 0, 0, 0, 0, 0)
        self.handlers = {OdometerReport: self._on_report}

    def _on_report(self, now: int, report: OdometerReport) -> None:
        former, self._report, last = self._report or report, report, self._odometry
        elapsed = (now - last.measured_us) / SECOND
        if report.distance_m is not None and former.distance_m is not None:
            travel = report.distance_m - former.distance_m
        else:
            travel = (last.speed_mps + (report.speed_mps or 0.0)) / 2 * elapsed
        speed = report.speed_mps
        if speed is None:
            speed = travel / elapsed if elapsed else last.speed_mps
        doubt = abs(travel) * self._settings.claimed_percent / 100
        self._odometry = Odometry(
            now,
            last.distance_m + travel,
            last.over_reading_m + doubt,
            last.under_reading_m + doubt,
            speed,
            speed_tolerance(abs(speed)) if speed else 0.0,
            report.acceleration_mps2 or 0.0,
        )
        self.emit(self._odometry)
