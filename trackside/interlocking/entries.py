"""The interlocking's lines of the record. `train` is the one concerned, or else the first."""

from enum import StrEnum
from typing import Literal

from etcs.entries import Entry
from trackside.line import Aspect

PointsState = Literal["normal", "reverse", "moving", "undetected"]


class RouteState(StrEnum):
    COMMANDED = "commanded"
    FORMED = "formed"
    OPEN = "open"
    IN_USE = "in_use"
    APPROACH_LOCKED = "approach_locked"
    RELEASED = "released"
    REFUSED = "refused"


class InterlockingEntry(Entry, frozen=True):
    id: str


class RouteEntry(InterlockingEntry, frozen=True, tag="route"):
    state: RouteState
    locked: tuple[str, ...]  # the sections that it holds now, with those of its overlap
    reason: str


class PointsEntry(InterlockingEntry, frozen=True, tag="points"):
    state: PointsState


class SignalEntry(InterlockingEntry, frozen=True, tag="signal"):
    aspect: Aspect


class SectionEntry(InterlockingEntry, frozen=True, tag="section"):
    occupied: bool
    trains: tuple[str, ...]


class FaultEntry(InterlockingEntry, frozen=True, tag="interlocking_fault"):
    """`id` is the property that is broken: conflict, points or signal."""

    text: str
