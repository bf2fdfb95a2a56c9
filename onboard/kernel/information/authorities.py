"""A movement authority and its mode profile, from their packets (3.8.3, 3.8.5, 3.8.6)."""

import math
from itertools import accumulate, pairwise

from etcs.language.content import Message, Packet
from etcs.language.quantities import speed
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import M_MAMODE, Mode
from etcs.units import SECOND
from onboard.kernel import speed_supervision
from onboard.kernel.authority import Area, Authority, Beyond, Section, Timer
from onboard.kernel.information.track import locations
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.procedures.shunting import listed_groups
from onboard.kernel.profile import Element
from onboard.kernel.radio.reporting import with_position
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event
from onboard.kernel.supervision.plan import CALCULATED, NATIONAL

_CALCULATE, _NATIONAL_VALUE = 126, 127
_NO_TIME_OUT = 1023
_SAME_PLACE_M = 0.01


def on_level_1_authority(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """3.11.6."""
    signalled = speed(packet["V_MAIN"])
    if not signalled and not origin.is_infill:
        ob.events.add(Event.TRIP_ORDER)
        return
    _store(ob, _checked(ob, packet, origin), origin)
    if signalled:
        start = origin.at(0) if origin.is_infill else -math.inf
        ob.track.signalled_speeds.replace(start, [Element(start, math.inf, signalled)])


def on_authority(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    _store(ob, _checked(ob, packet, origin), origin)
    ob.track.signalled_speeds.cut(-math.inf)  # 3.11.6.3.1


def on_request_to_shorten(ob: OnBoard, message: Message, origin: Origin) -> None:
    """3.8.6.1: granted if the train has not reached the indication of the new end."""
    packet = origin.packet(15)
    if packet is None or origin.session is None:
        raise Rejection("it is for the other direction")
    proposed = _checked(ob, packet, origin)
    plan = speed_supervision.plan_to(ob, proposed.end)
    motion, front = speed_supervision.motion(ob, plan), ob.front
    is_granted = all(
        each.supervised_front(front) <= each.limits(motion).indication for each in plan.final
    )
    if is_granted:
        _store(ob, proposed, origin)
    answer = with_position(ob, 137 if is_granted else 138, T_TRAIN_ANSWERED=message["T_TRAIN"])
    origin.session.send(answer)


def on_repositioning(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    if ob.authority is None or ob.linking.repositioned is None:
        raise Rejection("linking did not announce it")  # 3.8.5.2.2
    ob.authority.reposition(ob.front.estimated, origin.at(packet.metres(packet["L_SECTION"])))


def _checked(ob: OnBoard, packet: Packet, origin: Origin) -> Authority:
    if ob.emergency_stops and origin.by_radio:  # 3.10.2.4
        raise Rejection("an emergency stop is not revoked")
    new = _authority(packet, origin)
    stretch = min(ob.front.estimated, new.eoa), new.eoa if new.speed else new.svl
    if not (ob.track.speeds.covers(*stretch) and ob.track.gradients.covers(*stretch)):
        raise Rejection("the speed and gradient profiles do not cover it")  # 3.7.2.3
    return new


def _store(ob: OnBoard, new: Authority, origin: Origin) -> None:
    old, ob.authority = ob.authority, new
    if old and not new.speed and (old.speed or new.svl < old.svl - _SAME_PLACE_M):
        ob.delete_beyond(new.svl)  # 3.8.5.1.3, 3.8.5.1.4
    ob.close_authority_request()
    ob.events.add(Event.OVERRIDE_USED_UP)  # 5.8.4.1 e, f
    if not origin.is_infill or any(area.mode is Mode.SH for area in new.areas):
        ob.shunting.expected_groups = listed_groups(origin, 49)  # 3.12.4.4
    if any(area.mode is Mode.LS for area in new.areas) and not origin.by_radio:  # 4.4.19.1.4.8
        ob.has_generic_ls_marker = origin.packet(181) is not None
    _take_over_timer(ob, new.end_timer, old.end_timer if old else None)
    _take_over_timer(ob, new.overlap_timer, old.overlap_timer if old else None)
    if old is None:
        return
    for area in new.areas:
        area.is_entered = any(
            each.is_entered and each.mode is area.mode and area.start < each.start + 1 < area.end
            for each in old.areas
        )
    if origin.is_infill:  # 3.8.5.1 b, 3.12.4.3.1
        reference = origin.at(0)
        old.withdraw(reference, reference)
        old.sections[-1].end = reference
        for area in old.areas:
            area.end = min(area.end, reference)
        new.sections[:0] = old.sections
        new.areas[:0] = [area for area in old.areas if area.start < reference]


def _take_over_timer(ob: OnBoard, new: Timer | None, old: Timer | None) -> None:
    """If its start is passed, it goes on from the old one, or else it has run out (3.8.4.1.3)."""
    if new and ob.front.max_safe > new.starts_at:
        if old and old.started is not None:
            new.started = old.started
        else:
            new.started, new.duration = ob.clock.now - 1, 0


def _duration(raw: int) -> int | None:
    return None if raw == _NO_TIME_OUT else raw * SECOND


def _expiry(origin: Origin, raw: int) -> int | None:
    return None if raw == _NO_TIME_OUT else origin.time + raw * SECOND


def _authority(packet: Packet, origin: Origin) -> Authority:
    given = [*packet["sections"], {**packet.values, "L_SECTION": packet["L_ENDSECTION"]}]
    totals = accumulate((each["L_SECTION"] for each in given), initial=0)
    borders = [origin.at(packet.metres(total)) for total in totals]
    sections = [Section(start, end) for start, end in pairwise(borders)]
    for section, each in zip(sections, given, strict=True):
        if each["Q_SECTIONTIMER"]:
            section.expires_at = _expiry(origin, each["T_SECTIONTIMER"])
            section.timer_stops_at = section.start + packet.metres(each["D_SECTIONTIMERSTOPLOC"])

    def beyond(distance: str, release: str) -> Beyond:
        special = {_CALCULATE: CALCULATED, _NATIONAL_VALUE: NATIONAL}
        raw = packet[release]
        return Beyond(packet.metres(packet[distance]), special.get(raw, speed(raw)))

    def timer(before_end: str, duration: str) -> Timer:
        return Timer(borders[-1] - packet.metres(packet[before_end]), _duration(packet[duration]))

    profile = origin.packet(80)
    return Authority(
        sections,
        beyond("D_DP", "V_RELEASEDP") if packet["Q_DANGERPOINT"] else None,
        beyond("D_OL", "V_RELEASEOL") if packet["Q_OVERLAP"] else None,
        speed(packet["V_EMA"]),
        _expiry(origin, packet["T_EMA"]),
        timer("D_ENDTIMERSTARTLOC", "T_ENDTIMER") if packet["Q_ENDTIMER"] else None,
        timer("D_STARTOL", "T_OL") if packet["Q_OVERLAP"] else None,
        _areas(profile, origin) if profile else [],
    )


def _areas(packet: Packet, origin: Origin) -> list[Area]:
    areas = []
    for each, start in zip(
        packet["areas"], locations(packet, origin, "areas", "D_MAMODE"), strict=True
    ):
        mode = M_MAMODE[each["M_MAMODE"]]
        is_endless = each["L_MAMODE"] == INFINITE_DISTANCE or mode is Mode.SH  # 3.12.4.2
        end = math.inf if is_endless else start + packet.metres(each["L_MAMODE"])
        limit = None if each["V_MAMODE"] == _NATIONAL_VALUE else speed(each["V_MAMODE"])
        length = packet.metres(each["L_ACKMAMODE"])
        areas.append(Area(mode, start, end, limit, length, bool(each["Q_MAMODE"])))
    return areas
