"""What happens to stored information on entering a mode (4.10)."""

import math
from collections.abc import Callable

from etcs.terms import Mode, modes
from onboard.kernel.infill import devices
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import (
    AuthorityRequests,
    Geography,
    ReportParameters,
    StaffResponsible,
)
from onboard.kernel.track import ConditionKind

Action = Callable[[OnBoard], None]

_ALL = frozenset(Mode)
_KEEP_TRACK = modes("FS LS OS PT")
_FOR_THE_DRIVER = frozenset(
    {ConditionKind.SOUND_HORN, ConditionKind.NON_STOPPING, ConditionKind.TUNNEL_STOPPING}
)


def _reset(path: str, initial: Callable[[], object] = lambda: None) -> Action:
    """`path` names an attribute of the state, or of one of its parts."""
    part, _, name = path.rpartition(".")
    return lambda ob: setattr(getattr(ob, part) if part else ob, name, initial())


def _track_description(ob: OnBoard) -> None:
    ob.authority = ob.handover = None
    ob.linking.cut(-math.inf)
    ob.track.cut_description(-math.inf)
    ob.track.crossings.clear()


def _conditions(kinds: frozenset[ConditionKind]) -> Action:
    return lambda ob: ob.track.cut_conditions(-math.inf, kinds)


# What is deleted, reset or made invalid, and on entering which modes.
_TABLE: tuple[tuple[Action, frozenset[Mode]], ...] = (
    (_reset("next_national"), modes("NP")),
    (_track_description, _ALL - _KEEP_TRACK),
    (_reset("level_order"), modes("NP SB SH SR SL NL UN SN RV")),
    (_reset("shunting.stops_on_desk_opening", bool), modes("NP SB SL")),
    (_reset("shunting.expected_groups"), _ALL - _KEEP_TRACK - modes("PS SH")),
    (_reset("requests", AuthorityRequests), modes("NP")),
    (_reset("reports", ReportParameters), modes("NP")),
    (_reset("sr", StaffResponsible), _ALL - modes("SR PT")),
    (_reset("track.restrictions", list), modes("NP SB PS SH SL NL SN RV")),
    (_reset("track.default_gradient"), modes("NP SB PS SH SL NL SN RV")),
    (_reset("track.rejects_revocable_from_balises", bool), _ALL - _KEEP_TRACK - modes("TR")),
    (lambda ob: ob.track.slippery.cut(-math.inf), modes("NP SB PS SH SL NL SN")),
    (_reset("driver_says_slippery", bool), modes("NP SB PS SH SL NL")),
    (_reset("track_texts", list), modes("NP SB PS SH SL NL SN")),
    (_reset("geography", Geography), modes("NP PS SH SL SN RV")),
    (_conditions(frozenset(ConditionKind)), _ALL - _KEEP_TRACK - modes("NL TR")),
    (_conditions(_FOR_THE_DRIVER), _ALL - modes("FS LS OS")),
    (lambda ob: ob.emergency_stops.clear(), _ALL - _KEEP_TRACK - modes("TR")),
    (_reset("position.is_valid", bool), modes("NP")),
    (lambda ob: ob.train_data.delete(), modes("NP")),
    (lambda ob: ob.train_data.invalidate(), modes("SB SH")),
    (lambda ob: ob.level.invalidate(), modes("NP")),
    (lambda ob: ob.supported_levels.invalidate(), modes("NP")),
    (lambda ob: ob.rbc.invalidate(), modes("NP")),
    (lambda ob: ob.driver_id.delete(), modes("NP SL")),
    (lambda ob: ob.driver_id.invalidate(), modes("SB")),
    (lambda ob: ob.running_number.delete(), modes("NP SL")),
    (lambda ob: ob.running_number.invalidate(), modes("SB")),
    (lambda ob: ob.metal.announced.cut(-math.inf), modes("NP SB PS SH SR SL RV")),
    (_reset("infill.order"), _ALL - modes("FS LS PT")),
    (_reset("infill.area"), _ALL - modes("FS LS PT")),
    (devices.power_down, modes("NP SF IS")),
    (_reset("track.reversing"), _ALL - _KEEP_TRACK - modes("RV")),
    (_reset("track_ahead_free"), _ALL - modes("SR OS PT")),
    (_reset("lssma_shown_from"), _ALL - modes("LS PT")),
    # Not in the table: states of procedures that end with their mode.
    (_reset("override"), _ALL - modes("SR UN SN")),  # 5.8.4.1 i
    (_reset("shunting.speed"), _ALL - modes("SH PS")),
    (_reset("shunting.continues_on_desk_closure", bool), _ALL),  # 4.4.20.1.7
    (_reset("confirmed_rear"), modes("NP SB SH SL NL")),
    (_reset("changed_train"), modes("NP SB SH SL NL RV")),
    (_reset("radio_area_ends"), modes("NP SB SH")),
    (_reset("held_brake"), modes("NP SL NL PS TR SF IS")),
    (_reset("stopping_for", str), modes("NP SL NL PS TR SF IS")),
)


def apply(ob: OnBoard, previous: Mode) -> None:
    order = ob.level_order
    for action, entered in _TABLE:
        if ob.mode in entered:
            action(ob)
    if previous in (Mode.SH, Mode.PS) and ob.mode is not Mode.NP:  # notes 1 and 2
        ob.level_order = order
