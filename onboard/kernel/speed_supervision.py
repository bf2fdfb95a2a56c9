"""What each mode supervises (4.5.2), handed to speed and distance monitoring."""

import math

from etcs.steps import Span
from etcs.terms import MODES_WITH_AUTHORITY, Mode
from etcs.units import from_kmh
from onboard.kernel.procedures import mode_profile
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.model import BrakingModel
from onboard.kernel.supervision.monitor import SpeedMonitor
from onboard.kernel.supervision.plan import End, Plan, Reference
from onboard.kernel.supervision.targets import Motion, Track

_SUPERVISED = MODES_WITH_AUTHORITY | {Mode.SR}


def supervise(ob: OnBoard) -> None:
    if ob.mode not in _SUPERVISED:
        if ob.supervision:
            ob.supervision, ob.monitor = None, SpeedMonitor()
        return
    plan = ob.plan = ob.plan or _plan(ob)
    odometry = ob.odometry
    gaining = odometry.acceleration_mps2 * math.copysign(1, odometry.speed_mps)
    motion = Motion(ob.speed, plan.model.compensation(odometry.speed_error_mps), gaining)
    ob.supervision = ob.monitor.supervise(plan, ob.front, motion)


def _plan(ob: OnBoard) -> Plan:
    track = Track(BrakingModel(ob.train, ob.national), ob.gradients.spans())
    lrbg = ob.position.lrbg
    reference = Reference(lrbg.location, lrbg.accuracy, antenna_offset=0.0)
    return Plan(track, _restrictions(ob), _end(ob), ob.front, reference)


def _restrictions(ob: OnBoard) -> list[Span]:
    """3.11.2.2."""
    limit = from_kmh(ob.train.max_kmh)
    if ob.mode is Mode.SR:
        return [(-math.inf, math.inf, min(limit, from_kmh(ob.national.v_nvstff)))]
    if ob.mode is Mode.OS:
        limit = min(limit, mode_profile.speed_limit(ob, mode_profile.current_area(ob)))
    return [(-math.inf, math.inf, limit), *ob.speeds.spans(ob.train.length_m)]


def _end(ob: OnBoard) -> End | None:
    if ob.mode is Mode.SR:
        return None if ob.sr_end in (None, math.inf) else End(None, ob.sr_end)
    if ob.authority is None:
        return None
    area = mode_profile.next_area(ob)
    if area and area.start <= ob.authority.eoa:  # 5.9.3.5
        return End(area.start, area.start if area.start_is_svl else ob.authority.svl)
    return ob.authority.end
