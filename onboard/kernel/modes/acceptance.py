"""Which information is accepted, by level, medium and mode (4.8)."""

from typing import NamedTuple

from etcs.terms import M_LEVEL, Level, Mode, modes
from onboard.kernel.origin import Rejection
from onboard.kernel.state import OnBoard


class Rule(NamedTuple):
    """`balise` and `radio` are rows of table 4.8.3, for levels 0, NTC, 1, 2 and 3."""

    balise: str
    radio: str
    modes: frozenset[Mode]  # the row of table 4.8.4
    needs_train_data: bool = False  # 4.8.3 [3] and 4.8.4 [4]
    needs_trip_exit: bool = True  # 4.8.4 [1]


_NEVER, _ALWAYS = "R R R R R", "A A A A A"
_LEVEL_1, _LEVELS_2_3 = "R R A R R", "R R R A A"
_POWERED = modes("SB PS SH FS LS SR OS SL NL UN TR PT SN RV")
_MAY_GET_AUTHORITY = modes("SB FS LS SR OS UN PT SN")
_TRACK_DESCRIPTION = Rule(_LEVEL_1, _LEVELS_2_3, _MAY_GET_AUTHORITY, needs_train_data=True)
_START_OF_MISSION = Rule(_NEVER, _LEVELS_2_3, modes("SB"))

PACKET_RULES = {
    3: Rule(_ALWAYS, _LEVELS_2_3, _POWERED),
    5: _TRACK_DESCRIPTION._replace(modes=_MAY_GET_AUTHORITY | {Mode.NL}),
    15: _TRACK_DESCRIPTION._replace(balise=_NEVER),
    21: _TRACK_DESCRIPTION,
    27: _TRACK_DESCRIPTION,
    42: Rule(_ALWAYS, _ALWAYS, _POWERED),
    57: Rule(_NEVER, _ALWAYS, _MAY_GET_AUTHORITY),
    58: Rule(_NEVER, _ALWAYS, _MAY_GET_AUTHORITY | modes("NL RV")),
    137: Rule("R R A A A", _NEVER, modes("SR")),
}

MESSAGE_RULES = {
    2: Rule(_NEVER, _LEVELS_2_3, modes("SB SR PT"), needs_train_data=True),
    6: Rule(_NEVER, _LEVELS_2_3, modes("PT"), needs_trip_exit=False),
    8: Rule(_NEVER, _ALWAYS, modes("SB FS LS SR OS UN TR PT SN RV"), needs_trip_exit=False),
    15: Rule(_NEVER, _LEVELS_2_3, modes("FS LS OS UN SN")),
    16: Rule(_NEVER, _LEVELS_2_3, modes("SB FS LS SR OS UN SN")),
    18: Rule(_NEVER, _LEVELS_2_3, modes("FS LS OS PT")),
    40: _START_OF_MISSION,
    41: _START_OF_MISSION,
    43: _START_OF_MISSION,
    45: Rule(_NEVER, _ALWAYS, modes("SB SR NL UN PT SN")),
}


def check(ob: OnBoard, rule: Rule, *, by_radio: bool) -> None:
    level = ob.level.value or Level.L0
    if (rule.radio if by_radio else rule.balise).split()[M_LEVEL.index(level)] != "A":
        raise Rejection(f"not accepted in level {level}")
    if ob.mode not in rule.modes:
        raise Rejection(f"not accepted in {ob.mode}")
    if ob.mode is Mode.PT and rule.needs_trip_exit and not ob.trip_exit_recognised:
        raise Rejection("the exit from TR is not recognised yet")
    if rule.needs_train_data:
        if ob.mode is Mode.SB and not ob.train_data.is_valid:
            raise Rejection("no valid train data")
        if by_radio and ob.session and ob.session.awaits(129):
            raise Rejection("the train data are not acknowledged yet")
