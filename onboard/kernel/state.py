"""All that the kernel knows. The other modules are functions over this."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import Generic, TypeVar

from etcs.component import Signal
from etcs.dmi import Supervision, WindowName
from etcs.national_values import DEFAULT_VALUES, NationalValues
from etcs.signals import Cab, Notice, TrainInputs
from etcs.terms import RADIO_LEVELS, Level, Mode
from etcs.units import SECOND
from onboard.kernel.acknowledgements import Acknowledgements
from onboard.kernel.authority import Authority
from onboard.kernel.balises.linking import Linking
from onboard.kernel.balises.passage import Collector
from onboard.kernel.clock import Clock
from onboard.kernel.odometer import Odometer
from onboard.kernel.position import Position
from onboard.kernel.profile import Profile
from onboard.kernel.radio.session import Contact, Session, Transmitter
from onboard.kernel.supervision.monitor import SpeedMonitor
from onboard.kernel.supervision.plan import Plan
from onboard.train_data import TrainData

_STANDSTILL_MPS = 0.01
_TEXTS_SHOWN = 5

T = TypeVar("T")


class Event(Enum):
    """Something that holds for one cycle."""

    NEW_LRBG = auto()
    REPORT_DUE = auto()
    LINKING_TRIP = auto()
    WRONG_BALISE_DIRECTION = auto()
    UNSUPPORTED_BALISE_VERSION = auto()
    STOP_IF_IN_SR = auto()
    UNCONDITIONAL_STOP = auto()
    CONTACT_TRIP = auto()


class Fault(IntEnum):
    """M_ERROR."""

    LINKING = 0
    LINKED_GROUP = 1
    UNLINKED_GROUP = 2
    RADIO_MESSAGE = 3
    RADIO_SEQUENCE = 4
    RADIO_CONTACT = 5
    DOUBLE_LINKING = 7


class Request(IntEnum):
    """The bits of Q_MARQSTREASON."""

    START = 1
    DESCRIPTION_DELETED = 8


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
    last_at: int = 0
    last_odometer_m: float = 0.0


@dataclass
class AuthorityRequests:
    """Packet 57, and the request that is open."""

    repeat_us: int | None = 60 * SECOND
    reasons: int = 0
    due: int | None = None


@dataclass
class Dialogue:
    window: WindowName = WindowName.DEFAULT
    error: str = ""
    unconfirmed: TrainData | None = None
    in_start_of_mission: bool = False


class OnBoard:
    def __init__(self, engine: int, train: TrainData, emit: Callable[[Signal], None]) -> None:
        self.emit = emit
        self.clock = Clock()
        self.mode = Mode.NP
        self.events: set[Event] = set()
        self.inputs = TrainInputs()

        self.odometer = Odometer()
        self.position = Position()
        self.collector = Collector()

        self.configured_train = train
        self.train_data = Datum[TrainData]()
        self.driver_id = Datum[str]()
        self.running_number = Datum[str]()
        self.level = Datum[Level]()
        self.rbc = Datum[Contact]()

        self.national: NationalValues = DEFAULT_VALUES
        self.linking = Linking()
        self.speeds = Profile()
        self.gradients = Profile()
        self.authority: Authority | None = None
        self.sr_end: float | None = None
        self.emergency_stops: set[int] = set()

        self.transmitter = Transmitter(engine, self.clock, emit)
        self.session: Session | None = None
        self.connection_has_failed = False
        self.contact = ContactSupervision()
        self.reports = ReportParameters()
        self.requests = AuthorityRequests()
        self.errors: list[Fault] = []
        self.trip_exit_recognised = False

        self.dialogue = Dialogue()
        self.acknowledgements = Acknowledgements(self.clock)
        self.acknowledged: str | None = None  # in this cycle
        self.texts: tuple[str, ...] = ()

        self.plan: Plan | None = None
        self.monitor = SpeedMonitor()
        self.supervision: Supervision | None = None
        self.stopping_for = ""  # a service brake that holds until standstill
        self.trip_reason = ""

        self.speed = 0.0
        self.has_just_stopped = False
        self.locate()

    def locate(self) -> None:
        """Bring the position and speed up to the clock."""
        self.odometry = odometry = self.odometer.reading(self.clock.now)
        speed = abs(odometry.speed_mps) if abs(odometry.speed_mps) >= _STANDSTILL_MPS else 0.0
        self.has_just_stopped |= self.speed > 0 and speed == 0
        self.speed = speed
        self.front = self.position.place(odometry, self.antenna_offset)

    @property
    def train(self) -> TrainData:
        return self.train_data.value or self.configured_train

    @property
    def antenna_offset(self) -> float:
        train = self.configured_train
        return (
            train.antenna_m if self.position.orientation > 0 else train.length_m - train.antenna_m
        )

    @property
    def at_standstill(self) -> bool:
        return self.speed == 0

    @property
    def desk_is_open(self) -> bool:
        return self.inputs.cab is not Cab.NONE

    @property
    def in_radio_level(self) -> bool:
        return self.level.value in RADIO_LEVELS

    @property
    def established(self) -> Session | None:
        return self.session if self.session and self.session.is_established else None

    def replan(self) -> None:
        """Something that the supervised plan is built from has changed (3.13.7.3, 3.13.8.2.2)."""
        self.plan = None

    def note(self, text: str) -> None:
        self.emit(Notice("kernel", text))

    def tell_driver(self, text: str) -> None:
        if text not in self.texts:
            self.texts = (*self.texts, text)[-_TEXTS_SHOWN:]
            self.emit(Notice("dmi", text))

    def brake_to_standstill(self, reason: str) -> None:
        self.stopping_for = reason
        self.tell_driver(reason.capitalize())

    def request_authority(self, reason: Request) -> None:
        if self.in_radio_level:
            self.requests.reasons |= reason
            self.requests.due = self.clock.now

    def close_authority_request(self) -> None:
        self.requests.reasons, self.requests.due = 0, None

    def delete_beyond(self, location: float) -> None:
        """A.3.4.1.3, notes 1 and 10."""
        self.linking.cut(location)
        self.speeds.cut(location)
        self.gradients.cut(location)
        self.replan()

    def shorten_to_train(self) -> None:
        """A.3.4.1.3, note 11."""
        if self.authority:
            self.authority.withdraw(self.front.estimated, self.front.max_safe)
            self.request_authority(Request.DESCRIPTION_DELETED)  # 3.8.2.7.3
        self.delete_beyond(self.front.max_safe)
