"""What a scenario file holds. docs/scenarios.md explains each key."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from etcs.dmi import SetSpeed
from etcs.signals import AntennaAlarm
from etcs.terms import Level, Mode
from hil.devices.impairment import LinkFault
from hil.safety.rules.profile import NationalProfile
from hil.scenario.actions import BaliseAction, RbcAction, TrainDataAction
from hil.scenario.layout_subjects import ExpectedPoints, ExpectedRoute, ExpectedSignal
from hil.scenario.subjects import Bounds, ExpectedBalise, ExpectedDmi, ExpectedFields, Speed
from hil.world.driver.orders import DriverOrder
from hil.world.gnss import GnssChange
from hil.world.radio.faults import RadioFault
from hil.world.radio.settings import RadioSettings
from hil.world.sensors import OdometryFault
from hil.world.traffic.entries import Parting
from hil.world.train import Train
from hil.world.vehicle import Tow
from trackside.balises.switching import LeuFault
from trackside.gnss import Integrity
from trackside.interlocking.signals import PointsOrder, RouteOrder, SectionFault
from trackside.line import Line, Name, Place
from trackside.rbc.rbc import SignalOrder

Time = Annotated[float, Meta(ge=0, le=1e9)]
MessageNumber = Annotated[int, Meta(ge=0, le=255)]
TRIGGERS = ("at_s", "at_m", "on_message", "on_mode", "on_standstill")
ACTIONS = tuple("driver radio balise odometry signal rbc gnss leu btm tow train_data link".split())
ACTIONS += ("route", "points", "section", "parting", "set_speed")
LAYOUT_SUBJECTS = ("route", "points", "signal")
STATES = ("mode", "level", "brake", "standstill", "speed_kmh", "position_error_m", "text", "dmi")
SUBJECTS = (*STATES, "message", "balise", "virtual_balise", "event", *LAYOUT_SUBJECTS)


def named(item: Struct, keys: tuple[str, ...]) -> dict[str, Any]:
    """Those of the keys that are in use."""
    values = {key: getattr(item, key) for key in keys}
    return {key: value for key, value in values.items() if value is not None and value is not False}


class Event(Struct, frozen=True, omit_defaults=True):
    at_s: Time | None = None
    at_m: Place | None = None
    on_message: MessageNumber | None = None
    on_mode: Mode | None = None
    on_standstill: bool = False
    occurrence: Annotated[int, Meta(ge=1, le=1_000_000)] = 1
    after_s: Time = 0
    train: Name | None = None
    driver: DriverOrder | None = None
    radio: RadioFault | None = None
    balise: BaliseAction | None = None
    odometry: OdometryFault | None = None
    signal: SignalOrder | None = None
    rbc: RbcAction | None = None
    gnss: GnssChange | None = None
    btm: AntennaAlarm | None = None
    leu: LeuFault | None = None
    tow: Tow | None = None
    train_data: TrainDataAction | None = None
    link: LinkFault | None = None
    set_speed: SetSpeed | None = None
    route: RouteOrder | None = None
    points: PointsOrder | None = None
    section: SectionFault | None = None
    parting: Parting | None = None


class Expectation(Struct, frozen=True, omit_defaults=True, dict=True):
    mode: Mode | None = None
    condition: int | None = None
    level: Level | None = None
    brake: Literal["service", "emergency", "any", "none"] | None = None
    reason: Annotated[str, Meta(min_length=1, max_length=255)] | None = None
    message: MessageNumber | Literal["any"] | None = None
    direction: Literal["track_to_train", "train_to_track"] | None = None
    balise: ExpectedBalise | None = None
    fields: ExpectedFields | None = None
    speed_kmh: Speed | None = None
    position_error_m: Bounds | None = None
    dmi: ExpectedDmi | None = None
    event: str | None = None
    text: Annotated[str, Meta(min_length=1, max_length=255)] | None = None
    standstill: bool = False
    virtual_balise: Integrity | None = None
    route: ExpectedRoute | None = None
    points: ExpectedPoints | None = None
    signal: ExpectedSignal | None = None
    train: Name | None = None
    after_s: Time | None = None
    by_s: Time | None = None
    from_m: Place | None = None
    to_m: Place | None = None
    within_s: Time | None = None
    within_m: Annotated[float, Meta(ge=0, le=1e9)] | None = None
    during: "Expectation | None" = None
    sequence: Annotated[tuple["Expectation", ...], Meta(max_length=1000)] = ()
    never: bool = False
    always: bool = False

    @property
    def place(self) -> str:
        """Its file and line. It is no field, so that a record does not depend on the path."""
        return str(self.__dict__.get("place", ""))

    def locate(self, place: str) -> None:
        self.__dict__["place"] = place


class Scenario(Struct, frozen=True, kw_only=True):
    format: Literal[1]
    name: str = ""
    seed: int = 0
    duration_s: Annotated[float, Meta(gt=0, le=1_000_000)]
    line: Line
    trains: Annotated[tuple[Train, ...], Meta(min_length=1, max_length=1000)]
    radio: RadioSettings = RadioSettings()
    events: tuple[Event, ...] = ()
    expect: tuple[Expectation, ...] = ()
    national_profile: NationalProfile | str | None = None  # loading reads the file that is named

    @property
    def engines(self) -> list[int]:
        """Each train's NID_ENGINE."""
        numbered = enumerate(self.trains, 1)
        return [number if train.engine is None else train.engine for number, train in numbered]

    def train_of(self, item: Event | Expectation) -> str:
        return item.train or self.trains[0].id

    def trains_of(self, expected: Expectation) -> list[str]:
        """One for each step."""
        return [step.train or self.train_of(expected) for step in expected.sequence or [expected]]
