"""What the verdict and the report keep of the interlocking's entries."""

from collections.abc import Iterator
from itertools import groupby

from hil.record.expectations import Finding
from hil.record.history import Listing, Moment
from trackside.interlocking.entries import (
    FaultEntry,
    InterlockingEntry,
    PointsEntry,
    RouteEntry,
    RouteState,
    SectionEntry,
    SignalEntry,
)
from trackside.interlocking.hazards import THOUGH

_MOST_TOLD = 8
KINDS: dict[str, type[InterlockingEntry]] = {
    "route": RouteEntry,
    "points": PointsEntry,
    "signal": SignalEntry,
}


def describe(entry: InterlockingEntry) -> str:
    """What has become of its subject."""
    match entry:
        case RouteEntry(state=RouteState.IN_USE):
            return f"in use, holding {', '.join(entry.locked)}"
        case RouteEntry():
            return ": ".join(filter(None, (entry.state.replace("_", " "), entry.reason)))
        case PointsEntry():
            return entry.state
        case SignalEntry():
            return entry.aspect
        case SectionEntry():
            return "occupied" if entry.occupied else "clear"
    assert isinstance(entry, FaultEntry)
    return entry.text


class InterlockingLog:
    def __init__(self, train: str) -> None:
        self._train = train
        self._listing = Listing[InterlockingEntry]()
        self._faults: dict[str, FaultEntry] = {}  # of two routes in conflict, the first place

    def add(self, entry: InterlockingEntry) -> None:
        if isinstance(entry, FaultEntry) and len(self._faults) < _MOST_TOLD:
            self._faults.setdefault(entry.text.partition(THOUGH)[0], entry)
        is_initial = entry.t == 0 and not isinstance(entry, RouteEntry | FaultEntry)
        is_initial &= not (isinstance(entry, PointsEntry) and entry.state == "moving")
        if not is_initial and not isinstance(entry, SectionEntry):
            self._listing.add(Moment(entry.t, 0), entry)

    @property
    def left_out(self) -> int:
        return self._listing.left_out

    @property
    def rows(self) -> Iterator[tuple[float, str, str, str]]:
        """The time, the kind and name of the subject, and what became of it."""
        kinds = {kind: name for name, kind in KINDS.items()}
        entries = (entry for _, entry in self._listing.items)
        for (t, kind, name), steps in groupby(entries, lambda e: (e.t, type(e), e.id)):
            yield t, kinds.get(kind, "fault"), name, "; ".join(map(describe, steps))

    @property
    def finding(self) -> Finding:
        faults = "; ".join(f"at {fault.t:.1f} s {fault.text}" for fault in self._faults.values())
        detail = faults or "no conflicting routes, no points moved in use, no unsafe signal"
        return Finding(self._train, "interlocking safe", not faults, detail)
