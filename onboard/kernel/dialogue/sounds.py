"""When the DMI plays Sinfo. Clauses are those of ERA_ERTMS_015560."""

from etcs.dmi import Monitoring, Supervision
from etcs.terms import Mode
from onboard.kernel.state import OnBoard

_SAME_PLACE_M = 10  # a target moves a little when it is told again from another balise group


def update(ob: OnBoard, asked: str | None, *, brake_commanded: bool) -> None:
    kept = ob.presentation
    if (
        (asked and (asked != kept.asked or ob.acknowledged))  # 5.4.1.5
        or (kept.brake_commanded and not brake_commanded and not ob.acknowledged)  # 8.2.2.3.6
        or (ob.supervision and _is_news(ob, ob.supervision, kept.supervision))
    ):
        kept.info_sounds += 1
    kept.asked, kept.brake_commanded, kept.supervision = asked, brake_commanded, ob.supervision


def _is_news(ob: OnBoard, now: Supervision, before: Supervision | None) -> bool:
    if now.monitoring is Monitoring.CEILING:  # 8.2.2.5.7
        if now.time_to_indication_s is None or (before and before.time_to_indication_s is not None):
            return False
        return ob.mode is Mode.FS or (ob.presentation.toggled_on and ob.mode is not Mode.SH)
    if ob.mode is Mode.LS:
        return False
    if before is None or before.monitoring is Monitoring.CEILING:  # 7.4.1.1, 7.5.1.1
        return True
    has_moved = abs((now.target_at_m or 0) - (before.target_at_m or 0)) > _SAME_PLACE_M
    return has_moved or now.target_mps != before.target_mps
