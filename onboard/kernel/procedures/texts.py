"""Text messages from trackside (3.12.3)."""

from etcs.language.content import Packet
from etcs.language.layout import Values
from etcs.language.variables import INFINITE_DISTANCE, VARIABLES
from etcs.signals import Notice
from etcs.terms import M_LEVEL, M_MODE, etcs_identity
from etcs.units import SECOND
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.procedures import levels
from onboard.kernel.radio import sessions
from onboard.kernel.radio.reporting import with_position
from onboard.kernel.radio.session import Contact
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import SupportedLevel, TextEvents, TrackText

SERVICE_BRAKE, EMERGENCY_BRAKE = 2, 3  # Q_TEXTCONFIRM
_ANY_MODE, _ANY_LEVEL, _ANY_TIME = 15, 5, 1023
_SUBJECT = "text"
_MOST_STORED = 100


def on_text(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    report = None
    if packet.values.get("Q_TEXTREPORT"):
        report = packet["NID_TEXTMESSAGE"], etcs_identity(packet["NID_C"], packet["NID_RBC"])
        if any(
            each.confirmation and each.report and each.report[0] == report[0]
            for each in ob.track_texts
        ):
            raise Rejection("a text with its identifier is not acknowledged yet")  # 3.12.3.5.3
    if packet.number == 76:
        text = VARIABLES["Q_TEXT"].meanings.get(packet["Q_TEXT"], "")
    else:
        text = bytes(each["X_TEXT"] for each in packet["text"]).decode("latin-1")
    start, end = packet["start"], packet["end"]
    start_m = end_m = None
    if start["D_TEXTDISPLAY"] != INFINITE_DISTANCE:
        start_m = origin.at(packet.metres(start["D_TEXTDISPLAY"]))
    if end["L_TEXTDISPLAY"] != INFINITE_DISTANCE:  # 3.12.3.4.6
        counted_from = start_m if start_m is not None else origin.at(0)
        end_m = counted_from + packet.metres(end["L_TEXTDISPLAY"])
    stored = TrackText(
        text,
        _events(start, start_m),
        _events(end, end_m),
        bool(packet["Q_TEXTDISPLAY"]),
        packet["Q_TEXTCONFIRM"],
        packet.values.get("Q_CONFTEXTDISPLAY") == 0,
        report,
        bool(packet["Q_TEXTCLASS"]),
    )
    ob.track_texts = [*ob.track_texts, stored][-_MOST_STORED:]


def _events(values: Values, location: float | None) -> TextEvents:
    mode, level = values["M_MODETEXTDISPLAY"], values["M_LEVELTEXTDISPLAY"]
    seconds = values.get("T_TEXTDISPLAY", _ANY_TIME)
    return TextEvents(
        location,
        None if mode == _ANY_MODE else M_MODE[mode],
        None if level == _ANY_LEVEL else SupportedLevel(M_LEVEL[level], values.get("NID_NTC")),
        None if seconds == _ANY_TIME else seconds * SECOND,
    )


def shown(ob: OnBoard) -> list[TrackText]:
    """Those to acknowledge, oldest first; then the important ones; then the rest."""
    visible = [each for each in ob.track_texts if each.shown_since is not None]
    visible.sort(key=lambda each: each.shown_since or 0)
    return sorted(visible, key=lambda each: 0 if each.confirmation else 2 - each.is_important)


def demands(ob: OnBoard, brake: int) -> bool:
    """3.12.3.4.7."""
    return any(each.has_ended and each.confirmation == brake for each in ob.track_texts)


def supervise(ob: OnBoard) -> None:
    if not ob.track_texts:
        ob.acknowledgements.withdraw(_SUBJECT)
        return
    if ob.acknowledged == _SUBJECT and (visible := shown(ob)) and visible[0].confirmation:
        _acknowledge(ob, visible[0])
    for text in list(ob.track_texts):
        is_new = text.shown_since is None and _has_started(ob, text)
        if is_new:
            text.shown_since = ob.clock.now
        if text.shown_since is None:
            continue
        text.has_ended = text.has_ended or _has_ended(ob, text, text.shown_since)
        if text.has_ended and (is_new or not text.confirmation):  # 3.12.3.4.4
            ob.track_texts = [each for each in ob.track_texts if each is not text]
        elif is_new:
            ob.emit(Notice("dmi", text.text))
    ob.acknowledgements.keep(_SUBJECT, asking=any(each.confirmation for each in shown(ob)))


def _acknowledge(ob: OnBoard, text: TrackText) -> None:
    text.confirmation = 0
    text.has_ended |= (
        text.ends_with_acknowledgement
        or ob.operated_version == 1  # 6.6.2.1.1
        or all(event is None for event in text.end)
    )
    if text.report:  # 3.12.3.5.2, 6.6.3.4.1.2
        identifier, rbc = text.report
        session = sessions.find(ob, Contact(rbc))
        if session and session.is_established and not session.is_version_1:
            session.send(with_position(ob, 158, NID_TEXTMESSAGE=identifier))


def _combined(text: TrackText, *events: tuple[object, bool]) -> bool | None:
    """Each event is what was given for it, and whether it holds. None: none is used."""
    used = [holds for given, holds in events if given is not None]
    return (all(used) if text.needs_all_events else any(used)) if used else None


def _has_started(ob: OnBoard, text: TrackText) -> bool:
    location, mode, level, _ = text.start
    return False is not _combined(
        text,
        (location, ob.front.estimated >= (location or 0)),
        (mode, ob.mode is mode),
        (level, levels.current(ob) == level),
    )


def _has_ended(ob: OnBoard, text: TrackText, since: int) -> bool:
    location, mode, level, duration = text.end
    is_in_mode, is_in_level = ob.mode is mode, levels.current(ob) == level
    text.was_in_mode |= is_in_mode
    text.was_in_level |= is_in_level
    return True is _combined(
        text,
        (location, ob.front.estimated >= (location or 0)),
        (duration, duration is not None and ob.clock.has_reached(since + duration)),
        (mode, text.was_in_mode and not is_in_mode),
        (level, text.was_in_level and not is_in_level),
    )
