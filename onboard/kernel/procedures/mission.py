"""Start of mission (5.4) and end of mission (5.5). Step names are those of 5.4.3.2."""

from etcs.dmi import WindowName
from etcs.language.content import Message
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import Mode, modes
from onboard.kernel.origin import Origin
from onboard.kernel.radio import reporting
from onboard.kernel.radio.session import SET_UP_ATTEMPTS, Contact, Phase, Session
from onboard.kernel.state import Dialogue, OnBoard, Request

_MISSION_MODES = modes("FS LS OS UN NL SR PT RV SN")
_INVALID, _VALID, _UNKNOWN = range(3)  # Q_STATUS


def supervise(ob: OnBoard) -> None:
    dialogue = ob.dialogue
    if dialogue.in_start_of_mission and not ob.desk_is_open:  # 5.4.3.2.1, 5.4.3.2.2
        ob.dialogue = Dialogue()
        for datum in (ob.train_data, ob.driver_id, ob.running_number):
            datum.invalidate()
        ob.acknowledgements.withdraw(Mode.SR)
        ob.close_authority_request()
        if ob.session:
            ob.session.terminate()
    elif (
        ob.mode is Mode.SB and ob.desk_is_open and not (dialogue.in_start_of_mission or ob.session)
    ):
        ob.dialogue = Dialogue(WindowName.DRIVER_ID, in_start_of_mission=True)  # S0, S1


def on_entry(ob: OnBoard, previous: Mode) -> None:
    ob.dialogue = Dialogue()
    ob.close_authority_request()
    if previous is Mode.NP:
        ob.odometer.heard_at = ob.clock.now
    elif previous is Mode.SB and not ob.position.is_valid:
        ob.position.forget()
    if ob.mode in (Mode.NP, Mode.SF, Mode.IS) and ob.session:
        ob.session.close(Phase.TERMINATED)
        ob.session = None
    elif ob.mode is Mode.SB and previous in _MISSION_MODES and ob.session:
        if ob.session.is_established:
            ob.session.ask(lambda: reporting.with_position(ob, 150))  # 5.5.3.1.3
        else:
            ob.session.terminate()
    elif ob.mode is Mode.SR and ob.sr_end is None and ob.national.d_nvstff is not None:
        ob.sr_end = ob.front.estimated + ob.national.d_nvstff


def after_driver_id(ob: OnBoard) -> WindowName:
    """D2, D3."""
    if not (ob.position.is_valid and ob.level.is_valid):
        ob.level.invalidate()
        ob.rbc.invalidate()
        return WindowName.LEVEL
    if ob.in_radio_level and ob.rbc.value:
        contact_rbc(ob, ob.rbc.value)
    return WindowName.MAIN


def contact_rbc(ob: OnBoard, contact: Contact) -> None:
    """A31, and 3.5.3.4 outside the start of mission."""
    if ob.session and ob.session.contact.rbc == contact.rbc and not ob.session.is_over:
        return
    if ob.session:
        ob.session.close(Phase.TERMINATED)
    attempts = SET_UP_ATTEMPTS if ob.dialogue.in_start_of_mission else None
    ob.session = Session(ob.transmitter, contact, attempts)


def on_session_established(ob: OnBoard, session: Session) -> None:
    ob.rbc.set(session.contact)
    if ob.dialogue.in_start_of_mission:  # A33, A34
        if ob.position.is_valid:
            session.send(reporting.with_position(ob, 157, Q_STATUS=_VALID))
        else:
            status = _INVALID if ob.position.is_known else _UNKNOWN
            session.ask(lambda: reporting.with_position(ob, 157, Q_STATUS=status))
    else:
        session.send(reporting.with_position(ob, 136))  # 3.6.5.1.4 h
    reporting.send_train_data(ob)
    reporting.send_running_number(ob)


def on_position_answer(ob: OnBoard, message: Message, origin: Origin) -> None:
    """Messages 43 (A35), 41 (A24) and 40 (A39)."""
    if ob.session is None or not ob.session.settle(157):
        return
    if message.number == 43:
        ob.position.is_valid = ob.position.is_known
        return
    ob.position.forget()
    if message.number == 40:
        ob.session.terminate()
        ob.tell_driver("Train is rejected")


def on_train_data_acknowledged(ob: OnBoard, message: Message, origin: Origin) -> None:
    if ob.session:
        ob.session.settle(129, message["T_TRAIN_ANSWERED"])


def start(ob: OnBoard) -> None:
    """S20, and 5.4.5.3 h when there is no session."""
    if ob.in_radio_level and ob.established:
        ob.request_authority(Request.START)
    else:
        ob.acknowledgements.request(Mode.SR)


def on_sr_authorisation(ob: OnBoard, message: Message, origin: Origin) -> None:
    """E26. The distance counts from here (4.4.11.1.3.1 b)."""
    is_endless = message["D_SR"] == INFINITE_DISTANCE
    ob.sr_end = float("inf") if is_endless else ob.front.estimated + message.metres(message["D_SR"])
    ob.close_authority_request()
    ob.replan()
    if ob.mode is not Mode.SR:
        ob.acknowledgements.request(Mode.SR)


def is_waiting_for_rbc(ob: OnBoard) -> bool:
    session = ob.session
    if session is None or ob.mode not in (Mode.SB, Mode.PT):
        return False
    return (
        not session.is_established
        or session.awaits(157)
        or session.awaits(129)
        or bool(ob.requests.reasons & Request.START)
    )
