"""From the radio module's indications to consistent messages (3.5, 3.16.3)."""

from etcs.language.codec import TRACK_TO_TRAIN, decode_message
from etcs.language.content import Message, Packet
from etcs.language.quantities import T_TRAIN_UNIT, stamps_apart, time_stamp
from etcs.language.wire import LanguageError
from etcs.signals import AcceptedMessage, Primitive, RadioIndication
from etcs.terms import SYSTEM_VERSION
from onboard.kernel import information
from onboard.kernel.procedures import mission
from onboard.kernel.radio import contact
from onboard.kernel.radio.session import Phase, Session
from onboard.kernel.state import Fault, OnBoard


def on_indication(ob: OnBoard, indication: RadioIndication) -> None:
    session = ob.session
    if session is None or indication.connection != session.connection:
        return
    if indication.primitive is Primitive.CONNECT:
        ob.connection_has_failed = False
        session.on_connected(indication.rbc)
    elif indication.primitive is Primitive.DISCONNECT:
        session.on_disconnected()
    elif message := _consistent_message(ob, session, indication.data):
        _use(ob, session, message)


def supervise(ob: OnBoard) -> None:
    session = ob.session
    if session is None:
        return
    session.supervise()
    if session.is_over:
        ob.session = None
        ob.close_authority_request()
        if session.phase is Phase.FAILED:  # A32
            ob.connection_has_failed = True
            ob.tell_driver("No radio connection with the RBC")
        elif session.phase is Phase.LOST and ob.in_radio_level:  # 3.5.3.4 f
            mission.contact_rbc(ob, session.contact)


def _consistent_message(ob: OnBoard, session: Session, data: bytes) -> Message | None:
    try:
        message = decode_message(data, TRACK_TO_TRAIN)
        if spare := message.spare_field():
            raise LanguageError(f"bit {spare.offset}: {spare.variable.name} has a spare value")
    except LanguageError as error:
        ob.note(f"radio message rejected: {error}")
        ob.errors.append(Fault.RADIO_MESSAGE)
        return None
    stamp = message["T_TRAIN"]
    if session.last_stamp is not None and stamps_apart(stamp, session.last_stamp) <= 0:
        ob.note(f"radio message {message.number} rejected: its time stamp is not the newest")
        ob.errors.append(Fault.RADIO_SEQUENCE)
        return None
    if session.phase is Phase.TERMINATING and message.number != 39:  # 3.5.5.6
        return None
    session.last_stamp = stamp
    ob.emit(AcceptedMessage(data))
    ticks = ob.clock.now // T_TRAIN_UNIT
    age = max(stamps_apart(time_stamp(ticks), stamp), 0)
    contact.on_message(ob, (ticks - age) * T_TRAIN_UNIT)
    return message


def _use(ob: OnBoard, session: Session, message: Message) -> None:
    if message["M_ACK"]:  # 3.16.3.5.1
        session.send(Message(146, {"T_TRAIN_ANSWERED": message["T_TRAIN"]}))
    if message.number == 32:
        _on_system_version(ob, session, message["M_VERSION"])
    elif message.number == 39 and session.phase is Phase.TERMINATING:
        session.close(Phase.TERMINATED)
    elif session.is_established:
        information.receive_message(ob, message)


def _on_system_version(ob: OnBoard, session: Session, version: int) -> None:
    """3.5.3.7 d."""
    if not session.settle(155):
        return
    session.phase = Phase.ESTABLISHED
    if version >> 4 == SYSTEM_VERSION >> 4:
        session.send(Message(159, {}, [Packet(2, {"versions": [{"M_VERSION": SYSTEM_VERSION}]})]))
        mission.on_session_established(ob, session)
    else:
        session.send(Message(154))
        session.terminate()
        ob.tell_driver("Trackside not compatible")
