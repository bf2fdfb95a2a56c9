"""What the record tells of the traffic, and the signals that go with it."""

from enum import StrEnum
from typing import Annotated

from msgspec import Meta

from etcs.component import Signal
from etcs.entries import Entry


class Parting(Signal, frozen=True):
    """A coupling breaks, and this much of the train's trailing end is left behind."""

    length_m: Annotated[float, Meta(ge=1, le=4000)]


class Sighting(Signal, frozen=True):
    """Track to driver: the place to stop short of for a vehicle in sight, if there is one."""

    at_m: float | None


class SpacingEntry(Entry, frozen=True, tag="spacing"):
    ahead: str
    gap_m: float
    headway_s: float | None  # since the front end of the train ahead passed this place


class WayEntry(Entry, frozen=True, tag="way"):
    sections: tuple[str, ...]  # under the train, in order up the line


class WagonsEntry(Entry, frozen=True, tag="wagons"):
    """Where a part lies that the train has lost."""

    part: int  # 1 for the first
    from_m: float
    to_m: float


class Hazard(StrEnum):
    COLLISION = "collision"
    RUN_THROUGH = "run_through"
    END_OF_TRACK = "end_of_track"
    POINTS_UNDER_TRAIN = "points_under_train"
    POINTS_IN_LOCKED_ROUTE = "points_in_locked_route"


class HazardEntry(Entry, frozen=True, tag="hazard"):
    hazard: Hazard
    text: str
