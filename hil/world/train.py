"""A train as it really is: its train data, and what the on-board is not told."""

from typing import Annotated

from msgspec import Meta, Struct

from onboard.accuracy import DISTANCE_PERCENT
from onboard.train_data import TrainData
from trackside.line import Name, Place

Scale = Annotated[float, Meta(gt=0, le=10)]


class Sensors(Struct, frozen=True):
    scale: Scale = 1.0
    noise_percent: Annotated[float, Meta(ge=0, le=50)] = 0.0
    claimed_percent: Annotated[float, Meta(ge=0, le=50)] = DISTANCE_PERCENT


class Train(TrainData, frozen=True, kw_only=True):
    id: Name
    start_m: Place  # of the front end
    acceleration_mps2: Annotated[float, Meta(gt=0, le=3)] = 0.8
    odometry: Sensors = Sensors()
