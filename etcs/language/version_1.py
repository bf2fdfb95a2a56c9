"""Where system version 1 differs from chapters 7 and 8 (6.5.1.5, 6.5.1.6)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from etcs.language import messages, packets
from etcs.language.layout import One, Repeat, Series, When
from etcs.language.messages import ANSWERED, POSITION, MessageType
from etcs.language.packets import PacketType, profile_or_initial_state
from etcs.language.variables import (
    CANT_DEFICIENCIES,
    OTHER_CATEGORIES,
    VARIABLES,
    Variable,
    bitset,
    choices,
    distances,
    is_not_decimal,
    quantities,
)

_Type = TypeVar("_Type")

# By NC_DIFF, and by bit of NC_TRAIN.
TRAIN_CATEGORIES = [
    *(CANT_DEFICIENCIES[each] for each in (9, 0, 1, 2, 3, 4, 5, 7, 10)),
    *OTHER_CATEGORIES,
    *(CANT_DEFICIENCIES[each] for each in (8, 6)),
]

# M_VOLTAGE and NID_CTRACTION by M_TRACTION (6.6.3.2.3 [13]). Other values are not interoperable.
# fmt: off
TRACTION_SYSTEMS = {
    0: (0, 0), 1: (3, 10), 2: (1, 12), 3: (1, 13), 5: (4, 14), 6: (4, 1), 7: (1, 2), 8: (1, 3),
    11: (2, 19), 12: (2, 20), 13: (2, 21), 15: (2, 22), 26: (1, 11), 31: (1, 18), 32: (3, 15),
    33: (3, 16), 34: (1, 17), 41: (2, 4), 42: (2, 5), 43: (2, 6), 44: (2, 7), 45: (2, 8),
    46: (2, 9),
}
# fmt: on


def _changed(name: str, changes: Mapping[int, str | None]) -> list[Variable]:
    """An enumeration of version 2 with some other meanings. None makes a value spare."""
    variable = VARIABLES[name]
    meanings = {**variable.meanings, **changes}
    return choices(name, variable.bits, *map(meanings.get, range(1 << variable.bits)))


def _traction(raw: int) -> str:
    if raw not in TRACTION_SYSTEMS:
        return "not interoperable"
    return VARIABLES["M_VOLTAGE"].meanings[TRACTION_SYSTEMS[raw][0]]


def _without(types: Mapping[int, _Type], *numbers: int) -> dict[int, _Type]:
    return {number: kind for number, kind in types.items() if number not in numbers}


def _renumbered(number: int, original: int) -> PacketType:
    kind = packets.TRACK_TO_TRAIN[original]
    return PacketType(number, kind.name, kind.body)


# fmt: off
_REDEFINED = [
    *distances("D_VALIDNV"),
    *_changed("M_ERROR", {6: "non safety critical fault", 7: "safety critical fault", 8: None}),
    *choices("M_LOADINGGAUGE", 8, "not defined", *["not interoperable"] * 255),
    *_changed("M_MAMODE", {2: None}),
    *_changed("M_MODE", {12: "SN in level NTC, else LS", 15: None}),
    *_changed("M_MODETEXTDISPLAY", {12: None}),
    *quantities("M_POSITION", 20, "m", special=["no more positions"]),
    *_changed("M_TRACKCOND", {0: "non stopping area, tunnel", 1: "non stopping area, bridge",
                              2: "non stopping area, other reason", 10: None}),
    *choices("NC_DIFF", 4, *TRAIN_CATEGORIES),
    bitset("NC_TRAIN", 15, *TRAIN_CATEGORIES),
    Variable("NID_OPERATIONAL", 32, meanings={0xFFFFFFFF: "unknown"}, is_spare=is_not_decimal(8)),
    *choices("Q_EMERGENCYSTOP", 2, "accepted", "rejected", "unconditional"),
    *_changed("Q_TEXTCONFIRM", {3: None}),
]

# The names that version 1 trackside is documented in.
OLD_NAMES = {"V_EMA": "V_LOA", "T_EMA": "T_LOA", "Q_NVSBTSMPERM": "Q_NVSRBKTRG"}

REPLACED_VARIABLES = {
    **{variable.name: variable for variable in _REDEFINED},
    **{name: replace(VARIABLES[name], name=old) for name, old in OLD_NAMES.items()},
}

_M_AXLELOAD = One(Variable("M_AXLELOAD", 7, "t", 0.5, {126: "above 40 t"},
                           is_spare=lambda raw: raw > 80 and raw != 126))
_M_TRACKCONDBC = One(replace(VARIABLES["M_TRACKCOND"], name="M_TRACKCONDBC"), "M_TRACKCOND")
_M_TRACTION = One(Variable("M_TRACTION", 8, meanings={raw: _traction(raw) for raw in range(256)}))
_Q_TRACKDEL = One(choices("Q_TRACKDEL", 1, "nothing deleted", "track description deleted")[0])

TRACK_TO_TRAIN_PACKETS = _without(
    packets.TRACK_TO_TRAIN, 0, 13, 40, 52, 64, 69, 88, 143, 180, 181
) | packets.by_number(
    PacketType(3, "National Values", "Q_SCALE D_VALIDNV", Repeat("countries", "NID_C"),
        """V_NVSHUNT V_NVSTFF V_NVONSIGHT V_NVUNFIT V_NVREL D_NVROLL Q_NVSBTSMPERM Q_NVEMRRLS
        V_NVALLOWOVTRP V_NVSUPOVTRP D_NVOVTRP T_NVOVTRP D_NVPOTRP M_NVCONTACT T_NVCONTACT
        M_NVDERUN D_NVSTFF Q_NVDRIVER_ADHES"""),
    PacketType(27, "International Static Speed Profile", "Q_SCALE",
        Series("elements", "D_STATIC V_STATIC Q_FRONT", Repeat("categories", "NC_DIFF V_DIFF"))),
    PacketType(39, "Track Condition Change of traction system", "Q_SCALE D_TRACTION", _M_TRACTION),
    PacketType(44, "Data used by applications outside ETCS", "NID_XUSER", is_open_ended=True),
    PacketType(51, "Axle Load Speed Profile", "Q_SCALE Q_TRACKINIT",
        When("Q_TRACKINIT", 0, Series("elements", "D_AXLELOAD L_AXLELOAD Q_FRONT",
            Repeat("categories", _M_AXLELOAD, "V_AXLELOAD")))),
    PacketType(70, "Route Suitability Data", profile_or_initial_state(
        "D_SUITABILITY Q_SUITABILITY",
        When("Q_SUITABILITY", 1, _M_AXLELOAD), When("Q_SUITABILITY", 2, _M_TRACTION))),
    PacketType(72, "Plain text message", packets.TEXT_EVENTS, "Q_TEXTCONFIRM", packets.PLAIN_TEXT),
    # Chapter 6 gives it no layout, yet has the on-board reject the packet alone (6.6.3.2.3).
    PacketType(76, "Fixed text message", is_open_ended=True),
    PacketType(80, "Mode profile", "Q_SCALE",
        Series("areas", "D_MAMODE M_MAMODE V_MAMODE L_MAMODE L_ACKMAMODE")),
    _renumbered(200, 0),
    PacketType(203, "National Values for braking curves",
        """Q_NVGUIPERM Q_NVSBFBPERM Q_NVINHSMICPERM A_NVMAXREDADH1 A_NVMAXREDADH2 A_NVMAXREDADH3
        M_NVAVADH M_NVEBCL""", packets.CORRECTION_FACTORS),
    PacketType(206, "Track Condition",
        profile_or_initial_state("D_TRACKCOND L_TRACKCOND", _M_TRACKCONDBC)),
    _renumbered(207, 70),
    _renumbered(239, 39),
)

TRAIN_TO_TRACK_PACKETS = _without(packets.TRAIN_TO_TRACK, 2, 5) | packets.by_number(
    PacketType(11, "Validated train data",
        "NID_OPERATIONAL NC_TRAIN L_TRAIN V_MAXTRAIN M_LOADINGGAUGE", _M_AXLELOAD, "M_AIRTIGHT",
        Repeat("traction_systems", _M_TRACTION), Repeat("national_systems", "NID_NTC")),
)

_COMMON = (3, 5, 39, 41, 42, 44, 45, 51, 57, 58, 65, 66, 68, 70, 71, 72, 76, 79, 131, 138, 139,
           140, 203, 206, 207, 239)

TRACK_TO_TRAIN_MESSAGES = messages.TRACK_TO_TRAIN | messages.by_number(
    MessageType(3, "Movement Authority", required=[(15,)], optional=[21, 27, 49, 80, *_COMMON]),
    MessageType(9, "Request to Shorten MA", required=[(15,)], optional=[80]),
    MessageType(15, "Conditional Emergency Stop", "NID_EM Q_SCALE Q_DIR D_EMERGENCYSTOP"),
    MessageType(24, "General message", optional=[21, 27, 254, *_COMMON]),
    MessageType(28, "SH Authorised", ANSWERED, optional=[49, *_COMMON]),
    MessageType(33, "MA with Shifted Location Reference", "Q_SCALE D_REF",
                required=[(15,)], optional=[21, 27, 80, *_COMMON]),
    MessageType(34, "Track Ahead Free Request", "Q_SCALE Q_DIR D_TAFDISPLAY L_TAFDISPLAY"),
    MessageType(37, "Infill MA", required=[(136,), (12,)], optional=[
        5, 21, 27, 39, 41, 44, 51, 65, 66, 68, 70, 71, 80, 138, 139, 206, 207, 239]),
)

SESSION_ESTABLISHED = MessageType(159, "Session established", required=[(3,)])  # also in 2.0

TRAIN_TO_TRACK_MESSAGES = _without(messages.TRAIN_TO_TRACK, 158) | messages.by_number(
    MessageType(132, "MA Request", _Q_TRACKDEL, required=[POSITION], optional=[9]),
    MessageType(136, "Train Position Report", required=[POSITION], optional=[4, 44]),
    MessageType(157, "SoM Position Report", "Q_STATUS", required=[POSITION], optional=[4, 44]),
    SESSION_ESTABLISHED,
)
# fmt: on
