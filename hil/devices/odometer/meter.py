"""From whatever an odometer tells to a whole measurement, counted from the run's start."""

from collections.abc import Callable

from msgspec import structs

from etcs.signals import Odometry
from etcs.units import NEVER, SECOND, to_kmh
from hil.devices.odometer.clock import DeviceClock, Timing
from hil.devices.odometer.counters import FASTEST_MPS, Amount, Travel
from hil.devices.odometer.rates import DerivedAcceleration, DerivedSpeed
from hil.devices.odometer.settings import OdometerSettings
from hil.devices.signals import OdometerReport
from onboard.accuracy import speed_tolerance

_RANGES = {
    "device_us": (-(2**63), 2**64),
    "distance_m": (-1e10, 1e10),
    "pulses": (-(2**63), 2**64),
    "speed_mps": (-FASTEST_MPS, FASTEST_MPS),
    "over_reading_m": (0, 1e9),
    "under_reading_m": (0, 1e9),
    "speed_error_mps": (0, FASTEST_MPS),
    "acceleration_mps2": (-20, 20),
}
_SPEED_HOLDS = 1_500_000  # where speed and distance come in separate reports
_STEP_MPS, _STEP_MPS2 = 1.5, 4.0  # no train changes its speed by more
_DISTANCE_RESOLUTION_M = 0.01


class Meter:
    """`note` takes a subject and a text."""

    def __init__(self, settings: OdometerSettings, note: Callable[[int, str, str], None]) -> None:
        self.clock = DeviceClock()
        self._settings = settings
        self._note = note
        self._travel = Travel()
        self._over, self._under = Amount(), Amount()
        self._derived_speed = DerivedSpeed()
        self._derived_acceleration = DerivedAcceleration()
        self._time = 0  # the sum of the steps between reports: free of the clock's corrections
        self._speed: float | None = None
        self._speed_told_at = -NEVER
        self._counts_distance = False  # so that pulses are passed over

    def usable(self, now: int, report: OdometerReport) -> OdometerReport | None:
        """The report without what cannot be believed; None if that leaves no motion."""
        for name, (low, high) in _RANGES.items():
            if (value := getattr(report, name)) is not None and not low <= value <= high:
                self._note(now, name, f"{name} of {value!s:.24} is absurd, and is passed over")
                report = structs.replace(report, **{name: None})
        self._counts_distance |= report.distance_m is not None
        if report.pulses is not None and (self._counts_distance or not self._pulse_m):
            if not self._counts_distance:
                text = "pulses are passed over: set `odometer: {metres_per_pulse: ...}` in the rig"
                self._note(now, "", text)
            report = structs.replace(report, pulses=None)
        if report.distance_m is None and report.pulses is None and report.speed_mps is None:
            return None
        return None if self.clock.is_overtaken(now, report.device_us) else report

    def measure(self, now: int, report: OdometerReport) -> Odometry:
        timing = self.clock.read(now, report.device_us)
        if timing.has_restarted:
            self._note(now, "clock", "the device's clock has restarted or leapt")
        elapsed = 0 if self._speed is None else timing.elapsed
        self._time += elapsed
        before_m, former = self._travel.distance_m, self._speed or 0.0
        speed = former if report.speed_mps is None else report.speed_mps
        # A step counts from when it is told, so that the train does not leap.
        is_step = self._is_step(speed, elapsed)
        self._travel.reckon(former if is_step else (former + speed) / 2, elapsed)
        has_jumped = self._count(now, report, timing, max(former, speed, key=abs))
        distance_m = self._travel.distance_m
        if report.speed_mps is not None:
            self._speed_told_at = self._time
        elif self._time - self._speed_told_at > _SPEED_HOLDS:
            resolution_m = _DISTANCE_RESOLUTION_M if report.pulses is None else self._pulse_m
            is_stamped = report.device_us is not None
            speed = self._derived_speed.add(
                self._time, distance_m, resolution_m, is_stamped=is_stamped
            )
            speed = min(max(speed, -FASTEST_MPS), FASTEST_MPS)
            is_step = self._is_step(speed, elapsed)
        if is_step:
            text = f"the speed steps from {to_kmh(former):.1f} to {to_kmh(speed):.1f} km/h"
            self._note(now, "step", f"{text} in {elapsed / SECOND:.2f} s")
        self._speed = speed
        assumed_m = abs(distance_m - before_m) * self._settings.claimed_percent / 100
        self._over.grow(report.over_reading_m, assumed_m, has_restarted=has_jumped)
        self._under.grow(report.under_reading_m, assumed_m, has_restarted=has_jumped)
        acceleration = self._derived_acceleration.add(self._time, speed, is_step=is_step)
        tolerance = speed_tolerance(abs(speed)) if speed else 0.0
        return Odometry(
            timing.at,
            distance_m,
            self._over.metres,
            self._under.metres,
            speed,
            tolerance if report.speed_error_mps is None else report.speed_error_mps,
            acceleration if report.acceleration_mps2 is None else report.acceleration_mps2,
        )

    @property
    def _pulse_m(self) -> float:
        return self._settings.metres_per_pulse or 0.0

    def _is_step(self, speed: float, elapsed: int) -> bool:
        most = _STEP_MPS + _STEP_MPS2 * elapsed / SECOND
        return self._speed is not None and abs(speed - self._speed) > most

    def _count(self, now: int, report: OdometerReport, timing: Timing, speed: float) -> bool:
        """Whether the counter has jumped."""
        if report.pulses is not None:
            turn = 1 << self._settings.counter_bits
            pulses = (report.pulses + turn // 2) % turn - turn // 2
            reading_m, wraps_at_m = pulses * self._pulse_m, turn * self._pulse_m
            causes = "a restart, or counter_bits is wrong"
        elif report.distance_m is not None:
            reading_m, wraps_at_m, causes = report.distance_m, None, "a restart or a wrap"
        else:
            return False
        jump_m = self._travel.count(reading_m, wraps_at_m, speed, is_suspect=timing.has_restarted)
        if jump_m is not None:
            text = f"the counter jumps by {jump_m:+.1f} m ({causes}); the speed bridges it"
            self._note(now, "counter", text)
        return jump_m is not None
