"""Level transitions (5.10)."""

import math

from etcs.language.content import Packet
from etcs.language.layout import Values
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import M_LEVEL, RADIO_LEVELS, Level, Mode, modes
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.radio import sessions
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import (
    AuthorityRequests,
    ContactSupervision,
    Event,
    Information,
    LevelOrder,
    ReportParameters,
    SupportedLevel,
)

_POSTPONING = modes("SH PS")  # 4.4.8.1.5
_WITHOUT_ACKNOWLEDGEMENT = modes("NL SL")  # 5.10.4.1.1
_SUBJECTS = {level: f"level {level}" for level in Level}


def current(ob: OnBoard) -> SupportedLevel | None:
    return SupportedLevel(ob.level.value, ob.ntc) if ob.level.value else None


def announced(ob: OnBoard) -> Level | None:
    """5.10.1.3."""
    order = ob.level_order
    is_change = order and order.chosen != current(ob) and ob.mode not in _POSTPONING
    return order.chosen.level if order and is_change else None


def _table(packet: Packet) -> dict[SupportedLevel, Values]:
    return {SupportedLevel(M_LEVEL[e["M_LEVELTR"]], e.get("NID_NTC")): e for e in packet["levels"]}


def _choose(ob: OnBoard, table: list[SupportedLevel]) -> SupportedLevel:
    """5.10.2.4 and 5.10.2.7."""
    train = ob.configured_train

    def is_available(each: SupportedLevel) -> bool:
        if each.level is Level.NTC:
            return Level.NTC in train.levels and each.ntc in train.national_systems
        return each.level in train.levels or each.level not in RADIO_LEVELS

    return next(filter(is_available, table), table[-1])


def on_order(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    is_immediate = packet["D_LEVELTR"] == INFINITE_DISTANCE
    if ob.mode in ({Mode.PT} if is_immediate else _POSTPONING):  # 4.8.4 [5], [7]
        raise Rejection(f"not accepted in {ob.mode}")
    table = _table(packet)
    chosen = _choose(ob, list(table))
    location = -math.inf if is_immediate else origin.at(packet.metres(packet["D_LEVELTR"]))
    length = packet.metres(table[chosen]["L_ACKLEVELTR"])
    _store(ob, LevelOrder(tuple(table), chosen, location, length))


def on_conditional_order(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """5.10.3.14."""
    if origin.packet(41) or (ob.level_order and ob.level_order.location > -math.inf):
        raise Rejection("a level transition order comes first")  # 4.8.3 [11]
    table, now = list(_table(packet)), current(ob)
    _store(
        ob, LevelOrder(tuple(table), now if now and now in table else _choose(ob, table), -math.inf)
    )


def _store(ob: OnBoard, order: LevelOrder) -> None:
    """The same transition, told again, keeps its acknowledgement and its buffer (4.8.5.4 a)."""
    former, ob.level_order = ob.level_order, order
    if former and former.chosen == order.chosen:
        order.was_asked_to_acknowledge, order.buffer = (
            former.was_asked_to_acknowledge,
            former.buffer,
        )


def _needs_acknowledgement(ob: OnBoard, to: SupportedLevel) -> bool:
    """5.10.4.4."""
    if to == current(ob) or ob.mode in _WITHOUT_ACKNOWLEDGEMENT or not ob.desk_is_open:
        return False
    return to.level in (Level.L0, Level.NTC) or ob.level.value is Level.NTC


def supervise(ob: OnBoard) -> list[Information]:
    """Returns what a transition has released from its buffer."""
    order = ob.level_order
    if ob.acknowledgements.shown:
        for level, subject in _SUBJECTS.items():
            if order is None or level is not order.chosen.level:
                ob.acknowledgements.withdraw_request(subject)
    if ob.radio_area_ends is not None and ob.min_safe_rear > ob.radio_area_ends:
        ob.radio_area_ends = None
        sessions.await_termination(ob, ob.session)  # 5.10.3.3.3
    if order is None or ob.mode in _POSTPONING:
        return []
    subject, is_needed = _SUBJECTS[order.chosen.level], _needs_acknowledgement(ob, order.chosen)
    if ob.front.estimated < order.location:
        is_near = ob.front.max_safe > order.location - order.acknowledgement_length
        if is_needed and is_near and not order.was_asked_to_acknowledge and ob.mode is not Mode.SB:
            order.was_asked_to_acknowledge = True
            ob.acknowledgements.request(subject)
        return []
    if is_needed and (
        ob.acknowledgements.is_pending(subject) or not order.was_asked_to_acknowledge
    ):
        ob.acknowledgements.demand(subject)  # 5.10.4.2
    ob.level_order = None
    ob.supported_levels.set(order.table)
    if ob.in_radio_level and order.chosen.level not in RADIO_LEVELS:
        ob.radio_area_ends = ob.front.estimated if order.location == -math.inf else order.location
    _switch(ob, order.chosen)
    return list(order.buffer)


def select(ob: OnBoard, chosen: SupportedLevel) -> None:
    """By the driver (5.10.3.15)."""
    was_radio_level = ob.in_radio_level
    ob.level_order = None
    _switch(ob, chosen)
    if ob.dialogue.in_start_of_mission:
        if ob.session and not ob.in_radio_level:
            ob.session.terminate()
    elif ob.in_radio_level and ob.rbc.is_valid and ob.rbc.value:
        sessions.contact_rbc(ob, ob.rbc.value)
    elif was_radio_level and not ob.in_radio_level:
        sessions.await_termination(ob, ob.session)


def _switch(ob: OnBoard, to: SupportedLevel) -> None:
    is_change, was_radio_level = to != current(ob), ob.in_radio_level
    ob.level.set(to.level)
    ob.ntc = to.ntc
    if not is_change:
        return
    ob.events |= {Event.LEVEL_SWITCHED, Event.REPORT_DUE}  # 3.6.5.1.4 g
    ob.replan()
    for proposal in (Mode.SR, Mode.UN, Mode.SN):
        ob.acknowledgements.withdraw_request(proposal)
    if ob.in_radio_level:
        ob.radio_area_ends = None
        if not was_radio_level and not ob.established:  # 3.16.3.4.1.1
            ob.contact = ContactSupervision(ob.clock.now)
        return
    ob.track.rejects_revocable_from_balises = ob.contact.is_braking = False
    ob.close_authority_request()
    if to.level is Level.L1:  # 4.9.1.3
        ob.requests, ob.reports, ob.track_ahead_free = AuthorityRequests(), ReportParameters(), None
