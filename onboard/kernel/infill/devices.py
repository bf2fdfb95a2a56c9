"""Following the announcements of loops and radio infill units (3.9.2, 3.9.3)."""

import math

from etcs.euroloop import LoopTuning
from etcs.language.content import Packet
from etcs.language.quantities import group_identities
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import Level, etcs_identity, modes, split_identity
from onboard.kernel.infill.stored import AreaOrder, Marker
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.radio.reporting import with_position
from onboard.kernel.radio.session import Contact, Phase, Session
from onboard.kernel.radio.sessions import contact_in
from onboard.kernel.state import OnBoard

_ENTER, _EXIT = 0, 1  # Q_INFILL
_WITHOUT_MISSION = modes("SB SH")


def on_marker(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    if "loop" in ob.configured_train.infill:  # 3.9.1.3
        direction = origin.direction * ob.position.orientation * (1 if packet["Q_LOOPDIR"] else -1)
        ob.infill.marker = Marker(etcs_identity(origin.country, packet["NID_LOOP"]), direction)
        ob.emit(LoopTuning(packet["Q_SSCODE"]))


def on_sr_distances(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """4.4.11.1.3.1 c, 4.4.11.1.6.7 and 5.8.3.8."""
    marker, lrbg, listed = ob.infill.marker, ob.position.lrbg, packet["references"]
    main, *references = group_identities([packet.values, *listed], origin.country)
    if marker is None or origin.group is not None or main in marker.passed or ob.override:
        return
    if lrbg.identity in references:
        distance = listed[references.index(lrbg.identity)]["D_SR"]
        is_endless = distance == INFINITE_DISTANCE
        ob.sr.limit_to(math.inf if is_endless else lrbg.location + packet.metres(distance))


def on_area(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    if "radio" in ob.configured_train.infill:  # 3.9.3.3
        signal = packet["main_signal"]
        main = etcs_identity(signal["NID_C"], signal["NID_BG"]) if packet["Q_RIU"] else None
        location = origin.at(packet.metres(packet["D_INFILL"]))
        ob.infill.order = AreaOrder(location, contact_in(packet, "NID_RIU"), main)


def on_unit_order(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """3.9.3.6."""
    if origin.session not in ob.infill.sessions:
        raise Rejection("only a radio infill unit can send it")
    unit = contact_in(packet, "NID_RIU")
    if not packet["Q_RIU"]:
        _terminate(ob, unit)
    elif not ob.configured_train.single_radio:
        _establish(ob, unit, keeping=ob.infill.current or origin.session)


def supervise(ob: OnBoard) -> None:
    infill, passed = ob.infill, ob.linking.left_behind
    if infill.marker:
        infill.marker.passed.update(passed)
        if not ob.position.is_valid:  # 4.11.1.1
            infill.marker = None
            ob.emit(LoopTuning(None))
    if infill.order or infill.area or infill.sessions:
        _follow_areas(ob, passed)
        _keep_sessions(ob)
    passed.clear()


def power_down(ob: OnBoard) -> None:
    for session in ob.infill.sessions:
        session.close(Phase.TERMINATED)
    ob.infill.sessions.clear()


def _follow_areas(ob: OnBoard, passed: list[int]) -> None:
    """3.9.3.5, 3.9.3.10 and 3.9.3.16."""
    infill = ob.infill
    if infill.area and infill.area.main in passed:
        _report(ob, _EXIT)
        infill.area = None
    if ob.level.value is not Level.L1 or ob.mode in _WITHOUT_MISSION:
        infill.order = infill.area = None
        for session in infill.sessions:
            session.terminate()
    if (order := infill.order) and ob.front.estimated >= order.location:
        infill.order = None
        if order.main is None:
            _terminate(ob, order.unit)
        elif order.main not in passed:
            infill.area, infill.told_on = order, None
            _establish(ob, order.unit)
    if (current := infill.current) and current.connection != infill.told_on:
        _report(ob, _ENTER)


def _report(ob: OnBoard, q_infill: int) -> None:
    area, session = ob.infill.area, ob.infill.current
    if area is None or area.main is None or session is None:
        return
    if session.is_established and session.is_connected:
        country, group = split_identity(area.main)
        session.send(with_position(ob, 153, NID_C=country, NID_BG=group, Q_INFILL=q_infill))
        ob.infill.told_on = session.connection


def _establish(ob: OnBoard, unit: Contact, keeping: Session | None = None) -> None:
    wanted = ob.infill.session_with(unit)
    for session in ob.infill.sessions:
        if session not in (wanted, keeping):
            session.terminate()
    if wanted is None:
        ob.infill.sessions.append(Session(ob.transmitter, unit, None))


def _terminate(ob: OnBoard, unit: Contact) -> None:
    if session := ob.infill.session_with(unit):
        session.terminate()


def _keep_sessions(ob: OnBoard) -> None:
    infill = ob.infill
    for session in list(infill.sessions):
        session.supervise()
        if session.is_over:
            infill.sessions.remove(session)
        is_for_this_area = infill.area and infill.area.unit.rbc == session.contact.rbc
        if session.phase is Phase.LOST and is_for_this_area:  # 3.5.3.4 f
            infill.sessions.append(session.renewed())
