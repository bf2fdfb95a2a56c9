"""Track conditions: stored (3.12.1), shown to the driver (5.18) and passed to the train (5.20)."""

import math

from etcs.language.content import Packet
from etcs.signals import TrackConditionOrder
from etcs.terms import MODES_WITH_AUTHORITY, modes
from etcs.units import SECOND
from onboard.kernel import speed_supervision
from onboard.kernel.information.track import stretches
from onboard.kernel.origin import Origin
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.targets import Kind, Limits, Motion, Target
from onboard.kernel.track import ConditionKind as Is
from onboard.kernel.track import Phase, TrackCondition

_MODES = MODES_WITH_AUTHORITY | modes("NL TR PT")
_NOTICE_S = 10.0  # point C: the time that the train or its driver needs
_LEAST_NOTICE_M = 100.0
_HORN_NOTICE_S = 4.0  # A.3.1
_SHOWN_AFTERWARDS = 5 * SECOND  # A.3.1

_OF_PACKET_68 = tuple(Is)[:11]
_FOR_THE_DRIVER_ONLY = {Is.NON_STOPPING, Is.TUNNEL_STOPPING, Is.SOUND_HORN, Is.RADIO_HOLE}
_ENDS_WITH_THE_FRONT = {Is.LOWER_PANTOGRAPH, Is.NEUTRAL_SECTION, Is.PLATFORM}
_UNTIL_OVER = (Phase.ANNOUNCED, Phase.ACTIVE)
_SHOWN_PHASES: dict[Is, tuple[Phase, ...]] = {
    Is.LOWER_PANTOGRAPH: (*_UNTIL_OVER, Phase.OVER),
    Is.NEUTRAL_SECTION: (*_UNTIL_OVER, Phase.OVER),
    Is.AIR_TIGHTNESS: (*_UNTIL_OVER, Phase.OVER),
    Is.RADIO_HOLE: (Phase.ACTIVE,),
    Is.TUNNEL_STOPPING: (),  # only one is shown, and only on request
    Is.CURRENT_CHANGE: (),
    Is.PLATFORM: (),
}
_CHANGES = {
    39: (Is.TRACTION_CHANGE, "D_TRACTION", "M_VOLTAGE"),
    40: (Is.CURRENT_CHANGE, "D_CURRENT", "M_CURRENT"),
}


def on_change(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """Packets 39 and 40 replace all of their kind (3.7.3.1 e, p)."""
    kind, distance, value = _CHANGES[packet.number]
    location = origin.at(packet.metres(packet[distance]))
    _replace(
        ob, -math.inf, frozenset({kind}), [TrackCondition(kind, location, location, packet[value])]
    )


def on_profile(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """Packets 68 and 69."""
    is_platform = packet.number == 69
    start, elements = stretches(packet, origin, "D_TRACKCOND", "L_TRACKCOND")
    conditions = [
        TrackCondition(Is.PLATFORM, begin, end, values["M_PLATFORM"])
        if is_platform
        else TrackCondition(_OF_PACKET_68[values["M_TRACKCOND"]], begin, end)
        for begin, end, values in elements
    ]
    _replace(ob, start, frozenset([Is.PLATFORM] if is_platform else _OF_PACKET_68), conditions)


def _replace(ob: OnBoard, start: float, kinds: frozenset[Is], new: list[TrackCondition]) -> None:
    """One that is told again is not announced again, nor one that is behind the train (A.3.5.1)."""
    former = [each for each in ob.track.conditions if each.kind in kinds]
    ob.track.cut_conditions(start, kinds)
    for condition in new:
        same = [e for e in former if e.kind is condition.kind and abs(e.end - condition.end) <= 1]
        for each in same:
            condition.phase, condition.cleared_at = each.phase, each.cleared_at
        if same or condition.end >= ob.min_safe_rear:
            ob.track.conditions.append(condition)


def supervise(ob: OnBoard) -> None:
    if not (ob.track.conditions or ob.shown_conditions):
        return
    shown: dict[str, None] = {}
    conditions = list(ob.track.conditions) if ob.mode in _MODES else []
    for condition in conditions:
        if condition.cleared_at is None and ob.min_safe_rear > condition.end:
            condition.cleared_at = ob.clock.now
            ob.replan()  # a special brake may count again
        if condition.cleared_at is not None and ob.clock.has_reached(
            condition.cleared_at + _SHOWN_AFTERWARDS
        ):
            ob.track.conditions = [each for each in ob.track.conditions if each is not condition]
        elif phase := _advance(ob, condition):
            if condition.kind not in _FOR_THE_DRIVER_ONLY and condition.cleared_at is None:
                _order(ob, condition)
            if phase in _SHOWN_PHASES.get(condition.kind, _UNTIL_OVER):
                shown[_symbol(condition.kind, phase)] = None
    ob.tunnel_stopping_distance = None
    if ob.shows_tunnel_areas and (area := _reachable_tunnel_area(ob, conditions)):
        shown[_symbol(area.kind, area.phase)] = None
        if area.phase is Phase.ANNOUNCED:
            ob.tunnel_stopping_distance = area.start - ob.front.estimated
    ob.shown_conditions = tuple(shown)


def _symbol(kind: Is, phase: Phase) -> str:
    return f"{kind}:{phase.name.lower()}"


def _advance(ob: OnBoard, condition: TrackCondition) -> Phase:
    if condition.kind is Is.NON_STOPPING:
        return _non_stopping_phase(ob, condition)
    condition.phase = max(condition.phase, _phase_here(ob, condition))
    return condition.phase


def _phase_here(ob: OnBoard, condition: TrackCondition) -> Phase:
    front, kind = ob.front, condition.kind
    if kind is Is.SOUND_HORN:  # 5.18.9
        if front.estimated >= condition.end:
            return Phase.OVER
        return Phase.ACTIVE if distance_to_notice(ob, condition) <= 0 else Phase.AHEAD
    if kind is Is.TUNNEL_STOPPING:  # 5.18.8.4, 5.18.8.5
        return Phase.ANNOUNCED if front.estimated < condition.start else Phase.ACTIVE
    if front.max_safe < condition.start:
        return Phase.ANNOUNCED if distance_to_notice(ob, condition) <= 0 else Phase.AHEAD
    if kind is Is.TRACTION_CHANGE:  # 5.18.10.6
        return Phase.ACTIVE
    return Phase.OVER if _last_end(ob, condition) > condition.end else Phase.ACTIVE


def distance_to_notice(ob: OnBoard, condition: TrackCondition) -> float:
    """How far the train has to go until the condition is announced."""
    if condition.kind is Is.SOUND_HORN:
        return condition.start - ob.speed * _HORN_NOTICE_S - ob.front.estimated
    if condition.kind is Is.NON_STOPPING:
        return _service_limits(ob, condition.start).sbi - ob.front.max_safe
    return condition.start - max(ob.speed * _NOTICE_S, _LEAST_NOTICE_M) - ob.front.max_safe


def distance_to_end(ob: OnBoard, condition: TrackCondition) -> float:
    return condition.end - _last_end(ob, condition)


def _non_stopping_phase(ob: OnBoard, area: TrackCondition) -> Phase:
    """5.18.4.2."""
    if distance_to_notice(ob, area) >= 0:
        return Phase.AHEAD
    if ob.front.min_safe >= _service_limits(ob, area.end + ob.train.length_m).sbi:
        return Phase.OVER
    return Phase.ANNOUNCED if ob.front.max_safe < area.start else Phase.ACTIVE


def _reachable_tunnel_area(ob: OnBoard, conditions: list[TrackCondition]) -> TrackCondition | None:
    """The closest one in which the train can still stop (5.18.8.3)."""
    for each in conditions:
        if each.kind is Is.TUNNEL_STOPPING and (
            ob.front.estimated < _service_limits(ob, each.end).permitted
        ):
            return each
    return None


def _last_end(ob: OnBoard, condition: TrackCondition) -> float:
    """The end of the train that has to leave it (3.12.1.2.1)."""
    return ob.front.min_safe if condition.kind in _ENDS_WITH_THE_FRONT else ob.min_safe_rear


def _service_limits(ob: OnBoard, location: float) -> Limits:
    track = speed_supervision.current_plan(ob).track
    return Target(track, Kind.EOA, location, is_guided=False).limits(Motion(ob.speed))


def _order(ob: OnBoard, condition: TrackCondition) -> None:
    to_end = distance_to_end(ob, condition) if condition.end > condition.start else None
    to_start = condition.start - ob.front.max_safe
    ob.emit(TrackConditionOrder(condition.kind, to_start, to_end, condition.value))
