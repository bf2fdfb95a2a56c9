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
from onboard.kernel.track import TrackCondition

_MODES = MODES_WITH_AUTHORITY | modes("NL TR PT")
_NOTICE_S = 10.0  # point C: the time that the train or its driver needs
_LEAST_NOTICE_M = 100.0
_HORN_NOTICE_S = 4.0  # A.3.1
_SHOWN_AFTERWARDS = 5 * SECOND  # A.3.1

_OF_PACKET_68 = tuple(Is)[:11]
_FOR_THE_DRIVER_ONLY = {Is.NON_STOPPING, Is.TUNNEL_STOPPING, Is.SOUND_HORN, Is.RADIO_HOLE}
_FOR_THE_TRAIN_ONLY = {Is.CURRENT_CHANGE, Is.PLATFORM}
_ENDS_WITH_THE_FRONT = {Is.LOWER_PANTOGRAPH, Is.NEUTRAL_SECTION, Is.PLATFORM}
_SHOWN_WHEN_OVER = {Is.LOWER_PANTOGRAPH, Is.NEUTRAL_SECTION, Is.AIR_TIGHTNESS, Is.TRACTION_CHANGE}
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
            condition.is_announced, condition.cleared_at = each.is_announced, each.cleared_at
        if same or condition.end >= ob.min_safe_rear:
            ob.track.conditions.append(condition)


def supervise(ob: OnBoard) -> None:
    shown = []
    for condition in list(ob.track.conditions) if ob.mode in _MODES else ():
        if condition.cleared_at is None and ob.min_safe_rear > condition.end:
            condition.cleared_at = ob.clock.now
        if condition.cleared_at is not None and ob.clock.has_reached(
            condition.cleared_at + _SHOWN_AFTERWARDS
        ):
            ob.track.conditions = [each for each in ob.track.conditions if each is not condition]
        elif phase := _phase(ob, condition):
            if condition.kind not in _FOR_THE_DRIVER_ONLY and condition.cleared_at is None:
                _order(ob, condition)
            if condition.kind not in _FOR_THE_TRAIN_ONLY and (
                phase != "over" or condition.kind in _SHOWN_WHEN_OVER
            ):
                shown.append(f"{condition.kind}:{phase}")
    ob.shown_conditions = tuple(dict.fromkeys(shown))


def _phase(ob: OnBoard, condition: TrackCondition) -> str | None:
    """None, "announced", "active" or "over"."""
    front, kind = ob.front, condition.kind
    if kind is Is.SOUND_HORN:  # 5.18.9
        condition.is_announced |= front.estimated >= condition.start - ob.speed * _HORN_NOTICE_S
        return "active" if condition.is_announced and front.estimated < condition.end else None
    if kind is Is.NON_STOPPING:  # 5.18.4.2
        would_stop_inside = (
            front.max_safe > _service_limits(ob, condition.start).sbi
            and front.min_safe < _service_limits(ob, condition.end + ob.train.length_m).sbi
        )
        return _before_or_inside(front.max_safe, condition) if would_stop_inside else None
    if kind is Is.TUNNEL_STOPPING:  # 5.18.8.3
        can_stop = (
            ob.shows_tunnel_areas and front.estimated < _service_limits(ob, condition.end).permitted
        )
        return _before_or_inside(front.estimated, condition) if can_stop else None
    if front.max_safe < condition.start:
        notice = max(ob.speed * _NOTICE_S, _LEAST_NOTICE_M)
        condition.is_announced |= front.max_safe >= condition.start - notice
        return "announced" if condition.is_announced and kind is not Is.RADIO_HOLE else None
    if kind is Is.TRACTION_CHANGE:  # 5.18.10.6
        return "active"
    is_over = condition.cleared_at is not None or (
        kind in _ENDS_WITH_THE_FRONT and front.min_safe > condition.end
    )
    return "over" if is_over else "active"


def _before_or_inside(front: float, condition: TrackCondition) -> str:
    return "announced" if front < condition.start else "active"


def _service_limits(ob: OnBoard, location: float) -> Limits:
    track = speed_supervision.current_plan(ob).track
    return Target(track, Kind.EOA, location, is_guided=False).limits(Motion(ob.speed))


def _order(ob: OnBoard, condition: TrackCondition) -> None:
    end = ob.front.min_safe if condition.kind in _ENDS_WITH_THE_FRONT else ob.min_safe_rear
    to_end = condition.end - end if condition.end > condition.start else None
    to_start = condition.start - ob.front.max_safe
    ob.emit(TrackConditionOrder(condition.kind, to_start, to_end, condition.value))
