"""The signals that only devices send and get."""

from etcs.component import Signal


class OdometerReport(Signal, frozen=True, omit_defaults=True):
    """Odometer to bench: whatever it can tell. Positive is towards cab A.

    Its clock and its counters may start anywhere, and wrap or restart. The two amounts only grow,
    as in `Odometry`.
    """

    device_us: int | None = None  # when it was measured, on the device's own clock
    distance_m: float | None = None
    pulses: int | None = None
    speed_mps: float | None = None
    over_reading_m: float | None = None
    under_reading_m: float | None = None
    speed_error_mps: float | None = None
    acceleration_mps2: float | None = None


class ReferenceMotion(Signal, frozen=True):
    """Bench to an odometer under test: the truth, every cycle. Distance counts from the start."""

    at_us: int
    distance_m: float
    speed_mps: float
