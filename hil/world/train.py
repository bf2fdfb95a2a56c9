"""A train as it really is: its train data, and what the on-board is not told."""

from typing import Annotated

from msgspec import Meta, Struct

from etcs.signals import Cab
from etcs.terms import Level
from onboard.accuracy import DISTANCE_PERCENT
from onboard.fusion import MOST_CREEP_PERCENT
from onboard.train_data import TrainData
from trackside.interlocking.itinerary import Journey
from trackside.layout.model import Call, RouteName
from trackside.line import Name, Place
from trackside.places import Direction
from trackside.rbc.occupation import Stabled

Scale = Annotated[float, Meta(gt=0, le=10)]
Creep = Annotated[float, Meta(ge=0, le=MOST_CREEP_PERCENT)]
Wear = Annotated[float, Meta(ge=0, le=20)]
_Percent = Annotated[float, Meta(ge=0, le=50)]


class Radar(Struct, frozen=True):
    scale: Scale = 1.0
    noise_percent: _Percent = 0.0
    claimed_percent: _Percent = 2.0


class Sensors(Struct, frozen=True):
    """All but `radar` is about the wheel."""

    scale: Scale = 1.0
    noise_percent: _Percent = 0.0
    claimed_percent: _Percent = DISTANCE_PERCENT
    wear_percent: Wear = 0.0  # of the diameter
    slip_percent: Creep = 0.0
    slide_percent: Creep = 0.0
    radar: Radar | None = None

    @property
    def claims(self) -> tuple[float, float | None]:
        """All that the odometry unit knows of them."""
        return self.claimed_percent, self.radar.claimed_percent if self.radar else None


class Train(TrainData, frozen=True, kw_only=True):
    id: Name
    start_m: Place  # of the end with cab A, which points up the line
    engine: Annotated[int, Meta(ge=0, le=0xFFFFFF)] | None = None  # NID_ENGINE
    acceleration_mps2: Annotated[float, Meta(gt=0, le=3)] = 0.8
    odometry: Sensors = Sensors()
    cab: Cab = Cab.A
    powered: bool = True
    auto_start: bool = True
    level: Level | None = None  # that the driver enters; None: the line's
    integrity_monitor: bool = True  # on a line with `level_3`
    registered: bool = True  # in level 3, the RBC is told where it stands at the start
    track: Name | None = None  # of a layout: the track or the section at `start_m`
    itinerary: tuple[RouteName | Call, ...] = ()

    @property
    def journey(self) -> Journey:
        direction = Direction.DOWN if self.cab is Cab.B else Direction.UP
        return Journey(self.start_m, self.length_m, self.track, direction, self.itinerary)

    @property
    def stabled(self) -> Stabled:
        direction = Direction.DOWN if self.cab is Cab.B else Direction.UP
        return Stabled(self.start_m, self.length_m, direction, self.track)

    def front_m(self, cab_a_m: float, cab: Cab) -> float:
        """The place of the end with that cab."""
        return cab_a_m - self.length_m if cab is Cab.B else cab_a_m
