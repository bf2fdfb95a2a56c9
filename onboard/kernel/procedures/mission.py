"""Start of mission (5.4) and end of mission (5.5). Step names are those of 5.4.3.2."""

import math
from functools import partial

from etcs.dmi import WindowName
from etcs.language.content import Message
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import Level, Mode, modes
from onboard.kernel.origin import Origin
from onboard.kernel.procedures.shunting import listed_groups
from onboard.kernel.radio import reporting, sessions
from onboard.kernel.radio.session import Phase, Session
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import ContactSupervision, Dialogue, Event, Request

_STARTS_A_MISSION = modes("FS LS SR OS NL UN SN")  # 5.4.6.1
_PROPOSED_AT_START = {Level.L0: Mode.UN, Level.NTC: Mode.SN}
_INVALID, _VALID, _UNKNOWN = range(3)  # Q_STATUS
_COLD_MOVEMENT_M = 2.0


def supervise(ob: OnBoard) -> None:
    if ob.mode is not Mode.SB:
        return
    dialogue = ob.dialogue
    if dialogue.in_start_of_mission and not ob.desk_is_open:  # 5.4.3.2.1, 5.4.3.2.2, A.3.4 k
        ob.dialogue, ob.authority, ob.level_order = Dialogue(), None, None
        ob.delete_beyond(-math.inf)
        for datum in (ob.train_data, ob.driver_id, ob.running_number):
            datum.invalidate()
        ob.acknowledgements.clear()
        ob.close_authority_request()
        if ob.session:
            ob.session.terminate()
    elif ob.desk_is_open and not dialogue.in_start_of_mission:
        if not ob.sessions:
            ob.dialogue = Dialogue(WindowName.DRIVER_ID, in_start_of_mission=True)  # S0, S1
        for session in ob.sessions:
            if not session.awaits(150):
                session.terminate()


def watch_cold_movement(ob: OnBoard) -> None:
    """3.15.8."""
    ob.has_moved_cold |= abs(ob.odometry.distance_m - ob.odometer_at_mode_entry) > _COLD_MOVEMENT_M


def on_entry(ob: OnBoard, previous: Mode) -> None:
    was_starting, ob.dialogue = ob.dialogue.in_start_of_mission, Dialogue()
    ob.close_authority_request()
    if previous is Mode.NP:
        _power_up(ob)
    elif was_starting and ob.mode is not Mode.NP and not ob.position.is_valid:
        ob.position.forget()
    if ob.mode is Mode.SR and ob.sr.end is None:
        ob.sr.limit_nationally(ob.front.estimated, ob.national.d_nvstff)
    ends_mission = ob.is_on_mission and ob.mode in (Mode.SB, Mode.SH)
    if ob.mode in _STARTS_A_MISSION or ends_mission or ob.mode is Mode.NP:
        ob.is_on_mission = ob.mode in _STARTS_A_MISSION
    if ob.mode in modes("NP SF IS"):
        for session in ob.sessions:
            session.close(Phase.TERMINATED)
        ob.sessions, ob.session, ob.contact = [], None, ContactSupervision()
    elif ends_mission:
        _end_mission(ob)
    elif ob.mode is Mode.SH:  # 5.6.2.2, A095
        sessions.await_termination(ob, ob.session)
    elif ob.in_radio_level and ob.session is None and _must_tell_the_rbc(ob, previous):
        if ob.rbc.value:  # 3.5.3.4 c, g
            sessions.contact_rbc(ob, ob.rbc.value, to_report=not was_starting)
        elif ob.mode is Mode.PT:  # 5.10.3.15.2.1
            ob.dialogue.window = WindowName.RBC_CONTACT


def _must_tell_the_rbc(ob: OnBoard, previous: Mode) -> bool:
    """At an open desk in SB, the start of mission does it."""
    if ob.mode is Mode.SB:
        return previous is Mode.SL and not ob.desk_is_open  # 4.4.6.1.10 b
    return ob.mode is not Mode.PS


def _power_up(ob: OnBoard) -> None:
    """4.11."""
    ob.odometer.heard_at, ob.safety_fault = ob.clock.now, ""
    if ob.configured_train.cold_movement_detector and not ob.has_moved_cold:
        ob.position.is_valid = ob.position.is_known
        for datum in (ob.level, ob.rbc, ob.supported_levels):
            datum.is_valid = datum.value is not None
    else:
        ob.supported_levels.delete()
    ob.has_moved_cold = False


def _end_mission(ob: OnBoard) -> None:
    """5.5.3.1.3."""
    ob.events.discard(Event.REPORT_DUE)
    for session in ob.sessions:
        if session.is_established:
            session.ask(partial(reporting.with_position, ob, 150))
        else:
            session.terminate()


def after_driver_id(ob: OnBoard) -> WindowName:
    """D2, D3."""
    if not (ob.position.is_valid and ob.level.is_valid):
        ob.level.invalidate()
        ob.rbc.invalidate()
        return WindowName.LEVEL
    if not ob.in_radio_level:
        return WindowName.MAIN
    if ob.rbc.value is None:
        return WindowName.RBC_CONTACT
    sessions.contact_rbc(ob, ob.rbc.value)
    return WindowName.MAIN


def on_session_established(ob: OnBoard, session: Session) -> None:
    if session is ob.session:
        ob.rbc.set(session.contact)
    if not ob.dialogue.in_start_of_mission:
        session.send(reporting.with_position(ob, 136))  # 3.6.5.1.4 h
    elif ob.position.is_valid:  # A33
        session.send(reporting.with_position(ob, 157, Q_STATUS=_VALID))
    else:  # A34
        status = _INVALID if ob.position.is_known else _UNKNOWN
        session.ask(lambda: reporting.with_position(ob, 157, Q_STATUS=status))
    reporting.send_train_data(ob, session)
    reporting.send_running_number(ob, session)


def on_position_answer(ob: OnBoard, message: Message, origin: Origin) -> None:
    """Messages 43 (A35), 41 (A24) and 40 (A39)."""
    if origin.session is None or not origin.session.settle(157):
        return
    if message.number == 43:
        ob.position.is_valid = ob.position.is_known
        return
    ob.position.forget()
    if message.number == 40:
        origin.session.terminate()
        ob.tell_driver("Train is rejected")


def on_train_data_acknowledged(ob: OnBoard, message: Message, origin: Origin) -> None:
    if origin.session:
        origin.session.settle(129, message["T_TRAIN_ANSWERED"])


def start(ob: OnBoard) -> None:
    """S20, and 5.4.5.3 h when there is no session."""
    if ob.in_radio_level and ob.established:
        ob.request_authority(Request.START)
    else:
        ob.acknowledgements.request(_PROPOSED_AT_START.get(ob.level.value or Level.L0, Mode.SR))


def on_sr_authorisation(ob: OnBoard, message: Message, origin: Origin) -> None:
    """E26. The distance counts from here (4.4.11.1.3.1 b)."""
    is_endless = message["D_SR"] == INFINITE_DISTANCE
    ob.sr.limit_to(math.inf if is_endless else ob.front.estimated + message.metres(message["D_SR"]))
    ob.sr.expected_groups = listed_groups(origin, 63)
    ob.close_authority_request()
    if ob.mode is not Mode.SR:
        ob.acknowledgements.request(Mode.SR)


def is_waiting_for_rbc(ob: OnBoard) -> bool:
    session = ob.session
    if session is None or ob.mode not in (Mode.SB, Mode.PT):
        return ob.shunting.is_requested
    return (
        (ob.mode is Mode.SB and not session.is_established)
        or any(session.awaits(number) for number in (157, 129, 130))
        or bool(ob.requests.reasons & Request.START)
    )
