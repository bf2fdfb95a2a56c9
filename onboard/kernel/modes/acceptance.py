"""Which information is accepted, by level, medium and mode (4.8)."""

from typing import NamedTuple

from etcs.terms import M_LEVEL, RADIO_LEVELS, Level, Mode, modes
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.state import OnBoard


class NotForThisTrain(Rejection):
    """It is for another level or mode."""


class Rule(NamedTuple):
    """`balise` and `radio` are rows of table 4.8.3, for levels 0, NTC, 1, 2 and 3.

    A accepts and R rejects. 1 keeps it for an announced level 1, 2 for level 2 or 3, B for both.
    """

    balise: str
    radio: str
    modes: frozenset[Mode]  # the row of table 4.8.4
    awaits_train_data_ack: bool = False  # 4.8.3 [3]
    needs_train_data: bool = False  # 4.8.4 [4]
    needs_trip_exit: bool = True  # 4.8.4 [1]
    needs_cab: bool = True  # 4.8.4 [2]


_NEVER, _ALWAYS, _LEVELS_2_3 = "RRRRR", "AAAAA", "RRRAA"
_POWERED = modes("SB PS SH FS LS SR OS SL NL UN TR PT SN RV")
_MAY_GET_AUTHORITY = modes("SB FS LS SR OS UN PT SN")
_AND_TRIP = _MAY_GET_AUTHORITY | {Mode.TR}

_DESCRIPTION = Rule("11A11", "222AA", _MAY_GET_AUTHORITY, True, True)
_CONDITION = _DESCRIPTION._replace(modes=_AND_TRIP | {Mode.NL})
_RESTRICTION = Rule("ABAAA", "222AA", _AND_TRIP, True, True)
_TEXT = Rule("ABAAA", "222AA", _AND_TRIP | {Mode.RV})
_REVERSING = _DESCRIPTION._replace(modes=_MAY_GET_AUTHORITY | {Mode.RV})
_ANY_BALISE = Rule(_ALWAYS, _NEVER, _POWERED, needs_trip_exit=False, needs_cab=False)
_START_OF_MISSION = Rule(_NEVER, _LEVELS_2_3, modes("SB"))
_SHUNTING_ANSWER = Rule(_NEVER, _LEVELS_2_3, modes("SB FS LS SR OS PT"), True)

PACKET_RULES = {
    3: Rule(_ALWAYS, "222AA", _POWERED),
    5: _DESCRIPTION._replace(modes=_MAY_GET_AUTHORITY | {Mode.NL}),
    6: _ANY_BALISE,
    12: _DESCRIPTION._replace(radio=_NEVER),
    13: Rule("RRARR", _NEVER, modes("SR")),
    15: _DESCRIPTION._replace(balise=_NEVER),
    16: Rule("RRARR", _NEVER, modes("FS LS OS")),
    21: _DESCRIPTION,
    27: _DESCRIPTION,
    39: _CONDITION,
    40: _CONDITION,
    41: Rule(_ALWAYS, _ALWAYS, _POWERED - {Mode.RV}),
    42: Rule(_ALWAYS, _ALWAYS, _POWERED, needs_cab=False),
    45: Rule(_ALWAYS, _ALWAYS, _POWERED),
    46: Rule(_ALWAYS, _NEVER, _POWERED - modes("PT RV")),
    51: _DESCRIPTION,
    52: _DESCRIPTION,
    57: Rule(_NEVER, _ALWAYS, _MAY_GET_AUTHORITY),
    58: Rule(_NEVER, _ALWAYS, _MAY_GET_AUTHORITY | modes("NL RV")),
    64: Rule(_NEVER, "222AA", _AND_TRIP),
    65: _RESTRICTION,
    66: _RESTRICTION,
    67: Rule(_ALWAYS, _NEVER, _POWERED - {Mode.RV}, needs_train_data=True),
    68: _CONDITION,
    69: _CONDITION,
    70: _DESCRIPTION,
    71: Rule("11ARR", "222AA", _MAY_GET_AUTHORITY, needs_train_data=True),
    72: _TEXT,
    76: _TEXT,
    79: _TEXT._replace(modes=_AND_TRIP | {Mode.NL}),
    88: _DESCRIPTION._replace(balise="BBAAA"),
    90: Rule("AAARR", _NEVER, _AND_TRIP, needs_trip_exit=False),
    131: Rule(_LEVELS_2_3, _LEVELS_2_3, _POWERED - modes("UN SN RV"), True, True),
    132: Rule(_ALWAYS, _NEVER, modes("SH")),
    133: Rule("RRA11", _NEVER, modes("FS LS SR OS")),
    134: Rule(_ALWAYS, _NEVER, _POWERED - modes("SB PS PT")),
    135: Rule(_ALWAYS, _NEVER, modes("PS")),
    137: Rule("RRAAA", _NEVER, modes("SR")),
    138: _REVERSING,
    139: _REVERSING,
    140: Rule(_NEVER, _LEVELS_2_3, modes("SB FS LS SR OS NL TR PT RV"), needs_trip_exit=False),
    141: _RESTRICTION._replace(radio=_NEVER),
    143: Rule("RRARR", _NEVER, modes("FS LS SR OS")),
    180: Rule("11A11", "222AA", modes("FS LS SR OS UN SN"), True),
    181: _ANY_BALISE,
    254: _ANY_BALISE._replace(needs_cab=True),
}

MESSAGE_RULES = {
    2: Rule(_NEVER, _LEVELS_2_3, modes("SB SR PT"), True, True),
    6: Rule(_NEVER, _LEVELS_2_3, modes("PT"), needs_trip_exit=False),
    8: Rule(_NEVER, _ALWAYS, _AND_TRIP | {Mode.RV}, needs_trip_exit=False),
    9: Rule(_NEVER, _LEVELS_2_3, modes("FS LS OS"), True),
    15: Rule(_NEVER, "222AA", modes("FS LS OS UN SN")),
    16: Rule(_NEVER, "222AA", modes("SB FS LS SR OS UN SN")),
    18: Rule(_NEVER, _LEVELS_2_3, modes("FS LS OS PT")),
    27: _SHUNTING_ANSWER,
    28: _SHUNTING_ANSWER,
    34: Rule(_NEVER, _LEVELS_2_3, modes("SB LS SR OS PT"), True),
    40: _START_OF_MISSION,
    41: _START_OF_MISSION,
    43: _START_OF_MISSION,
    45: Rule(_NEVER, _ALWAYS, modes("SB SR NL UN PT SN")),
}

_KEPT_FOR = {"1": {Level.L1}, "2": RADIO_LEVELS, "B": RADIO_LEVELS | {Level.L1}}


def is_for_now(ob: OnBoard, rule: Rule, origin: Origin) -> bool:
    """False: it waits in the transition buffer. Raises Rejection if it is not accepted at all."""
    level = ob.level.value or Level.L0
    cell = (rule.radio if origin.by_radio else rule.balise)[M_LEVEL.index(level)]
    if cell != "A":
        if ob.level_order and ob.level_order.chosen.level in _KEPT_FOR.get(cell, ()):
            return False
        raise NotForThisTrain(f"not accepted in level {level}")
    if ob.mode not in rule.modes:
        raise NotForThisTrain(f"not accepted in {ob.mode}")
    if ob.mode is Mode.PT and rule.needs_trip_exit and not ob.trip_exit_recognised:
        raise Rejection("the exit from TR is not recognised yet")
    if ob.mode is Mode.SB and rule.needs_cab and not ob.desk_is_open:
        raise Rejection("no cab is active")
    if ob.mode is Mode.SB and rule.needs_train_data and not ob.train_data.is_valid:
        raise Rejection("no valid train data")
    if rule.awaits_train_data_ack and origin.session and origin.session.awaits(129):
        raise Rejection("the train data are not acknowledged yet")
    return True
