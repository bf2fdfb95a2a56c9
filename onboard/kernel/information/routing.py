"""Handing each piece of trackside information, once accepted (4.8), to the part that uses it."""

from collections.abc import Callable
from functools import partial

from etcs.language.content import BOTH_DIRECTIONS, Message, Packet
from etcs.language.quantities import signed_16
from etcs.terms import split_identity
from onboard.kernel.infill import devices
from onboard.kernel.information import authorities, geography, national, orders, restrictions, track
from onboard.kernel.modes import acceptance
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.procedures import (
    handover,
    level_crossings,
    levels,
    mission,
    override,
    reversing,
    shunting,
    texts,
    track_conditions,
    trip,
)
from onboard.kernel.radio import sessions
from onboard.kernel.radio.session import Session
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Information

# In the order of evaluation: level orders (4.8.1.3) and linking (4.8.1.6) first, then an MA after
# what must cover it. Packets 49, 63 and 80 are read by what they come with.
_PACKET_USERS: dict[int, Callable[[OnBoard, Packet, Origin], None]] = {
    41: levels.on_order,
    46: levels.on_conditional_order,
    5: track.on_linking,
    3: national.on_values,
    27: track.on_speed_profile,
    21: track.on_gradient_profile,
    12: authorities.on_level_1_authority,
    15: authorities.on_authority,
    16: authorities.on_repositioning,
    6: national.on_cover_order,
    39: track_conditions.on_change,
    40: track_conditions.on_change,
    45: orders.on_radio_network,
    51: restrictions.on_axle_load_speeds,
    52: restrictions.on_braking_distances,
    57: orders.on_request_parameters,
    58: orders.on_report_parameters,
    64: restrictions.on_inhibition,
    66: restrictions.on_revocation,
    65: restrictions.on_temporary_restriction,
    67: track.on_metal_masses,
    68: track_conditions.on_profile,
    69: track_conditions.on_profile,
    70: restrictions.on_route_suitability,
    71: restrictions.on_adhesion,
    72: texts.on_text,
    76: texts.on_text,
    79: geography.on_references,
    88: level_crossings.on_information,
    90: orders.on_free_up_to_transition,
    131: handover.on_order,
    42: sessions.on_order,
    132: shunting.on_danger,
    133: devices.on_area,
    134: devices.on_marker,
    143: devices.on_unit_order,
    13: devices.on_sr_distances,
    135: shunting.on_stop_on_desk_opening,
    137: override.on_stop_if_in_sr,
    138: reversing.on_area,
    139: reversing.on_supervision,
    140: orders.on_running_number,
    141: restrictions.on_default_gradient,
    180: orders.on_lssma_order,
    181: orders.on_generic_ls_marker,
    254: orders.on_default_information,
}
_ORDER = {number: place for place, number in enumerate(_PACKET_USERS)}
_COMPANIONS = (49, 63, 80, 181)

_MESSAGE_USERS: dict[int, Callable[[OnBoard, Message, Origin], None]] = {
    2: mission.on_sr_authorisation,
    6: trip.on_exit_recognised,
    8: mission.on_train_data_acknowledged,
    9: authorities.on_request_to_shorten,
    15: trip.on_conditional_stop,
    16: trip.on_unconditional_stop,
    18: trip.on_revocation,
    27: shunting.on_answer,
    28: shunting.on_answer,
    34: orders.on_track_ahead_free_request,
    40: mission.on_position_answer,
    41: mission.on_position_answer,
    43: mission.on_position_answer,
    45: orders.on_coordinate_system,
}


def origin_of(ob: OnBoard, message: Message, session: Session) -> Origin:
    origin = Origin.of(ob.position.reported(message["NID_LRBG"]), by_radio=True)
    country, _ = split_identity(message["NID_LRBG"])  # even if that group is forgotten
    origin = origin._replace(session=session, time=session.last_message_at or 0, country=country)
    if "D_REF" in message.values and origin.location is not None:  # 3.6.3.2.5
        shift = message.metres(signed_16(message["D_REF"])) * origin.direction
        origin = origin._replace(location=origin.location + shift)
    return origin


def receive_message(ob: OnBoard, message: Message, session: Session) -> None:
    origin = origin_of(ob, message, session)
    information = Information(list(message.packets), origin, message)
    if session is ob.session or message.number == 8:
        receive(ob, information)
        return
    # From an RBC that does not supervise the train, only session management counts now (4.8.2.1 c).
    receive(ob, Information([each for each in message.packets if each.number == 42], origin))
    others = [each for each in message.packets if each.number != 42]
    says_something = others or message.number in _MESSAGE_USERS
    is_accepting = ob.handover and ob.handover.accepting.rbc == session.contact.rbc
    if ob.handover and is_accepting and says_something and message.number not in (9, 18):
        ob.handover.buffer.append(information._replace(packets=others))


def receive(ob: OnBoard, information: Information) -> None:
    packets, given_origin, message = information
    valid = [p for p in packets if given_origin.applies(p.values.get("Q_DIR", BOTH_DIRECTIONS))]
    origin = track.relocated(ob, given_origin._replace(packets=valid))
    is_message_kept = False
    if message and message.number in _MESSAGE_USERS:
        rule, user = acceptance.MESSAGE_RULES[message.number], _MESSAGE_USERS[message.number]
        is_message_kept = _offer(
            ob, f"message {message.number}", rule, origin, partial(user, ob, message, origin)
        )
        if message.number == 9:  # its packets are a proposal
            return
    kept = [
        packet
        for packet in sorted(
            (p for p in valid if p.number in _ORDER), key=lambda p: _ORDER[p.number]
        )
        if _offer(
            ob,
            f"packet {packet.number}",
            acceptance.PACKET_RULES[packet.number],
            origin,
            partial(_PACKET_USERS[packet.number], ob, packet, origin),
        )
    ]
    if ob.level_order and (kept or is_message_kept):
        kept += [packet for packet in valid if packet.number in _COMPANIONS]
        ob.level_order.buffer.append(
            Information(kept, given_origin, message if is_message_kept else None)
        )


def _offer(
    ob: OnBoard, name: str, rule: acceptance.Rule, origin: Origin, use: Callable[[], None]
) -> bool:
    """Use it or reject it. True: it is to wait for the level transition instead."""
    try:
        if not acceptance.is_for_now(ob, rule, origin):
            return True
        use()
        ob.replan()
    except Rejection as rejection:
        # Balises speak to all trains alike, so what is not meant for this one is not worth a note.
        if origin.by_radio or not isinstance(rejection, acceptance.NotForThisTrain):
            ob.note(f"{name} rejected: {rejection}")
    return False


def release_buffers(ob: OnBoard) -> None:
    """Carry out the level transition and the handover that are due (4.8.5.5)."""
    for information in levels.supervise(ob):
        receive(ob, information)
    for information in handover.supervise(ob):
        receive(ob, information)
