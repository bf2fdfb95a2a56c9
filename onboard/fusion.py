"""One distance or speed from the wheel's and the radar's, with bounds that hold the truth."""

from typing import NamedTuple

# The most that the traction control and the slide protection let a wheel slip or slide.
MOST_CREEP_PERCENT = 30.0


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def by_radar(reading: float, claim: float) -> Estimate:
    return _bounded(reading, 1 - claim, 1 + claim)


def by_wheel(reading: float, claim: float, *, may_slip: bool, may_slide: bool) -> Estimate:
    """A driven wheel can only run ahead of the train, and a braked one only behind it."""
    creep = MOST_CREEP_PERCENT / 100
    least, most = (1 - claim) / (1 + creep * may_slip), (1 + claim) / (1 - creep * may_slide)
    return _bounded(reading, least, most)


def fused(wheel: Estimate, radar: Estimate) -> Estimate:
    """What both allow. If that is nothing, either may be the broken one: then all that either does.

    The wheel counts towards the value only while the radar bears it out.
    """
    low, high = max(wheel.low, radar.low), min(wheel.high, radar.high)
    if low > high:
        return Estimate(radar.value, min(wheel.low, radar.low), max(wheel.high, radar.high))
    grips = radar.low <= wheel.value <= radar.high
    value = (wheel.value + radar.value) / 2 if grips else radar.value
    return Estimate(min(max(value, low), high), low, high)


def _bounded(reading: float, least: float, most: float) -> Estimate:
    return Estimate(reading, *sorted((reading * least, reading * most)))
