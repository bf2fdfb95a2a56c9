"""Which sessions are open, and with whom (3.5.3, 3.5.5)."""

from etcs.language.content import Packet
from etcs.terms import Mode, etcs_identity, modes
from onboard.kernel import system_version
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.radio import reporting
from onboard.kernel.radio.session import SET_UP_ATTEMPTS, Contact, Phase, Session
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event

_LAST_KNOWN_RBC = 16383
_TERMINATION = "termination"  # the topic of the wait for the order to end a session


def contact_in(packet: Packet, number: str = "NID_RBC") -> Contact:
    digits = f"{packet['NID_RADIO']:016X}".rstrip("F")
    return Contact(etcs_identity(packet["NID_C"], packet[number]), digits)


def find(ob: OnBoard, contact: Contact) -> Session | None:
    live = (each for each in ob.sessions if not each.is_ending)
    return next((each for each in live if each.contact.rbc == contact.rbc), None)


def may_be_opened(ob: OnBoard, packet: Packet) -> bool:
    """4.4.8.1.5.1, and Q_SLEEPSESSION."""
    return ob.mode not in modes("SH PS") and (ob.mode is not Mode.SL or packet["Q_SLEEPSESSION"])


def open_session(ob: OnBoard, contact: Contact, attempts: int | None = None) -> Session:
    """Unless there is one with that RBC (3.5.3.4.1)."""
    session = find(ob, contact)
    if session is None:
        ob.sessions.append(session := Session(ob.transmitter, contact, attempts))
    return session


def contact_rbc(ob: OnBoard, contact: Contact, *, to_report: bool = False) -> None:
    """It becomes the supervising RBC, and any other session ends (3.5.3.5.2, 3.5.3.7 a)."""
    if ob.session and ob.session is find(ob, contact):  # 3.5.3.4.1
        ob.session.settle(_TERMINATION)  # it is wanted again
        return
    is_limited = to_report or ob.dialogue.in_start_of_mission
    ob.session = open_session(ob, contact, SET_UP_ATTEMPTS if is_limited else None)
    for other in ob.sessions:
        if other is not ob.session:
            other.terminate()


def await_termination(ob: OnBoard, session: Session | None) -> None:
    """Report until the RBC orders the session to end, and end it anyway if it does not."""
    if session and session.is_established:
        session.ask(lambda: reporting.with_position(ob, 136), topic=_TERMINATION)
    elif session:
        session.terminate()


def on_order(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """Packet 42."""
    contact = ob.rbc.value if packet["NID_RBC"] == _LAST_KNOWN_RBC else contact_in(packet)
    if contact is None:
        raise Rejection("no RBC is known")  # 3.5.3.13.1
    if not packet["Q_RBC"]:
        if session := find(ob, contact) or origin.session:
            session.terminate()
    elif origin.session and origin.session is not ob.session and ob.session:
        raise Rejection("that RBC does not supervise the train")  # 3.15.1.3.5
    elif ob.handover and ob.handover.accepting.rbc == contact.rbc:
        raise Rejection("a handover to that RBC is ordered")  # 4.8.3 [14]
    else:
        ob.rbc.set(contact)
        if may_be_opened(ob, packet):
            contact_rbc(ob, contact)


def supervise(ob: OnBoard) -> None:
    was_in_radio_hole = ob.transmitter.is_in_radio_hole
    ob.transmitter.is_in_radio_hole = ob.in_radio_hole
    if was_in_radio_hole and not ob.in_radio_hole:
        is_without_session = ob.session is None and ob.handover is None
        if ob.in_radio_level and ob.is_on_mission and is_without_session:
            contact_rbc(ob, ob.rbc.value or Contact(None))  # 3.5.3.4 e
    ob.connection_has_failed &= ob.dialogue.in_start_of_mission  # 3.5.7.5 [1], [3]
    if ob.events and ob.session and ob.in_radio_level and Event.LEVEL_SWITCHED in ob.events:
        ob.session.settle(_TERMINATION)  # the train is back before the session has ended
    for session in list(ob.sessions):
        if session is not ob.session and not _has_purpose(ob, session):
            session.terminate()
        session.supervise()
        if session.is_over:
            _forget(ob, session)
    system_version.follow_rbc(ob)


def _is_in_handover(ob: OnBoard, session: Session) -> bool:
    handover = ob.handover
    return handover is not None and (
        session is handover.handing_over or session.contact.rbc == handover.accepting.rbc
    )


def _has_purpose(ob: OnBoard, session: Session) -> bool:
    """Of one that does not supervise. False for one whose handover was called off or replaced."""
    return (
        _is_in_handover(ob, session)
        or session.is_ending
        or session.awaits(_TERMINATION)
        or session.awaits(150)  # 3.15.1.3.4.1
    )


def _forget(ob: OnBoard, session: Session) -> None:
    ob.sessions.remove(session)
    for buffer in (order.buffer for order in (ob.level_order, ob.handover) if order):  # 4.8.5.4 c
        for each in [each for each in buffer if each.origin.session is session]:
            buffer.remove(each)
    successor = None
    if session.phase is Phase.LOST and (session is ob.session or _is_in_handover(ob, session)):
        ob.sessions.append(successor := session.renewed())
    if ob.handover and ob.handover.handing_over is session:
        ob.handover.handing_over = successor
    if session is not ob.session:
        return
    ob.session, ob.track.rejects_revocable_from_balises = successor, False
    ob.close_authority_request()
    if session.phase is Phase.FAILED:  # A32
        ob.connection_has_failed = ob.dialogue.in_start_of_mission
        ob.tell_driver("No radio connection with the RBC")
