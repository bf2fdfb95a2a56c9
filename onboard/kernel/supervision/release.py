"""The release speed, and where its monitoring starts (3.13.9.4)."""

from collections.abc import Sequence

from msgspec import Struct

from etcs.steps import Steps
from etcs.units import from_kmh
from onboard.kernel.position import Front
from onboard.kernel.supervision.fixed_values import Ceiling
from onboard.kernel.supervision.targets import Target

_TOP_SPEED = from_kmh(600)
_PRECISION = from_kmh(0.1)


class Release(Struct, frozen=True):
    speed: float
    start_for_estimated: float  # SBI1 of the EOA
    start_for_max_safe: float  # the lowest SBI2
    floor: Ceiling  # no limit of a stop applies under the release speed

    def distance_from(self, front: Front) -> float:
        """To where its monitoring starts."""
        return min(
            self.start_for_estimated - front.estimated, self.start_for_max_safe - front.max_safe
        )


def calculated_speed(
    targets: Sequence[Target], trip_location: float, compensation: float = 0.0
) -> float:
    """The lowest EBI speed at the place where the train would be tripped (3.13.9.4.8)."""
    return min(_highest_safe_speed(target, trip_location, compensation) for target in targets)


def _highest_safe_speed(target: Target, location: float, compensation: float) -> float:
    low, high = target.speed, _TOP_SPEED
    while high - low > _PRECISION:
        middle = (low + high) / 2
        if target.planned_limits(middle, compensation).ebi >= location:
            low = middle
        else:
            high = middle
    return low


def supervised_release(
    speed: float, eoa: Target, beyond: Sequence[Target], mrsp: Steps, trip_location: float
) -> Release | None:
    """`beyond` holds the SvL, and any other target that limits a calculated release speed."""

    def starting(speed: float) -> Release:
        sbi2 = min(target.planned_limits(speed).sbi for target in beyond)
        return Release(speed, eoa.planned_limits(speed).sbi, sbi2, Ceiling(*[speed] * 4))

    presumed = starting(speed)
    start = min(presumed.start_for_estimated, presumed.start_for_max_safe)
    speed = min(speed, mrsp.lowest_between(start, trip_location))  # 3.13.9.4.9
    return starting(speed) if speed > 0 else None
