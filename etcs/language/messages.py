"""The telegram headers (8.4.2, 8.4.3) and the radio messages (8.6, 8.7)."""

from collections.abc import Iterable

from etcs.language.layout import One, Part, Sequence

TELEGRAM_HEADER = Sequence(
    "Q_UPDOWN M_VERSION Q_MEDIA N_PIG N_TOTAL M_DUP M_MCOUNT NID_C NID_BG Q_LINK"
)
LOOP_HEADER = Sequence("Q_UPDOWN M_VERSION Q_MEDIA NID_C NID_LOOP")
TRACK_TO_TRAIN_HEADER = Sequence("T_TRAIN M_ACK NID_LRBG")
TRAIN_TO_TRACK_HEADER = Sequence("T_TRAIN NID_ENGINE")


class MessageType:
    """`required` holds, for each packet that must follow, the numbers that it may have."""

    def __init__(
        self,
        number: int,
        name: str,
        *parts: Part | str,
        required: Iterable[tuple[int, ...]] = (),
        optional: Iterable[int] = (),
    ) -> None:
        self.number = number
        self.name = name
        self.body = Sequence(*parts)
        self.required = tuple(required)
        self.optional = frozenset(optional)

    def fault_in(self, packets: Iterable[int]) -> str | None:
        """Why these packets do not make up the message, if they do not."""
        numbers = list(packets)
        for choices in self.required:
            found = next((number for number in numbers if number in choices), None)
            if found is None:
                return f"message {self.number} lacks packet {choices[0]}"
            numbers.remove(found)
        for number in numbers:
            if number not in self.optional:
                return f"message {self.number} cannot carry packet {number}"
        return None


def by_number(*types: MessageType) -> dict[int, MessageType]:
    return {message.number: message for message in types}


# fmt: off
ANSWERED = One("T_TRAIN", "T_TRAIN_ANSWERED")  # the time stamp of the message that it answers
_COMMON = (3, 5, 39, 40, 41, 42, 44, 45, 51, 52, 57, 58, 64, 65, 66, 68, 69, 70, 71, 72, 76, 79,
           88, 131, 138, 139, 140, 180)
_WITH_AUTHORITY = (21, 27, 49, 80, *_COMMON)
POSITION = (0, 1)

TRACK_TO_TRAIN = by_number(
    MessageType(2, "SR Authorisation", "Q_SCALE D_SR", optional=[63]),
    MessageType(3, "Movement Authority", required=[(15,)], optional=_WITH_AUTHORITY),
    MessageType(6, "Recognition of exit from TRIP mode"),
    MessageType(8, "Acknowledgement of Train Data", ANSWERED),
    MessageType(9, "Request to Shorten MA", required=[(15,)], optional=[49, 80]),
    MessageType(15, "Conditional Emergency Stop", "NID_EM Q_SCALE D_REF Q_DIR D_EMERGENCYSTOP"),
    MessageType(16, "Unconditional Emergency Stop", "NID_EM"),
    MessageType(18, "Revocation of Emergency Stop", "NID_EM"),
    MessageType(24, "General message", optional=[21, 27, 143, 254, *_COMMON]),
    MessageType(27, "SH Refused", ANSWERED),
    MessageType(28, "SH Authorised", ANSWERED, optional=[3, 44, 49]),
    MessageType(32, "RBC/RIU System Version", "M_VERSION"),
    MessageType(33, "MA with Shifted Location Reference", "Q_SCALE D_REF",
                required=[(15,)], optional=_WITH_AUTHORITY),
    MessageType(34, "Track Ahead Free Request", "Q_SCALE D_REF Q_DIR D_TAFDISPLAY L_TAFDISPLAY"),
    MessageType(37, "Infill MA", required=[(136,), (12,)], optional=[
        5, 21, 27, 39, 40, 41, 44, 49, 51, 52, 65, 66, 68, 69, 70, 71, 80, 88, 138, 139]),
    MessageType(39, "Acknowledgement of termination of a communication session"),
    MessageType(40, "Train Rejected"),
    MessageType(41, "Train Accepted"),
    MessageType(43, "SoM position report confirmed by RBC"),
    MessageType(45, "Assignment of coordinate system", "Q_ORIENTATION"),
)

TRAIN_TO_TRACK = by_number(
    MessageType(129, "Validated Train Data", required=[POSITION, (11,)]),
    MessageType(130, "Request for Shunting", required=[POSITION]),
    MessageType(132, "MA Request", "Q_MARQSTREASON", required=[POSITION], optional=[9]),
    MessageType(136, "Train Position Report", required=[POSITION], optional=[4, 5, 44]),
    MessageType(137, "Request to Shorten MA is granted", ANSWERED, required=[POSITION]),
    MessageType(138, "Request to Shorten MA is rejected", ANSWERED, required=[POSITION]),
    MessageType(146, "Acknowledgement", ANSWERED),
    MessageType(147, "Acknowledgement of Emergency Stop", "NID_EM Q_EMERGENCYSTOP",
                required=[POSITION]),
    MessageType(149, "Track Ahead Free Granted", required=[POSITION]),
    MessageType(150, "End of Mission", required=[POSITION]),
    MessageType(153, "Radio infill request", "NID_C NID_BG Q_INFILL", required=[POSITION]),
    MessageType(154, "No compatible version supported"),
    MessageType(155, "Initiation of a communication session"),
    MessageType(156, "Termination of a communication session"),
    MessageType(157, "SoM Position Report", "Q_STATUS", required=[POSITION], optional=[4, 5, 44]),
    MessageType(158, "Text Message Acknowledged by Driver", "NID_TEXTMESSAGE",
                required=[POSITION]),
    MessageType(159, "Session established", required=[(2, 3)]),
)
# fmt: on
