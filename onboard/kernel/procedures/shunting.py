"""Shunting that the driver asks for (5.6), and what trackside says to a train in SH."""

from etcs.language.content import Message, Packet
from etcs.language.quantities import group_identities
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import M_LEVEL, Level
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.radio.reporting import with_position
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event


def listed_groups(origin: Origin, number: int) -> frozenset[int] | None:
    """The list in packet 49 or 63, if it came."""
    packet = origin.packet(number)
    return frozenset(group_identities(packet["groups"], origin.country)) if packet else None


def select(ob: OnBoard) -> None:
    if not ob.in_radio_level:
        ob.shunting.expected_groups = None
        ob.events.add(Event.SHUNTING_SELECTED)
    elif ob.established:
        ob.shunting.is_requested = True
        ob.established.ask(lambda: with_position(ob, 130))


def supervise(ob: OnBoard) -> None:
    if ob.shunting.is_requested and not (ob.session and ob.session.awaits(130)):  # 5.6.4.1.2
        ob.shunting.is_requested = False
        ob.tell_driver("Shunting request failed")


def on_answer(ob: OnBoard, message: Message, origin: Origin) -> None:
    if not (origin.session and origin.session.settle(130, message["T_TRAIN_ANSWERED"])):
        raise Rejection("it answers no request for shunting")
    ob.shunting.is_requested = False
    if message.number == 28:
        ob.shunting.expected_groups = listed_groups(origin, 49)
        ob.events.add(Event.SHUNTING_GRANTED)
    else:
        ob.tell_driver("Shunting refused")


def on_danger(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    if not (ob.in_etcs_level or _orders_etcs_level_now(origin.packet(41))):  # 4.8.3 [13]
        raise Rejection(f"not accepted in level {ob.level.value}")
    if not packet["Q_ASPECT"]:
        ob.events |= {Event.STOP_IF_IN_SH, Event.OVERRIDE_USED_UP}


def _orders_etcs_level_now(order: Packet | None) -> bool:
    if order is None or order["D_LEVELTR"] != INFINITE_DISTANCE:
        return False
    return any(M_LEVEL[each["M_LEVELTR"]] not in (Level.L0, Level.NTC) for each in order["levels"])


def on_stop_on_desk_opening(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    ob.shunting.stops_on_desk_opening = True
