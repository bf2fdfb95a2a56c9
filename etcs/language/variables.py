"""The variables of 7.5: width, unit, special values and spare values."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from etcs.terms import M_LEVEL, M_MAMODE, M_MODE

INFINITE_DISTANCE = 32767  # also "now" and "unknown", depending on the variable
METRES_PER_UNIT = (0.1, 1.0, 10.0)  # by Q_SCALE
SCALED = "m by Q_SCALE"


@dataclass(frozen=True)
class Variable:
    name: str
    bits: int
    unit: str = ""
    resolution: float = 1
    meanings: Mapping[int, str] = field(default_factory=dict)
    is_spare: Callable[[int], bool] = lambda raw: False
    flags: tuple[str, ...] = ()  # of a bitset, from the least significant bit


def _numbers(names: str, bits: int) -> list[Variable]:
    return [Variable(name, bits) for name in names.split()]


def quantities(
    names: str,
    bits: int,
    unit: str,
    resolution: float = 1,
    *,
    highest: int | None = None,
    special: Iterable[str] = (),
) -> list[Variable]:
    """Special values are the highest ones; spare values lie below them (7.3.2.3, 7.3.2.4)."""
    special = list(special)
    first_special = (1 << bits) - len(special)
    spare = range(first_special if highest is None else highest + 1, first_special)
    meanings = dict(enumerate(special, first_special))
    return [
        Variable(name, bits, unit, resolution, meanings, spare.__contains__)
        for name in names.split()
    ]


def distances(names: str, *special: str) -> list[Variable]:
    return quantities(names, 15, SCALED, special=special)


def speeds(names: str, *special: str) -> list[Variable]:
    return quantities(names, 7, "km/h", 5, highest=120, special=special)


def choices(names: str, bits: int, *meanings: str | None) -> list[Variable]:
    """One meaning for each value from 0. The others are spare."""
    known = {raw: meaning for raw, meaning in enumerate(meanings) if meaning is not None}
    return [
        Variable(name, bits, meanings=known, is_spare=lambda raw: raw not in known)
        for name in names.split()
    ]


def bitset(name: str, bits: int, *flags: str, may_be_empty: bool = True) -> Variable:
    """The bits above the flags are spare."""
    valid = range(0 if may_be_empty else 1, 1 << len(flags))
    return Variable(name, bits, is_spare=lambda raw: raw not in valid, flags=flags)


def is_not_decimal(digits: int) -> Callable[[int], bool]:
    return lambda raw: not set(f"{raw:0{digits}X}") <= set("0123456789F")


_LEVELS = [f"level {level}" for level in M_LEVEL]
_TEXT_MODES = [mode if mode in "FS OS SR UN SB TR PT LS RV" else None for mode in M_MODE[:15]]
CANT_DEFICIENCIES = [
    f"cant deficiency {mm} mm" for mm in (80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300)
]
OTHER_CATEGORIES = ["freight in P", "freight in G", "passenger"]
KR_LENGTHS_M = (0, 25, 50, 75, 100, 150, 200, *range(300, 2800, 100))
AXLE_LOAD_CATEGORIES = "A HS17 B1 B2 C2 C3 C4 D2 D3 D4 D4XL E4 E5".split()
_PLATFORM_HEIGHTS_MM = (200, "300-380", 550, 580, 680, 685, 730, 760, 840, 900, 915, 920, 960, 1100)

# fmt: off
_DECLARED = [
    *quantities("A_NVMAXREDADH1 A_NVMAXREDADH2 A_NVMAXREDADH3", 6, "m/s2", 0.05, special=[
        "no maximum, show target information", "no maximum, show time to indication",
        "no maximum"]),
    *quantities("A_NVP12 A_NVP23", 6, "m/s2", 0.05),

    *distances("""
        D_ADHESION D_AXLELOAD D_CURRENT D_DP D_EMERGENCYSTOP D_ENDTIMERSTARTLOC D_GRADIENT
        D_INFILL D_LINK D_LOC D_LX D_MAMODE D_NVOVTRP D_NVPOTRP D_OL D_PBD D_PBDSR D_POSOFF
        D_RBCTR D_SECTIONTIMERSTOPLOC D_STARTOL D_STARTREVERSE D_STATIC D_SUITABILITY
        D_TAFDISPLAY D_TRACKINIT D_TRACKCOND D_TRACTION D_TSR
        L_ACKLEVELTR L_ACKMAMODE L_ADHESION L_AXLELOAD L_ENDSECTION L_LX L_PBDSR L_REVERSEAREA
        L_SECTION L_STOPLX L_TAFDISPLAY L_TRACKCOND L_TSR"""),
    *distances("D_CYCLOC", "no reports by distance"),
    *distances("D_NVROLL D_NVSTFF D_REVERSE D_SR L_MAMODE", "infinite"),
    *distances("D_LEVELTR D_VALIDNV", "now"),
    *distances("D_LOOP D_LRBG L_DOUBTOVER L_DOUBTUNDER L_LOOP", "unknown"),
    *distances("D_TEXTDISPLAY L_TEXTDISPLAY", "not limited by distance"),
    *quantities("D_REF", 16, SCALED),

    *quantities("G_A", 8, "permille", special=["end of profile"]),
    *quantities("G_PBDSR G_TSR", 8, "permille"),

    *quantities("L_MESSAGE", 10, "bytes"),
    *choices("L_NVKRINT", 5, *(f"{metres} m" for metres in KR_LENGTHS_M)),
    *quantities("L_PACKET", 13, "bits"),
    *quantities("L_TEXT", 8, "characters"),
    *quantities("L_TRAIN", 12, "m"),
    *quantities("L_TRAININT", 15, "m"),

    *choices("M_ACK", 1, "no acknowledgement", "acknowledgement required"),
    *choices("M_ADHESION", 1, "slippery rail", "rail not slippery"),
    *choices("M_AIRTIGHT", 2, "not fitted", "fitted"),
    *choices("M_AXLELOADCAT", 7, *AXLE_LOAD_CATEGORIES),
    *quantities("M_CURRENT", 10, "A", 10, highest=1000, special=["no restriction"]),
    *choices("M_DUP", 2, "no duplicate", "duplicates the next", "duplicates the previous"),
    *choices("M_ERROR", 8, "linking consistency", "linked group message consistency",
             "unlinked group message consistency", "radio message consistency",
             "radio sequence", "safe radio connection", "safety critical fault",
             "double linking", "double repositioning"),
    *choices("M_LEVEL M_LEVELTR", 3, *_LEVELS),
    *choices("M_LEVELTEXTDISPLAY", 3, *_LEVELS, "any level"),
    bitset("M_LINEGAUGE", 8, "G1", "GA", "GB", "GC", may_be_empty=False),
    *choices("M_LOADINGGAUGE", 8, "not interoperable", "G1", "GA", "GB", "GC"),
    *choices("M_LOC", 3, "now", "at every LRBG", "not at LRBGs"),
    *choices("M_MAMODE", 2, *M_MAMODE),
    *quantities("M_MCOUNT", 8, "", special=["fits no message", "fits every message"]),
    *choices("M_MODE", 4, *M_MODE),
    *choices("M_MODETEXTDISPLAY", 4, *_TEXT_MODES, "any mode"),
    *quantities("M_NVAVADH", 5, "", 0.05, highest=20),
    *choices("M_NVCONTACT Q_LINKREACTION", 2, "train trip", "service brake", "no reaction"),
    *choices("M_NVEBCL", 4, "50 %", *(f"{100 - 10 ** (2 - n):.9g} %" for n in range(1, 10))),
    *quantities("M_NVKRINT M_NVKTINT", 5, "", 0.05),
    *quantities("M_NVKVINT", 7, "", 0.02),
    *choices("M_PLATFORM", 4, *(f"{mm} mm" for mm in _PLATFORM_HEIGHTS_MM)),
    *quantities("M_POSITION", 24, "m", highest=9_999_999, special=["no more positions"]),
    *choices("M_TRACKCOND", 4, "non stopping area", "tunnel stopping area", "sound horn",
             "powerless section, lower pantograph", "radio hole", "air tightness",
             "no regenerative brake", "no eddy current service brake", "no magnetic shoe brake",
             "powerless section, main switch off", "no eddy current emergency brake"),
    Variable("M_VERSION", 7, meanings={raw: f"{raw >> 4}.{raw & 15}" for raw in range(128)},
             is_spare=range(0x12, 0x20).__contains__),
    *choices("M_VOLTAGE", 4, "not fitted", "AC 25 kV 50 Hz", "AC 15 kV 16.7 Hz", "DC 3 kV",
             "DC 1.5 kV", "DC 600/750 V"),

    *quantities("N_AXLE", 10, "", special=["unknown"]),
    *_numbers("N_ITER", 5),
    *choices("N_PIG", 3, *(f"balise {n}" for n in range(1, 9))),
    *choices("N_TOTAL", 3, *(f"{n} in the group" for n in range(1, 9))),
    *choices("NC_CDDIFF NC_CDTRAIN", 4, *CANT_DEFICIENCIES),
    *choices("NC_DIFF", 4, *OTHER_CATEGORIES),
    bitset("NC_TRAIN", 15, *OTHER_CATEGORIES),

    *quantities("NID_BG", 14, "", special=["unknown"]),
    *_numbers("NID_C NID_CTRACTION", 10),
    *_numbers("NID_EM", 4),
    *_numbers("NID_ENGINE NID_LTRBG", 24),
    *_numbers("NID_LOOP NID_RIU", 14),
    *quantities("NID_LRBG NID_PRVLRBG", 24, "", special=["unknown"]),
    *_numbers("NID_LX NID_MESSAGE NID_NTC NID_PACKET NID_TEXTMESSAGE", 8),
    Variable("NID_MN", 24, is_spare=is_not_decimal(6)),
    Variable("NID_OPERATIONAL", 32,
             is_spare=lambda raw: raw == 0xFFFFFFFF or is_not_decimal(8)(raw)),
    Variable("NID_RADIO", 64, meanings={(1 << 64) - 1: "the short number"},
             is_spare=is_not_decimal(16)),
    *quantities("NID_RBC", 14, "", special=["the last known RBC"]),
    *quantities("NID_TSR", 8, "", special=["not revocable"]),
    *_numbers("NID_VBCMK", 6),
    *_numbers("NID_XUSER", 9),

    *choices("""
        M_NVDERUN Q_DANGERPOINT Q_ENDTIMER Q_NEWCOUNTRY Q_NVDRIVER_ADHES Q_NVGUIPERM
        Q_NVINHSMICPERM Q_NVKINT Q_NVSBFBPERM Q_NVSBTSMPERM Q_OVERLAP Q_SECTIONTIMER
        Q_SLEEPSESSION Q_STOPLX Q_TEXTREPORT""", 1, "no", "yes"),
    *choices("Q_ASPECT Q_SRSTOP", 1, "stop", "go"),
    *choices("Q_CONFTEXTDISPLAY", 1, "acknowledgement ends the text",
             "acknowledgement and end condition end the text"),
    *choices("Q_DIFF", 2, "cant deficiency", "other, replaces cant deficiency",
             "other, beside cant deficiency"),
    *choices("Q_DIR", 2, "reverse", "nominal", "both directions"),
    *choices("Q_DIRLRBG Q_DIRTRAIN Q_DLRBG", 2, "reverse", "nominal", "unknown"),
    *choices("Q_EMERGENCYSTOP", 2, "accepted, new EOA", "accepted, EOA unchanged",
             "unconditional", "rejected, location passed"),
    *choices("Q_FRONT", 1, "train length delay", "no train length delay"),
    *choices("Q_GDIR", 1, "downhill", "uphill"),
    *choices("Q_INFILL", 1, "enter", "exit"),
    *choices("Q_LENGTH", 2, "no integrity information", "integrity confirmed by device",
             "integrity confirmed by driver", "integrity lost"),
    *choices("Q_LGTLOC", 1, "min safe rear end", "max safe front end"),
    *choices("Q_LINK", 1, "unlinked", "linked"),
    *choices("Q_LINKORIENTATION Q_ORIENTATION", 1, "reverse", "nominal"),
    *quantities("Q_LOCACC Q_NVLOCACC", 6, "m"),
    *choices("Q_LOOPDIR Q_MPOSITION", 1, "opposite", "same"),
    *choices("Q_LSSMA", 1, "toggle off", "toggle on"),
    *choices("Q_LXSTATUS", 1, "protected", "not protected"),
    *choices("Q_MAMODE", 1, "SvL from the MA", "SvL at the start of the area"),
    bitset("Q_MARQSTREASON", 5, "start selected", "perturbation location near", "timer near expiry",
           "track description deleted", "track ahead free"),
    *choices("Q_MEDIA", 1, "balise", "loop"),
    *choices("Q_NVEMRRLS", 1, "at standstill", "at the permitted speed"),
    *choices("Q_NVKVINTSET", 2, "freight", "passenger"),
    *choices("Q_PBDSR", 1, "emergency brake", "service brake"),
    *choices("Q_PLATFORM", 2, "left", "right", "both sides"),
    *choices("Q_RBC Q_RIU", 1, "terminate session", "establish session"),
    *choices("Q_SCALE", 2, "10 cm", "1 m", "10 m"),
    *quantities("Q_SSCODE", 4, "", special=["for tests"]),
    *choices("Q_STATUS", 2, "invalid", "valid", "unknown"),
    *choices("Q_SUITABILITY", 2, "loading gauge", "axle load", "traction system"),
    *choices("Q_TEXT", 8, "Level crossing not protected", "Acknowledgement"),
    *choices("Q_TEXTCLASS", 2, "auxiliary", "important"),
    *choices("Q_TEXTCONFIRM", 2, "no confirmation", "confirmation",
             "confirmation, or service brake", "confirmation, or emergency brake"),
    *choices("Q_TEXTDISPLAY", 1, "any event", "all events"),
    *choices("Q_TRACKINIT", 1, "profile follows", "resume initial state"),
    *choices("Q_UPDOWN", 1, "down-link", "up-link"),
    *choices("Q_VBCO", 1, "remove", "set"),

    *quantities("T_CYCLOC T_NVCONTACT", 8, "s", special=["infinite"]),
    *quantities("T_CYCRQST", 8, "s", special=["no repetition"]),
    *quantities("T_EMA T_ENDTIMER T_OL T_SECTIONTIMER", 10, "s", special=["infinite"]),
    *quantities("T_MAR", 8, "s", special=["no request"]),
    *quantities("T_TEXTDISPLAY", 10, "s", special=["not limited by time"]),
    *quantities("T_TIMEOUTRQST", 10, "s", special=["no request"]),
    *quantities("T_LSSMA T_NVOVTRP", 8, "s"),
    *quantities("T_TRAIN", 32, "s", 0.01, special=["unknown"]),
    *quantities("T_VBC", 8, "days"),

    *speeds("""
        V_AXLELOAD V_DIFF V_EMA V_LX V_MAXTRAIN V_NVALLOWOVTRP V_NVKVINT V_NVLIMSUPERV
        V_NVONSIGHT V_NVREL V_NVSHUNT V_NVSTFF V_NVSUPOVTRP V_NVUNFIT V_REVERSE V_TRAIN V_TSR"""),
    replace(*speeds("V_MAIN"), meanings={0: "trip order"}),
    *speeds("V_MAMODE", "national value"),
    *speeds("V_RELEASEDP V_RELEASEOL", "calculated on board", "national value"),
    *speeds("V_STATIC", "end of profile"),

    *_numbers("X_TEXT", 8),
]
# fmt: on

VARIABLES: Mapping[str, Variable] = {variable.name: variable for variable in _DECLARED}
