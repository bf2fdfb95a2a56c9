"""Train trip (5.11) and emergency stops (3.10)."""

from etcs.language.content import Message
from etcs.terms import Mode
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.radio.reporting import with_position
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event

_NEW_EOA, _EOA_UNCHANGED, _UNCONDITIONAL, _ALREADY_PASSED = range(4)  # Q_EMERGENCYSTOP


def on_entry(ob: OnBoard, cause: str) -> None:
    if ob.mode in (Mode.TR, Mode.SF):
        cause = ob.safety_fault if ob.mode is Mode.SF else cause
        ob.trip_reason, ob.trip_exit_recognised = cause, False
        text = cause[:1].upper() + cause[1:].replace(" sr", " SR").replace(" in sh", " in SH")
        ob.tell_driver(text)  # 4.4.13.1.3
    elif ob.mode is Mode.PT and ob.in_radio_level and (session := ob.established):  # A115, 5.11.4.1
        ob.events.discard(Event.REPORT_DUE)
        session.ask(lambda: with_position(ob, 136), topic="trip exit")


def supervise(ob: OnBoard) -> None:
    if ob.mode is Mode.TR and ob.at_standstill and ob.acknowledged is None:
        ob.acknowledgements.request(Mode.TR)


def on_exit_recognised(ob: OnBoard, message: Message, origin: Origin) -> None:
    ob.trip_exit_recognised = True
    if ob.session:
        ob.session.settle("trip exit")


def on_unconditional_stop(ob: OnBoard, message: Message, origin: Origin) -> None:
    ob.emergency_stops.add(message["NID_EM"])
    ob.events.add(Event.UNCONDITIONAL_STOP)
    _acknowledge(ob, message, _UNCONDITIONAL)


def on_conditional_stop(ob: OnBoard, message: Message, origin: Origin) -> None:
    """3.10.2.2."""
    if not origin.applies(message["Q_DIR"]):
        raise Rejection("it is for the other direction")
    location = origin.at(message.metres(message["D_EMERGENCYSTOP"]))
    if ob.front.min_safe > location:
        _acknowledge(ob, message, _ALREADY_PASSED)
        return
    ob.emergency_stops.add(message["NID_EM"])
    ob.tell_driver("Emergency stop")
    authority = ob.authority
    is_new_eoa = authority is not None and location <= authority.eoa
    if authority and is_new_eoa:
        authority.withdraw(location, location)
        ob.delete_beyond(location)
    _acknowledge(ob, message, _NEW_EOA if is_new_eoa else _EOA_UNCHANGED)


def on_revocation(ob: OnBoard, message: Message, origin: Origin) -> None:
    ob.emergency_stops.discard(message["NID_EM"])
    if not ob.emergency_stops:
        ob.withdraw_text("Emergency stop")


def _acknowledge(ob: OnBoard, message: Message, outcome: int) -> None:
    if ob.session:
        ob.session.send(with_position(ob, 147, NID_EM=message["NID_EM"], Q_EMERGENCYSTOP=outcome))
