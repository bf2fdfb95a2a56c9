"""Handing each piece of trackside information, once accepted (4.8), to the part that uses it."""

from collections.abc import Callable, Sequence

from etcs.language.content import BOTH_DIRECTIONS, Message, Packet
from onboard.kernel.information import authorities, orders, track
from onboard.kernel.modes import acceptance
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.procedures import mission, trip
from onboard.kernel.state import OnBoard

# In the order of evaluation: linking first (4.8.1.6), and an MA after what must cover it.
_PACKET_USERS: dict[int, Callable[[OnBoard, Packet, Origin], None]] = {
    5: track.on_linking,
    3: orders.on_national_values,
    27: track.on_speed_profile,
    21: track.on_gradient_profile,
    15: authorities.on_authority,
    42: orders.on_session_management,
    57: orders.on_request_parameters,
    58: orders.on_report_parameters,
    137: orders.on_stop_if_in_sr,
}
_ORDER = {number: place for place, number in enumerate(_PACKET_USERS)}

_MESSAGE_USERS: dict[int, Callable[[OnBoard, Message, Origin], None]] = {
    2: mission.on_sr_authorisation,
    6: trip.on_exit_recognised,
    8: mission.on_train_data_acknowledged,
    15: trip.on_conditional_stop,
    16: trip.on_unconditional_stop,
    18: trip.on_revocation,
    40: mission.on_position_answer,
    41: mission.on_position_answer,
    43: mission.on_position_answer,
    45: orders.on_coordinate_system,
}


def receive_message(ob: OnBoard, message: Message) -> None:
    origin = Origin.of(ob.position.reported(message["NID_LRBG"]), by_radio=True)
    if user := _MESSAGE_USERS.get(message.number):
        try:
            acceptance.check(ob, acceptance.MESSAGE_RULES[message.number], by_radio=True)
            user(ob, message, origin)
        except Rejection as rejection:
            ob.note(f"message {message.number} rejected: {rejection}")
    receive(ob, message.packets, origin)


def receive(ob: OnBoard, packets: Sequence[Packet], origin: Origin) -> None:
    valid = [each for each in packets if origin.applies(each.values.get("Q_DIR", BOTH_DIRECTIONS))]
    origin = track.relocated(ob, origin._replace(packets=valid))
    used = sorted((p for p in valid if p.number in _ORDER), key=lambda p: _ORDER[p.number])
    for packet in used:
        try:
            acceptance.check(ob, acceptance.PACKET_RULES[packet.number], by_radio=origin.by_radio)
            _PACKET_USERS[packet.number](ob, packet, origin)
        except Rejection as rejection:
            ob.note(f"packet {packet.number} rejected: {rejection}")
        else:
            ob.replan()
