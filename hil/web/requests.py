"""What a page sends over its WebSocket. It asks for each picture, so none is queued for it."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from hil.runtime.steering import FASTEST, SLOWEST
from hil.scenario.model import Event

Listing = Literal["messages", "all_messages", "events"]  # the first leaves out the routine


class Look(Struct, tag="look"):
    train: str
    t: Annotated[float, Meta(ge=0)] | None = None  # in a record; a run shows its present
    dmi_only: bool = False
    chart_s: Annotated[float, Meta(gt=0)] | None = None  # also the charts, over this long
    listing: Listing = "messages"
    listed: str = ""  # the `key` of the list that the page has


class Decode(Struct, tag="decode"):
    train: str
    index: Annotated[int, Meta(ge=0)]


class ListFaults(Struct, tag="faults"):
    train: str


class Act(Struct, tag="act"):
    """The event has no trigger."""

    event: Event


class Pace(Struct, tag="pace"):
    speed: Annotated[float, Meta(ge=SLOWEST, le=FASTEST)] | None = None
    paused: bool | None = None


class Finish(Struct, tag="finish"):
    pass


Order = Act | Pace | Finish
Request = Look | Decode | ListFaults | Order
