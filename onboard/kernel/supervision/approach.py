"""How the train stands to its targets (3.13.10.4)."""

import math
from collections.abc import Sequence

from msgspec import Struct

from onboard.kernel.position import Front
from onboard.kernel.supervision.fixed_values import Ceiling
from onboard.kernel.supervision.plan import Targets
from onboard.kernel.supervision.release import Release
from onboard.kernel.supervision.targets import Limits, Motion, Target


class Exceeded:
    """The most severe limit that the train is over. An enum would cost more in each cycle."""

    NOTHING, INDICATION, PERMITTED, WARNING, SBI, EBI = range(6)


class Approach(Struct, frozen=True):
    """One target as the train stands to it now."""

    target: Target
    front: float
    limits: Limits
    floor: Ceiling  # the speeds under which its limits do not apply

    def exceeded(self, speed: float) -> int:
        """Tables 8 and 9, without their ceiling rows."""
        front, limits, floor = self.front, self.limits, self.floor
        if speed <= floor.permitted or front <= limits.indication:
            return Exceeded.NOTHING
        if speed > floor.ebi and front > limits.ebi:
            return Exceeded.EBI
        if speed > floor.sbi and front > limits.sbi:
            return Exceeded.SBI
        if speed > floor.warning and front > limits.warning:
            return Exceeded.WARNING
        return Exceeded.PERMITTED if front > limits.permitted else Exceeded.INDICATION


def approaches_to(
    targets: Targets, front: Front, motion: Motion, release: Release | None
) -> tuple[list[Approach], list[Approach], Approach | None]:
    """The targets in reach, those that are indicated, and the one whose indication comes first."""
    in_reach, indicated, nearest = [], [], None
    speed, max_safe, nearest_m = motion.speed, front.max_safe, math.inf
    for target, earliest in targets:
        is_in_reach = earliest <= max_safe
        if not is_in_reach and earliest - max_safe > nearest_m:
            continue
        floor = release.floor if release and target.is_stop else target.floor
        if not is_in_reach and speed < floor.permitted:
            continue
        approach = Approach(target, target.supervised_front(front), target.limits(motion), floor)
        if is_in_reach:
            in_reach.append(approach)
        if speed >= floor.permitted:
            ahead_m = approach.limits.indication - approach.front
            if ahead_m < nearest_m:
                nearest, nearest_m = approach, ahead_m
            if ahead_m < 0.0:
                indicated.append(approach)
    return in_reach, indicated, nearest


def first_with_key(targets: Targets, key: tuple[int, float]) -> Target | None:
    for target, _ in targets:
        if target.key == key:
            return target
    return None


def target_distance(shown: Target, targets: Targets, front: Front) -> float:
    distance = math.inf
    for target, _ in targets:
        if target.key == shown.key:
            distance = min(distance, target.shown_at - target.supervised_front(front))
    return max(distance, 0.0)


def most_relevant(indicated: Sequence[Approach], motion: Motion) -> Target:
    """The target with the lowest permitted speed, or one that it masks (3.13.10.4.2)."""
    chosen = min(indicated, key=lambda a: a.target.speeds(a.front, motion).permitted).target
    while True:
        lower = [
            (each.target.planned_limits(chosen.speed).indication, index, each.target)
            for index, each in enumerate(indicated)
            if each.target.speed < chosen.speed
        ]
        if not lower or min(lower)[0] >= chosen.shown_at:
            return chosen
        chosen = min(lower)[2]
