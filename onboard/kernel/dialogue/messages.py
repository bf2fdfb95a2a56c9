"""The text messages that are shown, each with its identity and the time when it appeared."""

from collections.abc import Hashable

from msgspec import structs

from etcs.dmi import TextDetail
from etcs.terms import MODES_WITH_AUTHORITY, Mode
from etcs.units import SECOND
from onboard.kernel.procedures import texts
from onboard.kernel.state import OnBoard

_ENTERED = (Mode.FS, Mode.OS)
# ERA_ERTMS_015560 table 68. The kernel's own texts tell more causes apart.
_STANDS_FOR = {
    "Balise read error": "Second repositioning group, Two linked balise groups missed, "
    "Linking error, Linking reaction, Balise group in wrong direction",
    "Communication error": "Radio contact lost",
    "Runaway movement": "Standstill supervision, Roll away protection, "
    "Reverse movement protection, Movement during data entry",
    "SH refused": "Shunting refused, Shunting selected in national trip",
    "SH request failed": "Shunting request failed",
    "Trackside not compatible": "Balise version not supported",
    "Unauthorized passing of EOA / LOA": "End of authority passed by antenna, "
    "End of authority passed, Trip order from balise, Former end of authority passed",
    "No MA received at level transition": "No authority at level transition, "
    "Trip order at level transition",
    "SR distance exceeded": "Sr distance exceeded",
    "SH stop order": "Stop if in SH, Balise group not expected in SH",
    "SR stop order": "Stop if in SR, Balise group not expected in SR",
    "Emergency stop": "Unconditional emergency stop",
    "RV distance exceeded": "Reversing distance exceeded",
    "NTC brake demand": "Level left in national trip",
}
_WORDINGS = {text: wording for wording, own in _STANDS_FOR.items() for text in own.split(", ")}
_SHOWN_FOR = 30 * SECOND
_TIMED = (
    "Balise read error",
    "Trackside malfunction",
    "Trackside not compatible",
    "Train data changed",
)
_UNTIL_MAIN_BUTTON = ("Shunting refused", "Shunting request failed", "Train is rejected")


def on_main_button(ob: OnBoard) -> None:
    for text in _UNTIL_MAIN_BUTTON:
        ob.withdraw_text(text)


def _expire(ob: OnBoard, *, brake_commanded: bool) -> None:
    """The time of a brake's reason counts from its release, and a trip's reason stays."""
    now, kept = ob.clock.now, ob.presentation
    ends = {}
    for text in ob.texts:
        if _WORDINGS.get(text, text) in _TIMED and ob.mode not in (Mode.TR, Mode.PT):
            waits = brake_commanded or (text == "Train data changed" and ob.at_standstill)
            ends[text] = now + _SHOWN_FOR if waits else kept.text_ends.get(text, now + _SHOWN_FOR)
            if now >= ends[text]:
                ob.withdraw_text(text)
                del ends[text]
    kept.text_ends = ends


def update(ob: OnBoard, time_s: int, *, brake_commanded: bool) -> None:
    if ob.texts or ob.presentation.text_ends:
        _expire(ob, brake_commanded=brake_commanded)
    kept, status = ob.presentation, _system_status(ob)
    if not ob.track_texts and status == kept.texts:
        return
    # The identity of each, its text, its group, and whether it is to be acknowledged.
    shown: list[tuple[Hashable, str, bool, bool]] = [
        ((each.shown_since, id(each)), each.text, each.is_important, bool(each.confirmation))
        for each in texts.shown(ob)
    ]
    shown += [(text, text, True, False) for text in status]
    details = {}
    for identity, text, first_group, to_acknowledge in shown:
        detail = kept.details_by_text.get(identity)
        if detail is None:
            kept.texts_so_far += 1
            kept.info_sounds += first_group and not to_acknowledge  # ERA_ERTMS_015560 8.2.3.4.7 h
            wording = _WORDINGS.get(text, "") if identity is text else ""
            detail = TextDetail(kept.texts_so_far, time_s, first_group, wording=wording)
        details[identity] = structs.replace(detail, to_acknowledge=to_acknowledge)
    kept.details_by_text = details
    kept.texts = tuple([text for _, text, _, _ in shown])
    kept.text_details = tuple([details[identity] for identity, *_ in shown])


def _system_status(ob: OnBoard) -> tuple[str, ...]:
    shown = ob.texts
    if ob.track.unsuitable_from and ob.mode in MODES_WITH_AUTHORITY:  # 3.12.2.4
        shown += tuple(f"Route unsuitable: {kind}" for kind in ob.track.unsuitable_from)
    if ob.mode in _ENTERED:  # 4.4.9.1.4, 4.4.12.1.7
        known_from = max(ob.track.speeds.start, ob.track.gradients.start)
        if ob.min_safe_rear < known_from:
            return (*shown, f"Entering {ob.mode}")
    return shown
