"""All that the kernel knows. The other modules are functions over this."""

import math
from collections.abc import Callable

from etcs.component import Signal
from etcs.dmi import Supervision
from etcs.national_values import DEFAULT_VALUES, NationalValues
from etcs.signals import Cab, Notice, TrainInputs
from etcs.terms import RADIO_LEVELS, SYSTEM_VERSION, Level, Mode
from onboard.kernel.acknowledgements import Acknowledgements
from onboard.kernel.authority import Authority
from onboard.kernel.balises.linking import Linking
from onboard.kernel.balises.metal import MetalMasses
from onboard.kernel.balises.passage import Collector
from onboard.kernel.clock import Clock
from onboard.kernel.dialogue.presentation import Presentation
from onboard.kernel.infill.stored import InfillDevices
from onboard.kernel.odometer import Odometer
from onboard.kernel.position import Position
from onboard.kernel.radio.session import Contact, Session, Transmitter
from onboard.kernel.stored import (
    AuthorityRequests,
    ContactSupervision,
    Datum,
    Dialogue,
    Event,
    Fault,
    Geography,
    Handover,
    HeldBrake,
    LevelOrder,
    NationalSet,
    Override,
    ReportParameters,
    Request,
    Shunting,
    StaffResponsible,
    SupportedLevel,
    TrackText,
)
from onboard.kernel.supervision.monitor import SpeedMonitor
from onboard.kernel.supervision.plan import Plan
from onboard.kernel.supervision.service_brake import ServiceBrakeWatch
from onboard.kernel.track import ConditionKind, TrackData
from onboard.train_data import TrainData

_STANDSTILL_MPS = 0.01
_TEXTS_SHOWN = 5
ETCS_LEVELS = RADIO_LEVELS | {Level.L1}


class OnBoard:
    def __init__(self, engine: int, train: TrainData, emit: Callable[[Signal], None]) -> None:
        self.emit = emit
        self.clock = Clock()
        self.mode = Mode.NP
        self.events: set[Event] = set()
        self.inputs, self.has_inputs = TrainInputs(), False
        self.operated_version = SYSTEM_VERSION >> 4  # its number X (3.17.2)

        self.odometer = Odometer()
        self.position = Position()
        self.collector = Collector()
        self.metal = MetalMasses()

        self.configured_train = train
        self.train_data = Datum[TrainData]()
        self.changed_train: tuple[TrainData, bool] | None = None  # and whether to validate it
        self.driver_id = Datum[str]()
        self.running_number = Datum[str]()
        self.rbc = Datum[Contact]()
        self.radio_network = ""
        self.is_on_mission = False

        self.level = Datum[Level]()
        self.ntc: int | None = None
        self.supported_levels = Datum[tuple[SupportedLevel, ...]]()
        self.level_order: LevelOrder | None = None
        self.radio_area_ends: float | None = None  # to report when the whole train has left it

        self.national: NationalValues = DEFAULT_VALUES
        self.national_countries: frozenset[int] = frozenset()
        self.next_national: NationalSet | None = None
        self.balise_covers: dict[tuple[int, int], int] = {}  # country and marker: valid until

        self.linking = Linking()
        self.track = TrackData()
        self.authority: Authority | None = None
        self.emergency_stops: set[int] = set()
        self.sr = StaffResponsible()
        self.shunting = Shunting()
        self.override: Override | None = None
        self.track_ahead_free: tuple[float, float] | None = None
        self.track_texts: list[TrackText] = []
        self.geography = Geography()
        self.has_generic_ls_marker = False
        self.lssma_shown_from: int | None = None
        self.driver_says_slippery = False
        self.shows_tunnel_areas = False
        self.confirmed_rear: float | None = None  # by the driver (3.6.5.2)

        self.transmitter = Transmitter(engine, self.clock, emit, is_single=train.single_radio)
        self.sessions: list[Session] = []
        self.session: Session | None = None  # the one with the supervising RBC
        self.infill = InfillDevices()
        self.handover: Handover | None = None
        self.connection_has_failed = False
        self.contact = ContactSupervision()
        self.reports = ReportParameters()
        self.requests = AuthorityRequests()
        self.errors: list[Fault] = []
        self.trip_exit_recognised = False

        self.dialogue = Dialogue()
        self.presentation = Presentation()
        self.acknowledgements = Acknowledgements(self.clock)
        self.acknowledged: str | None = None  # in this cycle
        self.texts: tuple[str, ...] = ()
        self.shown_conditions: tuple[str, ...] = ()
        self.tunnel_stopping_distance: float | None = None

        self.plan: Plan | None = None
        self.monitor = SpeedMonitor()
        self.supervision: Supervision | None = None
        self.stopping_for = ""  # a service brake that holds until standstill
        self.held_brake: HeldBrake | None = None
        self.service_brake_watch = ServiceBrakeWatch()
        self.odometer_at_mode_entry = 0.0
        self.roll_origins = (0.0, 0.0)  # for movement towards cab A, and towards cab B
        self.has_moved_cold = False
        self.safety_fault = ""
        self.trip_reason = ""

        self.speed = 0.0
        self.has_just_stopped = False
        self.locate()

    def locate(self) -> None:
        """Bring the position and speed up to the clock."""
        self.odometry = odometry = self.odometer.reading(self.clock.now)
        if (speed := abs(odometry.speed_mps)) >= _STANDSTILL_MPS:
            self.speed = speed
        elif self.speed:
            self.speed, self.has_just_stopped = 0.0, True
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
    def min_safe_antenna(self) -> float:
        return self.front.min_safe - self.antenna_offset

    @property
    def min_safe_rear(self) -> float:
        return self.front.min_safe - self.train.length_m

    @property
    def moves_backward(self) -> bool:
        return self.speed > 0 and self.odometry.speed_mps * self.position.orientation < 0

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
    def in_etcs_level(self) -> bool:
        return self.level.value in ETCS_LEVELS

    @property
    def in_radio_hole(self) -> bool:
        return bool(self.track.conditions) and any(
            each.kind is ConditionKind.RADIO_HOLE and each.start <= self.front.estimated <= each.end
            for each in self.track.conditions
        )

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

    def withdraw_text(self, text: str) -> None:
        self.texts = tuple(each for each in self.texts if each != text)

    def hold_brake(self, reason: str, *, is_emergency: bool = False) -> None:
        if self.held_brake is None:
            self.held_brake = HeldBrake(reason, is_emergency)
            self.tell_driver(reason.capitalize())

    def brake_to_standstill(self, reason: str) -> None:
        self.stopping_for = reason
        self.tell_driver(reason.capitalize())

    def request_authority(self, reason: Request) -> None:
        if self.in_radio_level or reason is Request.TRACK_AHEAD_FREE:
            self.requests.reasons |= reason
            self.requests.due = self.clock.now

    def close_authority_request(self) -> None:
        self.requests.reasons, self.requests.due = 0, None

    def delete_beyond(self, location: float) -> None:
        """A.3.4.1.3, notes 1 and 10."""
        track = self.track
        self.linking.cut(location)
        self.metal.announced.cut(location)
        track.cut_description(location)
        track.cut_conditions(location, frozenset(ConditionKind))
        if track.reversing:
            track.reversing.end = min(track.reversing.end, location)
        if self.next_national and self.next_national.location > location:
            self.next_national = None
        if self.handover and self.handover.location > location:
            self.handover = None
        if self.infill.order and self.infill.order.location > location:
            self.infill.order = None
        if self.mode is not Mode.SH:
            self.shunting.expected_groups = None
        self.track_texts = [
            each
            for each in self.track_texts
            if each.shown_since is not None or (each.start.location or -math.inf) <= location
        ]
        self.replan()

    def shorten_to_train(self) -> None:
        """A.3.4.1.3, note 11."""
        if self.authority:
            self.authority.withdraw(self.front.estimated, self.front.max_safe)
            self.request_authority(Request.DESCRIPTION_DELETED)  # 3.8.2.7.3
        self.delete_beyond(self.front.max_safe)
