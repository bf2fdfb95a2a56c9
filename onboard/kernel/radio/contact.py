"""Supervision of the safe radio connection: T_NVCONTACT and its reactions (3.16.3.4)."""

from etcs.terms import MODES_WITH_AUTHORITY, Reaction
from etcs.units import SECOND
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import ContactSupervision, Event, Fault

_RECONNECT_AFTER = 60 * SECOND  # A.3.1


def on_message(ob: OnBoard, sent_at: int) -> None:
    if ob.contact.has_expired:
        ob.errors.append(Fault.RADIO_CONTACT)
        ob.withdraw_text("Communication error")
    sent_at = max(sent_at, ob.contact.last_message_at)
    ob.contact = ContactSupervision(sent_at)  # also releases the brake (3.14.1.7)


def supervise(ob: OnBoard) -> None:
    contact, limit_s = ob.contact, ob.national.t_nvcontact
    if contact.is_braking and ob.at_standstill:  # 3.16.3.4.5 b
        contact.is_braking = False
        ob.shorten_to_train()
    if limit_s is None or not ob.in_radio_level:
        return
    if ob.in_radio_hole and not contact.has_expired:  # 3.16.3.4.1.3
        contact.last_message_at = ob.clock.now
    expiry = contact.last_message_at + limit_s * SECOND + 1
    if not contact.has_expired:
        if ob.mode in MODES_WITH_AUTHORITY and ob.clock.has_reached(expiry):
            contact.has_expired = True
            _react(ob)
    elif not contact.has_reconnected and ob.clock.has_reached(expiry + _RECONNECT_AFTER):
        contact.has_reconnected = True
        if (session := ob.established) and session.is_connected:
            session.reconnect()  # 3.16.3.4.3


def _react(ob: OnBoard) -> None:
    reaction = ob.national.m_nvcontact
    ob.note(f"T_NVCONTACT of {ob.national.t_nvcontact} s has passed; reaction: {reaction}")
    if reaction is Reaction.TRIP:
        ob.events.add(Event.CONTACT_TRIP)
    elif reaction is Reaction.SERVICE_BRAKE:
        ob.contact.is_braking = True
        ob.tell_driver("Communication error")
