"""The timers of a movement authority (3.8.4), and asking for the next one in time (3.8.2)."""

import math

from etcs.terms import MODES_WITH_AUTHORITY
from onboard.kernel import speed_supervision
from onboard.kernel.authority import Authority, Timer
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Request
from onboard.kernel.supervision.plan import NATIONAL


def supervise(ob: OnBoard) -> None:
    authority = ob.authority
    if authority is None:
        return
    for section in authority.sections:
        if section.expires_at is None:
            continue
        if ob.front.min_safe > section.timer_stops_at:  # 3.8.4.2.3
            section.expires_at = None
        elif _has_run_out(ob, section.expires_at):
            section.expires_at = None
            authority.withdraw(section.start, section.start, NATIONAL)
            _shortened(ob, authority, "a section")
            break
    if authority.end_timer and _has_run_out(ob, _deadline(ob, authority.end_timer)):
        ob.note("the timer of the end section has run out")
        authority.end_timer = None
        ob.shorten_to_train()
    overlap = authority.overlap_timer
    if overlap and (
        _has_run_out(ob, _deadline(ob, overlap))
        or (overlap.started is not None and ob.at_standstill)  # 3.8.4.4.3
    ):
        authority.overlap = authority.overlap_timer = None
        authority.speed = 0.0
        _shortened(ob, authority, "the overlap")
    if authority.speed and _has_run_out(ob, authority.speed_expires_at):
        authority.speed = 0.0
        _shortened(ob, authority, "the LOA speed")
    if ob.in_radio_level and ob.mode in MODES_WITH_AUTHORITY:
        _request_in_time(ob, authority)


def _has_run_out(ob: OnBoard, deadline: int | None) -> bool:
    return deadline is not None and ob.clock.has_reached(deadline + 1)


def _deadline(ob: OnBoard, timer: Timer) -> int | None:
    if timer.started is None and ob.front.max_safe >= timer.starts_at:
        timer.started = ob.clock.now
    return timer.deadline


def _shortened(ob: OnBoard, authority: Authority, what: str) -> None:
    ob.note(f"the timer of {what} has run out")
    ob.delete_beyond(authority.svl)
    ob.request_authority(Request.DESCRIPTION_DELETED)


def _request_in_time(ob: OnBoard, authority: Authority) -> None:
    requests, now = ob.requests, ob.clock.now
    reasons = []
    if _is_near_perturbation(ob, authority):
        reasons.append(Request.PERTURBATION)
    if requests.before_timeout_us is not None:
        deadlines = [section.expires_at for section in authority.sections]
        deadlines.append(authority.speed_expires_at if authority.speed else None)
        if any(at is not None and now >= at - requests.before_timeout_us for at in deadlines):
            reasons.append(Request.TIMER)
            if authority.has_had_time_left:  # a renewed timer is running out, wherever the EOA is
                authority.has_had_time_left, requests.last_eoa = False, math.inf
        else:
            authority.has_had_time_left = True
    if not reasons:
        return
    # An answer that extends nothing must not set off the next request at once.
    is_new = abs(authority.eoa - requests.last_eoa) > 1
    if is_new or (requests.repeat_us and now >= requests.last_sent_at + requests.repeat_us):
        for reason in reasons:
            if not requests.reasons & reason:
                requests.last_eoa = authority.eoa
                ob.request_authority(reason)


def _is_near_perturbation(ob: OnBoard, authority: Authority) -> bool:
    """3.13.11.8."""
    if (lead_s := ob.requests.before_perturbation_s) is None:
        return False
    plan, front = speed_supervision.current_plan(ob), ob.front
    lead = lead_s * plan.ceiling(front).warning
    return any(
        target.supervised_front(front) > plan.perturbation(target, ob.track.speeds.start) - lead
        for target in plan.targets_of(authority.end)
    )
