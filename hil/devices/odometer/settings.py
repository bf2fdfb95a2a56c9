"""The `odometer` key of a device in a rig file."""

from typing import Annotated

from msgspec import Meta, Struct

from onboard.accuracy import DISTANCE_PERCENT


class OdometerSettings(Struct, frozen=True):
    under_test: bool = False  # otherwise it moves the train
    metres_per_pulse: Annotated[float, Meta(gt=0, le=1000)] | None = None
    counter_bits: Annotated[int, Meta(ge=4, le=64)] = 32
    claimed_percent: Annotated[float, Meta(ge=0, le=100)] = DISTANCE_PERCENT  # if it claims none
