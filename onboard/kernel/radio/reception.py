"""From the radio module's indications to consistent messages (3.5, 3.16.3)."""

from etcs.language.codec import decode_message, track_to_train
from etcs.language.content import Message, Packet
from etcs.language.quantities import T_TRAIN_UNIT, stamps_apart, time_stamp
from etcs.language.rules import repetitions
from etcs.language.translation import to_version_2
from etcs.language.wire import LanguageError
from etcs.signals import AcceptedMessage, Primitive, RadioIndication
from onboard.kernel import system_version
from onboard.kernel.infill import reception as infill
from onboard.kernel.information import routing
from onboard.kernel.procedures import mission
from onboard.kernel.radio import contact
from onboard.kernel.radio.session import Phase, Session
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Fault


def on_indication(ob: OnBoard, indication: RadioIndication) -> None:
    sessions = (*ob.sessions, *ob.infill.sessions)
    session = next((s for s in sessions if s.connection == indication.connection), None)
    if session is None:
        return
    if indication.primitive is Primitive.CONNECT:
        ob.connection_has_failed = False
        session.on_connected(indication.rbc)
    elif indication.primitive is Primitive.DISCONNECT:
        session.on_disconnected()
    elif message := _consistent_message(ob, session, indication.data):
        # By the time that its national values count, its version is operated (6.6.3.2.2).
        _use(ob, session, to_version_2(message, session.version, operated=session.version))


def _consistent_message(ob: OnBoard, session: Session, data: bytes) -> Message | None:
    """An unknown message of a later version counts, but says nothing (3.17.3.11 b)."""
    try:
        message = decode_message(data, track_to_train(session.version))
        if spare := message.spare_field():
            raise LanguageError(f"bit {spare.offset}: {spare.variable.name} has a spare value")
        if repetition := next(repetitions(message.packets), None):  # 3.16.1.1 a
            raise LanguageError(repetition)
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
    session.last_message_at = (ticks - age) * T_TRAIN_UNIT
    if session is ob.session:
        contact.on_message(ob, session.last_message_at)
    return message


def _use(ob: OnBoard, session: Session, message: Message) -> None:
    if message["M_ACK"]:  # 3.16.3.5.1
        session.send(Message(146, {"T_TRAIN_ANSWERED": message["T_TRAIN"]}))
    if message.number == 32:
        _on_system_version(ob, session, message["M_VERSION"])
    elif message.number == 39 and session.phase is Phase.TERMINATING:
        session.close(Phase.TERMINATED)
    elif session.is_established and session in ob.infill.sessions:
        infill.on_message(ob, message, session)
    elif session.is_established:
        routing.receive_message(ob, message, session)


def _on_system_version(ob: OnBoard, session: Session, version: int) -> None:
    """3.5.3.7 d."""
    if not session.settle(155):
        return
    session.phase = Phase.ESTABLISHED
    if system_version.is_supported(version):
        session.version = version
        versions = [{"M_VERSION": each} for each in system_version.SUPPORTED]
        session.send(Message(159, {}, [Packet(2, {"versions": versions})]))
        if session in ob.sessions:
            mission.on_session_established(ob, session)
    else:
        session.send(Message(154))
        session.terminate()
        ob.tell_driver("Trackside not compatible")
