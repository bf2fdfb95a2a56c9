"""The odometry samples that the kernel holds."""

from collections import deque
from math import hypot

from etcs.plausibility import LARGEST_QUANTITY
from etcs.signals import Odometry
from etcs.units import MILLISECOND, SECOND
from onboard.dead_reckoning import reading_at

LONGEST_SILENCE = 1 * SECOND
_BTM_LATENCY = 300 * MILLISECOND


def is_plausible(sample: Odometry) -> bool:
    """False for NaN too."""
    return (
        hypot(
            sample.distance_m,
            sample.over_reading_m,
            sample.under_reading_m,
            sample.speed_mps,
            sample.speed_error_mps,
            sample.acceleration_mps2,
        )
        <= LARGEST_QUANTITY
    )


class Odometer:
    def __init__(self) -> None:
        self.heard_at = 0
        self._samples = deque([Odometry(0, 0, 0, 0, 0, 0, 0)], maxlen=1000)

    def add(self, now: int, sample: Odometry) -> None:
        """An implausible sample counts as silence."""
        if not is_plausible(sample):
            return
        self.heard_at = now
        samples, settled_at = self._samples, now - _BTM_LATENCY
        samples.append(sample)
        while len(samples) > 1 and samples[1].measured_us <= settled_at:
            samples.popleft()

    def reading(self, now: int) -> Odometry:
        latest = self._samples[-1]
        if now <= latest.measured_us or not latest.speed_mps:
            return latest
        return reading_at(latest, min(now, latest.measured_us + LONGEST_SILENCE))

    @property
    def settled(self) -> Odometry:
        """A reading so old that every balise before it has been reported.

        A balise counts as missed only from here, since its report may trail the odometry.
        """
        return self._samples[0]
