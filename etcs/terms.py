"""The standard's enumerations that both sides use, with their codes on the air."""

from enum import StrEnum


class Mode(StrEnum):
    """In the order of table 4.6.2."""

    NP = "NP"
    SB = "SB"
    PS = "PS"
    SH = "SH"
    FS = "FS"
    LS = "LS"
    SR = "SR"
    OS = "OS"
    SL = "SL"
    NL = "NL"
    UN = "UN"
    TR = "TR"
    PT = "PT"
    SF = "SF"
    IS = "IS"
    SN = "SN"
    RV = "RV"


class Level(StrEnum):
    """In the order of M_LEVEL."""

    L0 = "0"
    NTC = "NTC"
    L1 = "1"
    L2 = "2"
    L3 = "3"


class Reaction(StrEnum):
    """In the order of Q_LINKREACTION and M_NVCONTACT."""

    TRIP = "trip"
    SERVICE_BRAKE = "service_brake"
    NONE = "none"


def modes(codes: str) -> frozenset[Mode]:
    return frozenset(Mode(code) for code in codes.split())


MODE_NAMES = {
    Mode.NP: "No power",
    Mode.SB: "Stand by",
    Mode.PS: "Passive shunting",
    Mode.SH: "Shunting",
    Mode.FS: "Full supervision",
    Mode.LS: "Limited supervision",
    Mode.SR: "Staff responsible",
    Mode.OS: "On sight",
    Mode.SL: "Sleeping",
    Mode.NL: "Non leading",
    Mode.UN: "Unfitted",
    Mode.TR: "Trip",
    Mode.PT: "Post trip",
    Mode.SF: "System failure",
    Mode.IS: "Isolation",
    Mode.SN: "National system",
    Mode.RV: "Reversing",
}
M_MODE = tuple(Mode(code) for code in "FS OS SR SH UN SL SB TR PT SF IS NL LS SN RV PS".split())
M_MAMODE = (Mode.OS, Mode.SH, Mode.LS)
M_LEVEL = tuple(Level)
M_REACTION = tuple(Reaction)

RADIO_LEVELS = frozenset({Level.L2, Level.L3})
MODES_WITH_AUTHORITY = modes("FS LS OS")

SYSTEM_VERSION = 0x21
UNKNOWN_LRBG = 0xFFFFFF


def etcs_identity(nid_c: int, number: int) -> int:
    """The 24-bit identity of a balise group or an RBC (3.18.4.4.1)."""
    return nid_c << 14 | number


def split_identity(identity: int) -> tuple[int, int]:
    return identity >> 14, identity & 0x3FFF
