"""What each mode supervises (4.5.2), handed to speed and distance monitoring."""

import math
from collections.abc import Iterator

from msgspec import structs

from etcs.steps import Span
from etcs.terms import MODES_WITH_AUTHORITY, Level, Mode, modes
from etcs.units import from_kmh
from onboard.kernel import ends
from onboard.kernel.procedures import mode_profile
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.braking_distance import speed_for_braking_distance
from onboard.kernel.supervision.model import BrakingModel
from onboard.kernel.supervision.monitor import SpeedMonitor
from onboard.kernel.supervision.plan import End, Plan, Reference
from onboard.kernel.supervision.targets import Motion, Track

_SUPERVISED = MODES_WITH_AUTHORITY | modes("SR SH UN RV")
_EVERYWHERE = (-math.inf, math.inf)


def supervise(ob: OnBoard) -> None:
    if ob.mode not in _SUPERVISED:
        if ob.supervision:
            ob.supervision, ob.monitor = None, SpeedMonitor()
        return
    plan = current_plan(ob)
    ob.supervision = ob.monitor.supervise(plan, ob.front, motion(ob, plan))


def motion(ob: OnBoard, plan: Plan) -> Motion:
    odometry = ob.odometry
    gaining = odometry.acceleration_mps2 * math.copysign(1, odometry.speed_mps)
    return Motion(ob.speed, plan.model.compensation(odometry.speed_error_mps), gaining)


def current_plan(ob: OnBoard) -> Plan:
    if ob.plan is None:
        ob.plan = plan_to(ob, ends.supervised_end(ob))
    return ob.plan


def plan_to(ob: OnBoard, end: End | None) -> Plan:
    train, stored, lrbg = ob.train, ob.track, ob.position.lrbg
    if ob.mode is Mode.RV:  # 4.4.18.1.6
        train = structs.replace(train, service_brake_interface=False)
    model = BrakingModel(train, ob.national)
    slippery = [(*_EVERYWHERE, 0.0)] if ob.driver_says_slippery else list(stored.slippery.spans())
    for_restrictions = None
    if stored.default_gradient is not None and not stored.gradients.elements:  # 3.13.4.1.3
        for_restrictions = Track(model, [(*_EVERYWHERE, stored.default_gradient)], slippery)
    antenna_offset = ob.antenna_offset if ob.level.value is Level.L1 else 0.0
    return Plan(
        Track(model, stored.gradients.spans(), slippery),
        list(_restrictions(ob)),
        end,
        ob.front,
        Reference(lrbg.location, lrbg.accuracy, antenna_offset),
        for_restrictions,
    )


def _restrictions(ob: OnBoard) -> Iterator[Span]:
    """3.11.2.2."""
    track, length = ob.track, ob.train.length_m
    yield *_EVERYWHERE, _mode_speed(ob)
    if ob.override:
        yield *_EVERYWHERE, from_kmh(ob.national.v_nvsupovtrp)
    if ob.mode is Mode.SH:
        return
    yield *_EVERYWHERE, from_kmh(ob.train.max_kmh)
    for restriction in track.restrictions:
        start, end, speed, holds_for_rear = restriction.element
        at_start, at_end = restriction.doubt_removed or (0.0, 0.0)
        start += at_start
        yield start, max(end - at_end + length * holds_for_rear, start + 0.001), speed
    if ob.mode not in MODES_WITH_AUTHORITY:
        return
    for profile in (track.speeds, track.axle_load_speeds, track.signalled_speeds):
        yield from profile.spans(length)
    for crossing in track.crossings.values():
        if crossing.limited_from is not None:
            yield crossing.limited_from, crossing.end, crossing.speed
    for each in track.braking_distances:
        yield each.start, each.end, speed_for_braking_distance(each, ob.train, ob.national)


def _mode_speed(ob: OnBoard) -> float:
    """3.11.7."""
    national = ob.national
    match ob.mode:
        case Mode.SR:
            return from_kmh(national.v_nvstff) if ob.sr.speed is None else ob.sr.speed
        case Mode.SH:
            return from_kmh(national.v_nvshunt) if ob.shunting.speed is None else ob.shunting.speed
        case Mode.UN:
            return from_kmh(national.v_nvunfit)
        case Mode.RV:
            return ob.track.reversing.speed if ob.track.reversing else 0.0
        case Mode.OS | Mode.LS:
            area = mode_profile.current_area(ob)
            return mode_profile.speed_limit(
                ob, ob.mode, area if area and area.mode is ob.mode else None
            )
    return math.inf
