"""From an odometer's reports to the odometry that the kernel, the BTM and the world get."""

from collections import deque
from statistics import median_high

from etcs.component import CYCLE, Component, Tick
from etcs.signals import Notice, Odometry
from etcs.units import MILLISECOND, NEVER, SECOND
from hil.devices.odometer.meter import Meter
from hil.devices.odometer.settings import OdometerSettings
from hil.devices.signals import OdometerReport
from onboard.dead_reckoning import reading_at

_BRIDGE_EVERY = 500 * MILLISECOND
_LONGEST_PERIOD = 2 * SECOND
_NOTES_EVERY = 1 * SECOND
_LEAP_M, _JITTER_S = 1.0, 0.1


class Conditioner(Component):
    """Each report yields its odometry at once.

    The kernel takes a second of silence for a fault, so the pause that is usual for a slow device
    is bridged by dead reckoning. An unusual pause is not.
    """

    def __init__(self, settings: OdometerSettings) -> None:
        super().__init__()
        self._is_source = not settings.under_test
        self._meter = Meter(settings, self._note)
        self._measured = self._sent = Odometry(0, 0, 0, 0, 0, 0, 0)
        self._leaps_m = 0.0
        self._heard_at: int | None = None
        self._periods = deque([1 * SECOND], maxlen=5)
        self._quiet_until: dict[str, int] = {}
        self.due = _BRIDGE_EVERY
        self.handlers = {OdometerReport: self._on_report, Tick: self._on_tick}

    def _on_report(self, now: int, report: OdometerReport) -> None:
        if usable := self._meter.usable(now, report):
            self._on_measurement(now, usable, self._meter.measure(now, usable))

    def _on_measurement(self, now: int, report: OdometerReport, measured: Odometry) -> None:
        self._measured = measured
        self._pass_on(measured.measured_us)
        if self._heard_at is None or now - self._heard_at >= CYCLE // 2:  # not within a burst
            if self._heard_at is not None:
                self._periods.append(now - self._heard_at)
            self._heard_at = now
        self._plan_bridge(now)

    def _on_tick(self, now: int, _: Tick) -> None:
        self._pass_on(now)
        self._plan_bridge(now)

    def _plan_bridge(self, now: int) -> None:
        expected = (self._heard_at or 0) + min(median_high(self._periods), _LONGEST_PERIOD)
        self.due = now + _BRIDGE_EVERY if now + _BRIDGE_EVERY < expected - CYCLE else NEVER

    def _pass_on(self, at: int) -> None:
        """Neither time nor the amounts run backwards."""
        sent, sample = self._sent, self._measured
        at = max(at, sent.measured_us)
        if sample.speed_mps:
            sample = reading_at(sample, at)
        # The world has run on from the former sample, and is out by as much as this one leaps.
        leap_m = abs(sample.distance_m - reading_at(sent, at).distance_m)
        jitter_m = min(abs(sent.speed_mps), abs(sample.speed_mps)) * _JITTER_S
        if self._is_source and leap_m > _LEAP_M + jitter_m:
            self._leaps_m += leap_m
        self._sent = Odometry(
            at,
            sample.distance_m,
            max(sample.over_reading_m + self._leaps_m, sent.over_reading_m),
            max(sample.under_reading_m + self._leaps_m, sent.under_reading_m),
            sample.speed_mps,
            sample.speed_error_mps,
            sample.acceleration_mps2,
        )
        self.emit(self._sent)

    def _note(self, now: int, subject: str, text: str) -> None:
        """At most one a second on each subject. What has none is said once."""
        if now >= self._quiet_until.get(subject, 0):
            self._quiet_until[subject] = now + _NOTES_EVERY if subject else NEVER
            self.emit(Notice("odometer", text))
