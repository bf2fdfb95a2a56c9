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
from onboard.kernel.supervision.targets import Inhibition, Motion, Track
from onboard.kernel.track import ConditionKind, Restriction
from onboard.train_data import SpecialBrake

_SUPERVISED = MODES_WITH_AUTHORITY | modes("SR SH UN RV")
_EVERYWHERE = (-math.inf, math.inf)
_POWERLESS = (ConditionKind.LOWER_PANTOGRAPH, ConditionKind.NEUTRAL_SECTION)
# The brake that a condition switches off: whether for the emergency brake, and the service brake.
_SWITCHED_OFF = {
    **dict.fromkeys(_POWERLESS, (SpecialBrake.REGENERATIVE, True, True)),
    ConditionKind.NO_REGENERATIVE_BRAKE: (SpecialBrake.REGENERATIVE, True, True),
    ConditionKind.NO_EDDY_CURRENT_EMERGENCY_BRAKE: (SpecialBrake.EDDY_CURRENT, True, False),
    ConditionKind.NO_EDDY_CURRENT_SERVICE_BRAKE: (SpecialBrake.EDDY_CURRENT, False, True),
    ConditionKind.NO_MAGNETIC_SHOE_BRAKE: (SpecialBrake.MAGNETIC_SHOE, True, False),
}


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
    gradients, inhibitions = list(stored.gradients.spans()), list(_inhibitions(ob))
    track_by_decrease = {}
    if stored.default_gradient and stored.restrictions:  # 3.13.4.1.3
        track = Track(model, gradients, slippery, inhibitions, stored.default_gradient)
        spans = (_temporary(each, train.length_m) for each in stored.restrictions)
        track_by_decrease = {(start, speed): track for start, _, speed in spans}
    antenna_offset = ob.antenna_offset if ob.level.value is Level.L1 else 0.0
    return Plan(
        Track(model, gradients, slippery, inhibitions),
        list(_restrictions(ob)),
        end,
        ob.front,
        Reference(lrbg.location, lrbg.accuracy, antenna_offset),
        track_by_decrease,
    )


def _inhibitions(ob: OnBoard) -> Iterator[Inhibition]:
    """3.13.2.3.4.1."""
    for each in ob.track.conditions if ob.train.reduced_brakes else ():
        is_harmless = each.kind in _POWERLESS and not ob.train.regenerative_brake_needs_voltage
        if each.kind in _SWITCHED_OFF and each.cleared_at is None and not is_harmless:
            yield Inhibition(each.start, *_SWITCHED_OFF[each.kind])


def _temporary(restriction: Restriction, train_length: float) -> Span:
    start, end, speed, holds_for_rear = restriction.element
    at_start, at_end = restriction.doubt_removed or (0.0, 0.0)
    start += at_start
    return start, max(end - at_end + train_length * holds_for_rear, start + 0.001), speed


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
        yield _temporary(restriction, length)
    if ob.mode not in MODES_WITH_AUTHORITY:
        return
    for profile in (track.speeds, track.axle_load_speeds, track.signalled_speeds):
        yield from profile.spans(length)
    for crossing in track.crossings.values():
        if crossing.limited_from is not None:
            yield crossing.limited_from, crossing.end, crossing.speed
    for each in track.braking_distances:
        speed = speed_for_braking_distance(each, ob.train, ob.national, ob.antenna_offset)
        yield each.start, each.end, speed
    if ob.authority and ob.authority.speed and (barrier := ends.barrier(ob)) > ob.authority.eoa:
        yield barrier, math.inf, 0.0  # an LOA must not hide it (3.7.2.2.1)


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
