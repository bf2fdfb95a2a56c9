"""Ceiling, target and release speed monitoring: statuses and commands (3.13.10)."""

import math
from collections.abc import Sequence

from msgspec.structs import astuple, replace

from etcs.dmi import Monitoring, Status, Supervision
from onboard.kernel.position import Front
from onboard.kernel.supervision.approach import (
    Approach,
    Exceeded,
    approaches_to,
    first_with_key,
    most_relevant,
    target_distance,
)
from onboard.kernel.supervision.fixed_values import Ceiling
from onboard.kernel.supervision.plan import Plan
from onboard.kernel.supervision.release import Release
from onboard.kernel.supervision.targets import Motion, Target

_STATUS = (*Status, Status.INTERVENTION)
_T_DISPTTI_S = 14  # A.3.1


def _over_ceiling(speed: float, ceiling: Ceiling) -> int:
    """Table 5."""
    if speed <= ceiling.permitted:
        return Exceeded.NOTHING
    return Exceeded.INDICATION + sum(speed > limit for limit in astuple(ceiling))


class SpeedMonitor:
    def __init__(self) -> None:
        self.service = False
        self.emergency = False
        self.traction_cut_off = False
        self.reason = ""
        self._service_by_emergency = False  # 3.13.10.2.3
        self._monitoring = Monitoring.CEILING
        self._worst = Exceeded.NOTHING
        self._displayed: Target | None = None  # the MRDT
        self._displayed_before: set[tuple[int, float]] = set()
        self._plan: Plan | None = None

    def shows_stop_at(self, location: float) -> bool:
        """Whether the MRDT is an EOA or an SvL there."""
        shown = self._displayed
        return shown is not None and shown.is_stop and shown.location == location

    @property
    def commands_service(self) -> bool:
        return self.service and not self._service_by_emergency

    @property
    def commands_emergency(self) -> bool:
        return self.emergency or (self.service and self._service_by_emergency)

    def supervise(self, plan: Plan, front: Front, motion: Motion) -> Supervision:
        ceiling, release = plan.ceiling(front), plan.release(front, motion.compensation)
        targets = plan.targets(front, motion, ceiling)
        approaches, indicated, nearest = approaches_to(targets, front, motion, release)
        if self._displayed:
            self._displayed = first_with_key(targets, self._displayed.key)
        self._choose_monitoring(plan, front, motion, indicated, release)
        if release and self._monitoring is Monitoring.RELEASE:
            self._command_release(motion.speed, release.speed)
        else:
            self._command(plan, motion.speed, ceiling, indicated)
        if shown := self._displayed:
            distance = target_distance(shown, targets, front)
            return self._towards(shown, distance, motion, ceiling, approaches, release)
        return self._under_ceiling(plan, front, motion, ceiling, nearest, release)

    def _choose_monitoring(
        self,
        plan: Plan,
        front: Front,
        motion: Motion,
        indicated: Sequence[Approach],
        release: Release | None,
    ) -> None:
        """Table 16."""
        if self._displayed is None:
            self._displayed_before.clear()
        is_updated, self._plan = plan is not self._plan, plan
        stays_in_release = (
            self._displayed
            and self._monitoring is Monitoring.RELEASE
            and not (is_updated and indicated)
        )
        if release and (stays_in_release or release.distance_from(front) < 0):
            self._monitoring, self._displayed = Monitoring.RELEASE, plan.final[0]
            return
        if indicated and not self._displayed_before.issuperset([a.target.key for a in indicated]):
            relevant = most_relevant(indicated, motion)
            if relevant.key not in self._displayed_before:  # 3.13.10.4.5
                self._displayed_before.add(relevant.key)
                self._displayed = relevant
        self._monitoring = Monitoring.TARGET if self._displayed else Monitoring.CEILING

    def _command(
        self, plan: Plan, speed: float, ceiling: Ceiling, indicated: Sequence[Approach]
    ) -> None:
        """Tables 5 to 12."""
        exceeded = over_ceiling = _over_ceiling(speed, ceiling)
        for each in indicated:
            exceeded = max(exceeded, each.exceeded(speed))
        if exceeded < Exceeded.PERMITTED:
            self.service = self.traction_cut_off = False
            if speed == 0 or plan.model.national.q_nvemrrls:
                self.emergency = False
            self._worst = Exceeded.EBI if self.emergency else Exceeded.NOTHING
            return
        self._worst = max(self._worst, exceeded)
        in_target = self._monitoring is Monitoring.TARGET
        can_cut_off = in_target and plan.model.train.traction_cut_off_interface
        self.traction_cut_off = can_cut_off and (
            self.traction_cut_off or exceeded >= Exceeded.WARNING
        )
        if exceeded >= Exceeded.SBI and not (self.service or self.emergency):
            self.reason = "ceiling speed" if over_ceiling >= Exceeded.SBI else "target speed"
        if exceeded >= Exceeded.SBI and not self.service:
            self.service = True
            self._service_by_emergency = not (
                plan.model.service_brake_available
                if in_target
                else plan.model.train.service_brake_interface
            )
        if exceeded == Exceeded.EBI:
            self.emergency = True

    def _command_release(self, speed: float, release_speed: float) -> None:
        """Tables 13 to 15, with 3.13.10.6.3 and 3.13.10.6.4."""
        self.service = self.traction_cut_off = False
        if speed > release_speed and not self.emergency:
            self.emergency, self.reason = True, "release speed"
        elif speed == 0:
            self.emergency = False
        self._worst = Exceeded.EBI if self.emergency else Exceeded.NOTHING

    def _towards(
        self,
        shown: Target,
        distance: float,
        motion: Motion,
        ceiling: Ceiling,
        approaches: Sequence[Approach],
        release: Release | None,
    ) -> Supervision:
        permitted, warning, sbi, ebi = astuple(ceiling)
        for each in approaches:  # 3.13.10.4.3, 3.13.10.4.4
            speeds, floor = each.target.speeds(each.front, motion), each.floor
            if speeds.permitted < permitted:
                permitted = speeds.permitted
            if speeds.warning < warning:
                warning = min(warning, max(speeds.warning, floor.warning))
            if speeds.sbi < sbi:
                sbi = min(sbi, max(speeds.sbi, floor.sbi))
            if speeds.ebi < ebi:
                ebi = min(ebi, max(speeds.ebi, floor.ebi))
        if release and self._monitoring is Monitoring.RELEASE:
            warning = sbi = ebi = release.speed
        return Supervision(
            self._monitoring,
            _STATUS[max(self._worst, Exceeded.INDICATION)],
            permitted,
            warning,
            sbi,
            ebi,
            target_mps=shown.speed,
            target_distance_m=distance,
            release_mps=release.speed if release and shown.is_stop else None,
            target_at_m=shown.key[0],
        )

    def _under_ceiling(
        self,
        plan: Plan,
        front: Front,
        motion: Motion,
        ceiling: Ceiling,
        nearest: Approach | None,
        release: Release | None,
    ) -> Supervision:
        """With what is shown of the next target (3.13.10.3.8 to 3.13.10.3.10)."""
        speed = motion.speed
        distance, target = math.inf, None
        if nearest:
            distance, target = nearest.limits.indication - nearest.front, nearest.target
        if release and speed < release.speed and release.distance_from(front) < distance:
            distance, target = release.distance_from(front), plan.final[0]
        result = Supervision(
            self._monitoring,
            _STATUS[self._worst],
            ceiling.permitted,
            ceiling.warning,
            ceiling.sbi,
            ceiling.ebi,
            indication_distance_m=distance if target else None,
            target_at_m=target.key[0] if target else None,
        )
        if target is None:
            return result
        if plan.model.shows_target_early:
            to_target = target_distance(target, plan.targets(front, motion, ceiling), front)
            return replace(result, target_mps=target.speed, target_distance_m=to_target)
        if plan.model.shows_time_to_indication and distance < speed * _T_DISPTTI_S:
            return replace(result, time_to_indication_s=distance / speed)
        return result
