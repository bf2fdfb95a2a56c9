"""Ceiling, target and release speed monitoring: statuses and commands (3.13.10)."""

from collections.abc import Sequence
from enum import IntEnum
from operator import itemgetter
from typing import NamedTuple

from msgspec import structs

from etcs.dmi import Monitoring, Status, Supervision
from onboard.kernel.position import Front
from onboard.kernel.supervision.fixed_values import Ceiling
from onboard.kernel.supervision.plan import Plan
from onboard.kernel.supervision.release import Release
from onboard.kernel.supervision.targets import Kind, Limits, Motion, Target


class _Exceeded(IntEnum):
    """The most severe limit that the train is over."""

    NOTHING = 0
    INDICATION = 1
    PERMITTED = 2
    WARNING = 3
    SBI = 4
    EBI = 5


_STATUS = (*Status, Status.INTERVENTION)
_T_DISPTTI_S = 14  # A.3.1


class _Approach(NamedTuple):
    """One target as the train stands to it now."""

    target: Target
    front: float
    limits: Limits
    floor: Ceiling  # the speeds under which its limits do not apply

    def exceeded(self, speed: float) -> _Exceeded:
        """Tables 8 and 9, without their ceiling rows."""
        _, front, limits, floor = self
        if speed <= floor.permitted or front <= limits.indication:
            return _Exceeded.NOTHING
        if speed > floor.ebi and front > limits.ebi:
            return _Exceeded.EBI
        if speed > floor.sbi and front > limits.sbi:
            return _Exceeded.SBI
        if speed > floor.warning and front > limits.warning:
            return _Exceeded.WARNING
        return _Exceeded.PERMITTED if front > limits.permitted else _Exceeded.INDICATION


def _over_ceiling(speed: float, ceiling: Ceiling) -> _Exceeded:
    """Table 5."""
    limits_passed = sum(speed > limit for limit in ceiling)
    return _Exceeded(limits_passed + 1) if limits_passed else _Exceeded.NOTHING


class SpeedMonitor:
    def __init__(self) -> None:
        self.service = False
        self.emergency = False
        self.traction_cut_off = False
        self.reason = ""
        self._service_by_emergency = False  # 3.13.10.2.3
        self._monitoring = Monitoring.CEILING
        self._worst = _Exceeded.NOTHING
        self._displayed: Target | None = None  # the MRDT
        self._displayed_before: set[tuple[int, float]] = set()
        self._plan: Plan | None = None

    def shows_stop_at(self, location: float) -> bool:
        """Whether the MRDT is an EOA or an SvL there."""
        shown = self._displayed
        return shown is not None and shown.kind is not Kind.SPEED and shown.location == location

    @property
    def commands_service(self) -> bool:
        return self.service and not self._service_by_emergency

    @property
    def commands_emergency(self) -> bool:
        return self.emergency or (self.service and self._service_by_emergency)

    def supervise(self, plan: Plan, front: Front, motion: Motion) -> Supervision:
        ceiling = plan.model.fixed.ceiling(plan.mrsp.lowest_between(front.min_safe, front.max_safe))
        release = plan.release(front, motion.compensation)
        approaches = [self._approach(each, front, motion, release) for each in plan.targets(front)]
        indicated = [
            each
            for each in approaches
            if motion.speed >= each.floor.permitted and each.front > each.limits.indication
        ]
        self._choose_monitoring(plan, front, motion, approaches, indicated, release)
        if release and self._monitoring is Monitoring.RELEASE:
            self._command_release(motion.speed, release.speed)
        else:
            self._command(plan, motion.speed, ceiling, indicated)
        if self._displayed:
            return self._towards(self._displayed, motion, ceiling, approaches, release)
        result = Supervision(self._monitoring, _STATUS[self._worst], *ceiling)
        return _with_outlook(result, plan, front, motion.speed, approaches, release)

    @staticmethod
    def _approach(
        target: Target, front: Front, motion: Motion, release: Release | None
    ) -> _Approach:
        floor = target.floor
        if release and target.kind is not Kind.SPEED:
            floor = Ceiling(release.speed, release.speed, release.speed, release.speed)
        return _Approach(target, target.supervised_front(front), target.limits(motion), floor)

    def _choose_monitoring(
        self,
        plan: Plan,
        front: Front,
        motion: Motion,
        approaches: Sequence[_Approach],
        indicated: Sequence[_Approach],
        release: Release | None,
    ) -> None:
        """Table 16."""
        shown = self._displayed.key if self._displayed else None
        self._displayed = next((a.target for a in approaches if a.target.key == shown), None)
        if self._displayed is None:
            self._displayed_before.clear()
        is_updated, self._plan = plan is not self._plan, plan
        stays_in_release = (
            self._monitoring is Monitoring.RELEASE
            and self._displayed
            and not (is_updated and indicated)
        )
        if release and (
            stays_in_release
            or front.estimated > release.start_for_estimated
            or front.max_safe > release.start_for_max_safe
        ):
            self._monitoring, self._displayed = Monitoring.RELEASE, plan.final[0]
            return
        if indicated:
            relevant = _most_relevant(indicated, motion)
            if relevant.key not in self._displayed_before:  # 3.13.10.4.5
                self._displayed_before.add(relevant.key)
                self._displayed = relevant
        self._monitoring = Monitoring.TARGET if self._displayed else Monitoring.CEILING

    def _command(
        self, plan: Plan, speed: float, ceiling: Ceiling, indicated: Sequence[_Approach]
    ) -> None:
        """Tables 5 to 12."""
        in_target = self._monitoring is Monitoring.TARGET
        over_ceiling = _over_ceiling(speed, ceiling)
        exceeded = max([over_ceiling, *(each.exceeded(speed) for each in indicated)])
        if exceeded < _Exceeded.PERMITTED:
            self.service = self.traction_cut_off = False
            if speed == 0 or plan.model.national.q_nvemrrls:
                self.emergency = False
            self._worst = _Exceeded.EBI if self.emergency else _Exceeded.NOTHING
            return
        self._worst = max(self._worst, exceeded)
        can_cut_off = in_target and plan.model.train.traction_cut_off_interface
        self.traction_cut_off = can_cut_off and (
            self.traction_cut_off or exceeded >= _Exceeded.WARNING
        )
        if exceeded >= _Exceeded.SBI and not (self.service or self.emergency):
            self.reason = "ceiling speed" if over_ceiling >= _Exceeded.SBI else "target speed"
        if exceeded >= _Exceeded.SBI and not self.service:
            self.service = True
            self._service_by_emergency = not (
                plan.model.service_brake_available
                if in_target
                else plan.model.train.service_brake_interface
            )
        if exceeded is _Exceeded.EBI:
            self.emergency = True

    def _command_release(self, speed: float, release_speed: float) -> None:
        """Tables 13 to 15, with 3.13.10.6.3 and 3.13.10.6.4."""
        self.service = self.traction_cut_off = False
        if speed > release_speed and not self.emergency:
            self.emergency, self.reason = True, "release speed"
        elif speed == 0:
            self.emergency = False
        self._worst = _Exceeded.EBI if self.emergency else _Exceeded.NOTHING

    def _towards(
        self,
        shown: Target,
        motion: Motion,
        ceiling: Ceiling,
        approaches: Sequence[_Approach],
        release: Release | None,
    ) -> Supervision:
        permitted, warning, sbi, ebi = ceiling
        for target, front, _, floor in approaches:  # 3.13.10.4.3, 3.13.10.4.4
            speeds = target.speeds(front, motion)
            permitted = min(permitted, speeds.permitted)
            warning = min(warning, max(speeds.warning, floor.warning))
            sbi = min(sbi, max(speeds.sbi, floor.sbi))
            ebi = min(ebi, max(speeds.ebi, floor.ebi))
        if release and self._monitoring is Monitoring.RELEASE:
            warning = sbi = ebi = release.speed
        return Supervision(
            self._monitoring,
            _STATUS[max(self._worst, _Exceeded.INDICATION)],
            permitted,
            warning,
            sbi,
            ebi,
            target_mps=shown.speed,
            target_distance_m=_target_distance(shown, approaches),
            release_mps=release.speed if release and shown.kind is not Kind.SPEED else None,
            target_at_m=shown.key[0],
        )


def _with_outlook(
    result: Supervision,
    plan: Plan,
    front: Front,
    speed: float,
    approaches: Sequence[_Approach],
    release: Release | None,
) -> Supervision:
    """What ceiling speed monitoring shows of the next target (3.13.10.3.8 to 3.13.10.3.10)."""
    ahead = [
        (each.limits.indication - each.front, each.target)
        for each in approaches
        if speed >= each.floor.permitted
    ]
    if release and speed < release.speed:
        ahead.append((release.start_for_estimated - front.estimated, plan.final[0]))
        ahead.append((release.start_for_max_safe - front.max_safe, plan.final[0]))
    if not ahead:
        return result
    distance, target = min(ahead, key=itemgetter(0))
    result = structs.replace(result, indication_distance_m=distance, target_at_m=target.key[0])
    if plan.model.shows_target_early:
        to_target = _target_distance(target, approaches)
        return structs.replace(result, target_mps=target.speed, target_distance_m=to_target)
    if plan.model.shows_time_to_indication and distance < speed * _T_DISPTTI_S:
        return structs.replace(result, time_to_indication_s=distance / speed)
    return result


def _target_distance(shown: Target, approaches: Sequence[_Approach]) -> float:
    return max(min(_distance_to(a) for a in approaches if a.target.key == shown.key), 0.0)


def _distance_to(approach: _Approach) -> float:
    """3.13.10.4.7 and 3.13.10.4.8."""
    target = approach.target
    if target.kind is Kind.SPEED:
        return target.planned_limits(target.speed).permitted - approach.front
    return target.location - approach.front


def _most_relevant(indicated: Sequence[_Approach], motion: Motion) -> Target:
    """The target with the lowest permitted speed, or one that it masks (3.13.10.4.2)."""
    chosen = min(indicated, key=lambda a: a.target.speeds(a.front, motion).permitted).target
    while True:
        reached_at = chosen.planned_limits(chosen.speed).permitted
        lower = [
            (target.planned_limits(chosen.speed).indication, index, target)
            for index, (target, *_) in enumerate(indicated)
            if target.speed < chosen.speed
        ]
        if not lower or min(lower)[0] >= reached_at:
            return chosen
        chosen = min(lower)[2]
