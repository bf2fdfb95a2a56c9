"""The lines of the record about links. `device` is its name, or "bus" for the broker."""

from typing import Literal

from etcs.entries import Entry

BUS = "bus"
LinkState = Literal["up", "down"]


class LinkEntry(Entry, frozen=True, tag="link"):
    device: str
    state: LinkState
    link: str
    profile: str
    cause: str = ""
    zero_macs: bool = False


class TrafficEntry(Entry, frozen=True, tag="traffic"):
    """Every second. The counts are totals since the start of the run."""

    device: str
    frames_in: int
    bytes_in: int
    chunks_out: int
    bytes_out: int
    rejected: int
    lost: int
    stale: int
    dropped: int  # for want of room in a queue, or over the rate that the bus takes
    round_trip_ms: float | None
    last_fault: str


class OverrunEntry(Entry, frozen=True, tag="overrun"):
    """At most one a second from each process, after a timer has fired late."""

    node: str
    late_ms: float  # the worst since the last such line
    count: int  # so far
