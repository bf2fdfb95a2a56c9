"""RBC handover (3.15.1.3, 5.15)."""

from etcs.language.content import Packet
from etcs.terms import modes
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.radio import reporting, sessions
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import ContactSupervision, Event, Handover, Information


def on_order(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    accepting = sessions.contact_in(packet)
    if ob.mode in modes("SH PS"):  # 4.8.4 [8]
        if packet["D_RBCTR"]:
            raise Rejection(f"an announcement is not accepted in {ob.mode}")
        ob.rbc.set(accepting)
        return
    former = ob.handover
    location = origin.at(packet.metres(packet["D_RBCTR"]))
    if not packet["D_RBCTR"]:  # at once, whichever way a sleeping engine runs
        location = min(location, ob.front.estimated)
    if former and former.accepting.rbc == accepting.rbc:
        former.location = former.location if former.is_front_across else location
    elif ob.session is None or ob.session.contact.rbc != accepting.rbc:
        ob.handover = Handover(accepting, location, ob.session)
    else:
        return
    if sessions.may_be_opened(ob, packet):
        sessions.open_session(ob, accepting)


def supervise(ob: OnBoard) -> list[Information]:
    """Returns what the accepting RBC said before it became the supervising one."""
    handover = ob.handover
    if handover is None or (ob.front.max_safe < handover.location and not handover.is_front_across):
        return []
    if not handover.is_front_across:
        handover.is_front_across = True
        ob.events.add(Event.REPORT_DUE)
        ob.track.rejects_revocable_from_balises = False  # 3.11.5.14
    if ob.front.estimated >= handover.location:  # 3.15.1.3.7
        ob.rbc.set(handover.accepting)
        if handover.handing_over and not handover.handing_over.is_established:
            handover.handing_over.terminate()  # 3.5.3.8 f
    released = []
    accepting = sessions.find(ob, handover.accepting)
    has_passed = ob.min_safe_rear > handover.location
    if accepting and accepting is not ob.session and (accepting.is_established or has_passed):
        ob.session, released = accepting, list(handover.buffer)  # 3.15.1.3.5
        if not has_passed:
            ob.events.add(Event.REPORT_DUE)
        if accepting.last_message_at is not None:  # 3.16.3.4.1.2
            ob.contact = ContactSupervision(accepting.last_message_at)
    if has_passed:
        ob.handover = None
        sessions.await_termination(ob, handover.handing_over)
        if accepting and accepting.is_established:  # 3.15.1.3.4
            accepting.send(reporting.with_position(ob, 136))
    return released
