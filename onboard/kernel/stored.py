"""The smaller pieces of the kernel's state."""

import math
from collections import deque
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum, auto
from typing import Generic, NamedTuple, TypeVar

from etcs.dmi import WindowName
from etcs.language.content import Message, Packet
from etcs.national_values import NationalValues
from etcs.terms import Level, Mode
from etcs.units import SECOND
from onboard.kernel.origin import Origin
from onboard.kernel.radio.session import Contact, Session
from onboard.train_data import TrainData

T = TypeVar("T")
_BUFFERED_SETS = 3  # 4.8.5


class Event(StrEnum):
    """Something that holds for one cycle."""

    NEW_LRBG = auto()
    REPORT_DUE = auto()
    LEVEL_SWITCHED = auto()
    LINKING_TRIP = auto()
    WRONG_BALISE_DIRECTION = auto()
    UNSUPPORTED_BALISE_VERSION = auto()
    TRIP_ORDER = auto()
    DEFAULT_INFORMATION = auto()
    STOP_IF_IN_SR = auto()
    STOP_IF_IN_SH = auto()
    GROUP_NOT_LISTED = auto()
    UNCONDITIONAL_STOP = auto()
    CONTACT_TRIP = auto()
    SHUNTING_SELECTED = auto()
    SHUNTING_GRANTED = auto()
    SHUNTING_EXIT_SELECTED = auto()
    NON_LEADING_SELECTED = auto()
    OVERRIDE_SELECTED = auto()
    OVERRIDE_USED_UP = auto()


class Fault(IntEnum):
    """M_ERROR."""

    LINKING = 0
    LINKED_GROUP = 1
    UNLINKED_GROUP = 2
    RADIO_MESSAGE = 3
    RADIO_SEQUENCE = 4
    RADIO_CONTACT = 5
    SAFETY_CRITICAL = 6
    DOUBLE_LINKING = 7
    DOUBLE_REPOSITIONING = 8


class Request(IntEnum):
    """The bits of Q_MARQSTREASON."""

    START = 1
    PERTURBATION = 2
    TIMER = 4
    DESCRIPTION_DELETED = 8
    TRACK_AHEAD_FREE = 16


@dataclass
class Datum(Generic[T]):
    """Unknown, invalid or valid (5.4.2.1)."""

    value: T | None = None
    is_valid: bool = False

    def set(self, value: T) -> None:
        self.value, self.is_valid = value, True

    def invalidate(self) -> None:
        self.is_valid = False

    def delete(self) -> None:
        self.value, self.is_valid = None, False


@dataclass
class ContactSupervision:
    """3.16.3.4."""

    last_message_at: int = 0
    has_expired: bool = False
    has_reconnected: bool = False
    is_braking: bool = False


@dataclass
class ReportParameters:
    """Packet 58, and the last report that it counts from."""

    every_us: int | None = None
    every_m: float = math.inf
    at_each_lrbg: bool = True
    places: list[tuple[float, bool]] = field(default_factory=list)  # True: for the front end
    last_at: int = 0
    last_odometer_m: float = 0.0


@dataclass
class AuthorityRequests:
    """Packet 57, and the request that is open."""

    before_perturbation_s: int | None = None
    before_timeout_us: int | None = None
    repeat_us: int | None = 60 * SECOND
    reasons: int = 0
    due: int | None = None
    last_sent_at: int = 0
    last_eoa: float = math.inf  # of the authority that it asked to extend
    transition_group: int = 0  # NID_LTRBG


@dataclass
class Dialogue:
    window: WindowName = WindowName.DEFAULT
    error: str = ""
    unconfirmed: TrainData | None = None
    in_start_of_mission: bool = False


class HeldBrake(NamedTuple):
    """It is released at standstill, once the driver has acknowledged it."""

    reason: str
    is_emergency: bool = False


class SupportedLevel(NamedTuple):
    level: Level
    ntc: int | None = None


class Information(NamedTuple):
    """A radio message, or what a balise group said."""

    packets: list[Packet]
    origin: Origin
    message: Message | None = None


def transition_buffer() -> deque[Information]:
    return deque(maxlen=_BUFFERED_SETS)


@dataclass
class LevelOrder:
    table: tuple[SupportedLevel, ...]
    chosen: SupportedLevel
    location: float  # minus infinity: at once
    acknowledgement_length: float = 0.0
    was_asked_to_acknowledge: bool = False
    buffer: deque[Information] = field(default_factory=transition_buffer)


@dataclass
class Handover:
    accepting: Contact
    location: float
    handing_over: Session | None
    is_front_across: bool = False
    buffer: deque[Information] = field(default_factory=transition_buffer)


@dataclass
class StaffResponsible:
    """None: the national value, or no list."""

    end: float | None = None
    speed: float | None = None
    expected_groups: frozenset[int] | None = None
    former_eoa: float | None = None  # 5.8.3.1.1
    national_from: float | None = None  # where the national distance counts from, while in use

    def limit_to(self, end: float) -> None:
        """By the RBC or the driver."""
        self.end, self.national_from = end, None

    def limit_nationally(self, start: float, distance: float | None) -> None:
        self.end, self.national_from = None if distance is None else start + distance, start


@dataclass
class Shunting:
    speed: float | None = None
    expected_groups: frozenset[int] | None = None
    is_requested: bool = False
    continues_on_desk_closure: bool = False
    stops_on_desk_opening: bool = False


class Override(NamedTuple):
    since: int
    odometer_m: float
    sr_end: float | None  # the one that was supervised before
    selected_in: Mode


class NationalSet(NamedTuple):
    values: NationalValues
    countries: frozenset[int]
    location: float


class TextEvents(NamedTuple):
    """None: that event is not used."""

    location: float | None
    mode: Mode | None
    level: SupportedLevel | None
    duration: int | None = None


@dataclass
class TrackText:
    text: str
    start: TextEvents
    end: TextEvents
    needs_all_events: bool
    confirmation: int  # Q_TEXTCONFIRM
    ends_with_acknowledgement: bool
    report: tuple[int, int] | None  # NID_TEXTMESSAGE, and the RBC to tell
    is_important: bool = False  # Q_TEXTCLASS
    shown_since: int | None = None
    has_ended: bool = False
    was_in_mode: bool = False
    was_in_level: bool = False


class KilometreReference(NamedTuple):
    group: int
    offset: float
    counts_with_group: bool
    metres: int | None  # None: stop showing the position


@dataclass
class Geography:
    """3.6.6. A reference that is placed is (location, metres there, sign)."""

    announced: list[KilometreReference] = field(default_factory=list)
    placed: list[tuple[float, int | None, int]] = field(default_factory=list)
    current: tuple[float, int, int] | None = None
    is_shown: bool = False
