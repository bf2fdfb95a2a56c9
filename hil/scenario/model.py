"""What a scenario file holds. docs/scenarios.md explains each key."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from etcs.component import Signal
from etcs.terms import Mode
from hil.world.air_gap import BaliseFault
from hil.world.driver.driver import DriverOrder
from hil.world.radio import RadioFault, RadioSettings
from hil.world.sensors import OdometryFault
from hil.world.train import Train
from trackside.line import Line, Name, Place
from trackside.rbc.rbc import RbcOrder, SignalOrder

Time = Annotated[float, Meta(ge=0, le=1e9)]
ACTIONS = ("driver", "radio", "balise", "odometry", "signal", "rbc", "gnss")


class GnssChange(Signal, frozen=True):
    protection_level_m: Annotated[float, Meta(ge=0, le=1e4)]


class Event(Struct, frozen=True, omit_defaults=True):
    at_s: Time | None = None
    at_m: Place | None = None
    train: Name | None = None
    driver: DriverOrder | None = None
    radio: RadioFault | None = None
    balise: BaliseFault | None = None
    odometry: OdometryFault | None = None
    signal: SignalOrder | None = None
    rbc: RbcOrder | None = None
    gnss: GnssChange | None = None

    @property
    def actions(self) -> dict[str, Signal]:
        return {name: action for name in ACTIONS if (action := getattr(self, name)) is not None}


class Expectation(Struct, frozen=True, omit_defaults=True):
    mode: Mode | None = None
    condition: int | None = None
    brake: Literal["service", "emergency", "any"] | None = None
    message: Annotated[int, Meta(ge=0, le=255)] | None = None
    standstill: bool = False
    train: Name | None = None
    after_s: Time | None = None
    by_s: Time | None = None
    from_m: Place | None = None
    to_m: Place | None = None
    never: bool = False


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

    def train_of(self, item: Event | Expectation) -> str:
        return item.train or self.trains[0].id
