"""An odometer reading for a moment between two samples."""

from etcs.signals import Odometry
from etcs.units import SECOND
from onboard.accuracy import DISTANCE_PERCENT

_UNFORESEEN_ACCELERATION = 2.0


def reading_at(sample: Odometry, time_us: int) -> Odometry:
    """The sample carried forward or back at its speed, with the doubt that this adds."""
    elapsed = (time_us - sample.measured_us) / SECOND
    if not elapsed:
        return sample
    travel = sample.speed_mps * elapsed
    doubt = abs(travel) * DISTANCE_PERCENT / 100 + _UNFORESEEN_ACCELERATION * elapsed**2 / 2
    growth = doubt if elapsed > 0 else -doubt
    return Odometry(
        time_us,
        sample.distance_m + travel,
        sample.over_reading_m + growth,
        sample.under_reading_m + growth,
        sample.speed_mps,
        sample.speed_error_mps,
        sample.acceleration_mps2,
    )
