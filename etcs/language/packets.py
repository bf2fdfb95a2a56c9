"""The packets of 7.4, in the standard's order and names. The codec derives from these."""

from etcs.language.layout import Group, One, Part, Repeat, Sequence, Series, When

END_OF_INFORMATION = 255
VBC_MARKER = 0  # these two have neither Q_DIR nor L_PACKET (7.3.3.5)


class PacketType:
    """An open-ended packet ends with bits that ETCS does not define."""

    def __init__(
        self, number: int, name: str, *parts: Part | str, is_open_ended: bool = False
    ) -> None:
        self.number = number
        self.name = name
        self.body = Sequence(*parts)
        self.is_open_ended = is_open_ended


def by_number(*types: PacketType) -> dict[int, PacketType]:
    return {packet.number: packet for packet in types}


def _balise_group() -> Sequence:
    return Sequence("Q_NEWCOUNTRY", When("Q_NEWCOUNTRY", 1, "NID_C"), "NID_BG")


def _level(variable: str) -> Sequence:
    return Sequence(variable, When(variable, 1, "NID_NTC"))


def profile_or_initial_state(*parts: Part | str) -> Sequence:
    return Sequence(
        "Q_SCALE Q_TRACKINIT",
        When("Q_TRACKINIT", 1, "D_TRACKINIT"),
        When("Q_TRACKINIT", 0, Series("elements", *parts)),
    )


# fmt: off
_TRACTION = Sequence("M_VOLTAGE", When("M_VOLTAGE", range(1, 16), "NID_CTRACTION"))
_SECTION_TIMER = Sequence(
    "Q_SECTIONTIMER", When("Q_SECTIONTIMER", 1, "T_SECTIONTIMER D_SECTIONTIMERSTOPLOC"))
_AUTHORITY = Sequence(
    "V_EMA T_EMA",
    Repeat("sections", "L_SECTION", _SECTION_TIMER),
    "L_ENDSECTION", _SECTION_TIMER,
    "Q_ENDTIMER", When("Q_ENDTIMER", 1, "T_ENDTIMER D_ENDTIMERSTARTLOC"),
    "Q_DANGERPOINT", When("Q_DANGERPOINT", 1, "D_DP V_RELEASEDP"),
    "Q_OVERLAP", When("Q_OVERLAP", 1, "D_STARTOL T_OL D_OL V_RELEASEOL"))
_TEXT_EVENT = Sequence("M_MODETEXTDISPLAY", _level("M_LEVELTEXTDISPLAY"))
TEXT_EVENTS = Sequence(
    "Q_SCALE Q_TEXTCLASS Q_TEXTDISPLAY",
    Group("start", "D_TEXTDISPLAY", _TEXT_EVENT),
    Group("end", "L_TEXTDISPLAY T_TEXTDISPLAY", _TEXT_EVENT))
PLAIN_TEXT = Repeat("text", "X_TEXT", count="L_TEXT")
_TEXT_CONDITIONS = Sequence(
    TEXT_EVENTS, "Q_TEXTCONFIRM", When("Q_TEXTCONFIRM", range(1, 4),
        "Q_CONFTEXTDISPLAY Q_TEXTREPORT",
        When("Q_TEXTREPORT", 1, "NID_TEXTMESSAGE NID_C NID_RBC")))
_KV_SET = Sequence(
    "Q_NVKVINTSET",
    When("Q_NVKVINTSET", (0, 2, 3), Series("steps", "V_NVKVINT M_NVKVINT")),
    When("Q_NVKVINTSET", 1, "A_NVP12 A_NVP23",
         Series("steps", "V_NVKVINT M_NVKVINT", One("M_NVKVINT", "M_NVKVINT_B"))))
CORRECTION_FACTORS = Sequence(
    "Q_NVKINT", When("Q_NVKINT", 1,
        Series("kv_sets", _KV_SET), Series("kr_steps", "L_NVKRINT M_NVKRINT"), "M_NVKTINT"))

TRACK_TO_TRAIN = by_number(
    PacketType(0, "Virtual Balise Cover marker", "NID_VBCMK"),
    PacketType(2, "System Version order", "M_VERSION"),
    PacketType(3, "National Values",
        "Q_SCALE D_VALIDNV", Series("countries", "NID_C"),
        """V_NVSHUNT V_NVSTFF V_NVONSIGHT V_NVLIMSUPERV V_NVUNFIT V_NVREL D_NVROLL Q_NVSBTSMPERM
        Q_NVEMRRLS Q_NVGUIPERM Q_NVSBFBPERM Q_NVINHSMICPERM V_NVALLOWOVTRP V_NVSUPOVTRP D_NVOVTRP
        T_NVOVTRP D_NVPOTRP M_NVCONTACT T_NVCONTACT M_NVDERUN D_NVSTFF Q_NVDRIVER_ADHES
        A_NVMAXREDADH1 A_NVMAXREDADH2 A_NVMAXREDADH3 Q_NVLOCACC M_NVAVADH M_NVEBCL""",
        CORRECTION_FACTORS),
    PacketType(5, "Linking", "Q_SCALE",
        Series("links", "D_LINK", _balise_group(), "Q_LINKORIENTATION Q_LINKREACTION Q_LOCACC")),
    PacketType(6, "Virtual Balise Cover order",
        "Q_VBCO NID_VBCMK NID_C", When("Q_VBCO", 1, "T_VBC")),
    PacketType(12, "Level 1 Movement Authority", "Q_SCALE V_MAIN", _AUTHORITY),
    PacketType(13, "Staff Responsible distance information from loop",
        "Q_SCALE", _balise_group(), Series("references", _balise_group(), "D_SR")),
    PacketType(15, "Level 2/3 Movement Authority", "Q_SCALE", _AUTHORITY),
    PacketType(16, "Repositioning Information", "Q_SCALE L_SECTION"),
    PacketType(21, "Gradient Profile", "Q_SCALE", Series("elements", "D_GRADIENT Q_GDIR G_A")),
    PacketType(27, "International Static Speed Profile", "Q_SCALE",
        Series("elements", "D_STATIC V_STATIC Q_FRONT",
            Repeat("categories", "Q_DIFF",
                When("Q_DIFF", 0, "NC_CDDIFF"), When("Q_DIFF", (1, 2), "NC_DIFF"), "V_DIFF"))),
    PacketType(39, "Track Condition Change of traction system", "Q_SCALE D_TRACTION", _TRACTION),
    PacketType(40, "Track Condition Change of allowed current consumption",
        "Q_SCALE D_CURRENT M_CURRENT"),
    PacketType(41, "Level Transition Order",
        "Q_SCALE D_LEVELTR", Series("levels", _level("M_LEVELTR"), "L_ACKLEVELTR")),
    PacketType(42, "Session Management", "Q_RBC NID_C NID_RBC NID_RADIO Q_SLEEPSESSION"),
    PacketType(44, "Data used by applications outside ETCS",
        "NID_XUSER", When("NID_XUSER", 102, "NID_NTC"), is_open_ended=True),
    PacketType(45, "Radio Network registration", "NID_MN"),
    PacketType(46, "Conditional Level Transition Order", Series("levels", _level("M_LEVELTR"))),
    PacketType(49, "List of balises for SH Area", Repeat("groups", _balise_group())),
    PacketType(51, "Axle Load Speed Profile", profile_or_initial_state(
        "D_AXLELOAD L_AXLELOAD Q_FRONT", Repeat("categories", "M_AXLELOADCAT V_AXLELOAD"))),
    PacketType(52, "Permitted Braking Distance Information",
        profile_or_initial_state("D_PBD Q_GDIR G_PBDSR Q_PBDSR D_PBDSR L_PBDSR")),
    PacketType(57, "Movement Authority Request Parameters", "T_MAR T_TIMEOUTRQST T_CYCRQST"),
    PacketType(58, "Position Report Parameters",
        "Q_SCALE T_CYCLOC D_CYCLOC M_LOC", Repeat("locations", "D_LOC Q_LGTLOC")),
    PacketType(63, "List of Balises in SR Authority", Repeat("groups", _balise_group())),
    PacketType(64, "Inhibition of revocable TSRs from balises in L2/3"),
    PacketType(65, "Temporary Speed Restriction", "Q_SCALE NID_TSR D_TSR L_TSR Q_FRONT V_TSR"),
    PacketType(66, "Temporary Speed Restriction Revocation", "NID_TSR"),
    PacketType(67, "Track Condition Big Metal Masses",
        "Q_SCALE", Series("elements", "D_TRACKCOND L_TRACKCOND")),
    PacketType(68, "Track Condition",
        profile_or_initial_state("D_TRACKCOND L_TRACKCOND M_TRACKCOND")),
    PacketType(69, "Track Condition Station Platforms",
        profile_or_initial_state("D_TRACKCOND L_TRACKCOND M_PLATFORM Q_PLATFORM")),
    PacketType(70, "Route Suitability Data", profile_or_initial_state(
        "D_SUITABILITY Q_SUITABILITY",
        When("Q_SUITABILITY", 0, "M_LINEGAUGE"),
        When("Q_SUITABILITY", 1, "M_AXLELOADCAT"),
        When("Q_SUITABILITY", 2, _TRACTION))),
    PacketType(71, "Adhesion Factor", "Q_SCALE D_ADHESION L_ADHESION M_ADHESION"),
    PacketType(72, "Plain text message", _TEXT_CONDITIONS, PLAIN_TEXT),
    PacketType(76, "Fixed text message", _TEXT_CONDITIONS, "Q_TEXT"),
    PacketType(79, "Geographical Position Information", "Q_SCALE",
        Series("references", _balise_group(), "D_POSOFF Q_MPOSITION M_POSITION")),
    PacketType(80, "Mode profile", "Q_SCALE",
        Series("areas", "D_MAMODE M_MAMODE V_MAMODE L_MAMODE L_ACKMAMODE Q_MAMODE")),
    PacketType(88, "Level Crossing information", "Q_SCALE NID_LX D_LX L_LX Q_LXSTATUS",
        When("Q_LXSTATUS", 1, "V_LX Q_STOPLX", When("Q_STOPLX", 1, "L_STOPLX"))),
    PacketType(90, "Track Ahead Free up to level 2/3 transition location", _balise_group()),
    PacketType(131, "RBC transition order",
        "Q_SCALE D_RBCTR NID_C NID_RBC NID_RADIO Q_SLEEPSESSION"),
    PacketType(132, "Danger for Shunting information", "Q_ASPECT"),
    PacketType(133, "Radio infill area information",
        "Q_SCALE Q_RIU NID_C NID_RIU NID_RADIO D_INFILL", Group("main_signal", "NID_C NID_BG")),
    PacketType(134, "EOLM Packet", "Q_SCALE NID_LOOP D_LOOP L_LOOP Q_LOOPDIR Q_SSCODE"),
    PacketType(135, "Stop Shunting on desk opening"),
    PacketType(136, "Infill location reference", _balise_group()),
    PacketType(137, "Stop if in Staff Responsible", "Q_SRSTOP"),
    PacketType(138, "Reversing area information", "Q_SCALE D_STARTREVERSE L_REVERSEAREA"),
    PacketType(139, "Reversing supervision information", "Q_SCALE D_REVERSE V_REVERSE"),
    PacketType(140, "Train running number from RBC", "NID_OPERATIONAL"),
    PacketType(141, "Default Gradient for Temporary Speed Restriction", "Q_GDIR G_TSR"),
    PacketType(143, "Session Management with neighbouring Radio Infill Unit",
        "Q_RIU NID_C NID_RIU NID_RADIO"),
    PacketType(145, "Inhibition of balise group message consistency reaction"),
    PacketType(180, "LSSMA display toggle order", "Q_LSSMA", When("Q_LSSMA", 1, "T_LSSMA")),
    PacketType(181, "Generic LS function marker"),
    PacketType(254, "Default balise, loop or RIU information"),
    PacketType(255, "End of Information"),
)

_POSITION = Sequence(
    "D_LRBG Q_DIRLRBG Q_DLRBG L_DOUBTOVER L_DOUBTUNDER Q_LENGTH",
    When("Q_LENGTH", (1, 2), "L_TRAININT"),
    "V_TRAIN Q_DIRTRAIN M_MODE", _level("M_LEVEL"))

TRAIN_TO_TRACK = by_number(
    PacketType(0, "Position Report", "Q_SCALE NID_LRBG", _POSITION),
    PacketType(1, "Position Report based on two balise groups",
        "Q_SCALE NID_LRBG NID_PRVLRBG", _POSITION),
    PacketType(2, "Onboard supported system versions", Series("versions", "M_VERSION")),
    # From an on-board of version 2.0 or older (6.5.2.3.3).
    PacketType(3, "Onboard telephone numbers", Repeat("numbers", "NID_RADIO")),
    PacketType(4, "Error reporting", "M_ERROR"),
    PacketType(5, "Train running number", "NID_OPERATIONAL"),
    PacketType(9, "Level 2/3 transition information", "NID_LTRBG"),
    PacketType(11, "Validated train data",
        "NC_CDTRAIN NC_TRAIN L_TRAIN V_MAXTRAIN M_LOADINGGAUGE M_AXLELOADCAT M_AIRTIGHT N_AXLE",
        Repeat("traction_systems", _TRACTION), Repeat("national_systems", "NID_NTC")),
    PacketType(44, "Data used by applications outside ETCS", "NID_XUSER", is_open_ended=True),
)
# fmt: on
