"""What the verdict and the report keep of the interlocking's entries."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from etcs.entries import Entry
from hil.record.expectations import ExpectationCheck, Finding
from hil.record.history import History, Listing, Moment
from hil.scenario.model import LAYOUT_SUBJECTS, Expectation, named
from trackside.interlocking.entries import (
    FaultEntry,
    InterlockingEntry,
    PointsEntry,
    RouteEntry,
    RouteState,
    SectionEntry,
    SignalEntry,
)

_MOST_TOLD = 8
_KINDS = {"route": RouteEntry, "points": PointsEntry, "signal": SignalEntry}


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


def check_for(expected: Expectation, train: str, history: History) -> ExpectationCheck:
    kind = _LayoutExpectation if named(expected, LAYOUT_SUBJECTS) else ExpectationCheck
    return kind(expected, train, history)


class InterlockingLog:
    def __init__(self, train: str) -> None:
        self._train = train
        self._listing = Listing[InterlockingEntry]()
        self._faults: list[FaultEntry] = []

    def add(self, entry: InterlockingEntry, checks: Iterable[ExpectationCheck]) -> None:
        for check in checks:
            if isinstance(check, _LayoutExpectation):
                check.add(entry)
        if isinstance(entry, FaultEntry) and len(self._faults) < _MOST_TOLD:
            self._faults.append(entry)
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
        kinds = {kind: name for name, kind in _KINDS.items()}
        entries = (entry for _, entry in self._listing.items)
        for (t, kind, name), steps in groupby(entries, lambda e: (e.t, type(e), e.id)):
            yield t, kinds.get(kind, "fault"), name, "; ".join(map(describe, steps))

    @property
    def finding(self) -> Finding:
        faults = "; ".join(f"at {fault.t:.1f} s {fault.text}" for fault in self._faults)
        detail = faults or "no conflicting routes, no points moved in use, no unsafe signal"
        return Finding(self._train, "interlocking safe", not faults, detail)


class _LayoutExpectation(ExpectationCheck):
    """A state holds until its subject's next entry. A refusal holds only at its moment."""

    def __init__(self, expected: Expectation, train: str, history: History) -> None:
        super().__init__(expected, train, history)
        ((self._key, self._subject),) = named(expected, LAYOUT_SUBJECTS).items()
        self._wanted = self._subject.aspect if self._key == "signal" else self._subject.state
        self._reason = getattr(self._subject, "reason", "")
        self._is_so = self._wanted is RouteState.RELEASED and not self._reason
        self._seen: list[str] = []

    def _holds(self, entry: Entry) -> bool | None:
        if not isinstance(entry, InterlockingEntry):
            return self._is_so
        if not isinstance(entry, _KINDS[self._key]) or entry.id != self._subject.id:
            return None
        self._history.moment = self._history.moment._replace(t=entry.t)
        self._seen = [*self._seen[1 - _MOST_TOLD :], f"{describe(entry)} at {entry.t:.1f} s"]
        state = getattr(entry, "aspect" if self._key == "signal" else "state")
        has_reason = self._reason.casefold() in getattr(entry, "reason", "").casefold()
        is_so = bool(state == self._wanted and has_reason)
        if not isinstance(entry, RouteEntry) or state is not RouteState.REFUSED:
            self._is_so = is_so
        elif not entry.locked:
            self._is_so = self._wanted is RouteState.RELEASED and not self._reason
        return is_so

    def _wording(self) -> str:
        reason = f" ({self._reason})" if self._reason else ""
        subject = f"{self._key} {self._subject.id} {self._wanted.replace('_', ' ')}{reason}"
        window = super()._wording().removeprefix("never")
        return " ".join(f"{'never' * self._expected.never} {subject} {window}".split())

    def _instead(self) -> str:
        if self._outside:
            return super()._instead()
        return f"instead: {'; '.join(self._seen) or 'it was never commanded'}"
