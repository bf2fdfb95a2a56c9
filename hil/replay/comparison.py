"""The first difference that matters between two runs: in what happens, or in a train's state."""

from collections import defaultdict, deque
from collections.abc import Iterator
from heapq import merge
from typing import Any, NamedTuple

from msgspec import to_builtins

from etcs.entries import Entry, RadioEntry
from hil.devices.entries import OverrunEntry
from hil.record.entries import StateEntry
from hil.record.reader import RecordReader
from hil.record.timing.host import Host
from hil.replay.difference import Difference, Side, unequal
from hil.replay.states import States, Tolerances

EXACT_CLOCKS = Tolerances(0.1, 0.5, 0.5)
WALL_CLOCKS = Tolerances(2.0, 5.0, 2.0)
_SAME_CYCLE_S = 0.15
_ROUTINE_MESSAGES = {24, 132, 136, 146}  # life signs, MA requests, reports, acknowledgements


class _Happening(NamedTuple):
    told_apart_by: tuple[str, ...]  # lines that differ in these have an order of their own
    compared: tuple[str, ...]


# At one time, the first of these is named.
_HAPPENINGS = {
    "mode": _Happening((), ("from", "to", "condition")),
    "level": _Happening((), ("from", "to")),
    "brake": _Happening((), ("service", "emergency", "reason")),
    "hazard": _Happening((), ("hazard",)),
    "balise": _Happening((), ("country", "group", "index")),
    "loop": _Happening((), ("country", "loop")),
    "track_condition": _Happening(("condition",), ("phase", "value")),
    "radio": _Happening(("direction",), ("message",)),
    "route": _Happening(("id",), ("state",)),
    "points": _Happening(("id",), ("state",)),
    "signal": _Happening(("id",), ("aspect",)),
    "interlocking_fault": _Happening((), ("id",)),
}
_RANKS = {kind: rank for rank, kind in enumerate((*_HAPPENINGS, "state", "end"))}


class _Sequence:
    """One kind of happening in both runs, paired off in order."""

    def __init__(self, train: str, kind: str, key: str, time_s: float) -> None:
        self.difference: Difference | None = None
        self._subject, self._time_s = (train, kind, key), time_s
        self._waiting: tuple[deque[Side], deque[Side]] = deque(), deque()
        self._latest: list[Any] = [None, None]

    def add(self, run: int, side: Side, *, counts_repeats: bool) -> None:
        if self.difference or (side.value == self._latest[run] and not counts_repeats):
            return
        self._latest[run] = side.value
        self._waiting[run].append(side)
        if all(self._waiting):
            a, b = (waiting.popleft() for waiting in self._waiting)
            if a.value != b.value or round(abs(_t(a) - _t(b)), 6) > self._time_s:
                self._differ(a, b)

    def finish(self, end_s: float) -> None:
        """What comes just before the end may have come just after it in the other run."""
        a, b = (waiting[0] if waiting else Side() for waiting in self._waiting)
        if not self.difference and min(_t(a), _t(b)) + self._time_s < end_s:
            self._differ(a, b)

    def _differ(self, a: Side, b: Side) -> None:
        first = min(a, b, key=_t)
        self.difference = Difference(_t(first), first.place_m, *self._subject, a, b)


def _t(side: Side) -> float:
    return float("inf") if side.t is None else side.t


def default_tolerances(a: RecordReader, b: RecordReader) -> Tolerances:
    return EXACT_CLOCKS if a.header.runtime == b.header.runtime == "virtual" else WALL_CLOCKS


def scenario_differences(a: RecordReader, b: RecordReader) -> list[dict[str, Any]]:
    differences = unequal(a.header.scenario, b.header.scenario)
    return [{"key": key, "a": first, "b": second} for key, first, second in differences]


def host_warning(record: RecordReader, until_s: float) -> str | None:
    """A host that was late may be the cause of a difference."""
    host = Host()
    for _, entry in record.entries({"overrun"}):
        if isinstance(entry, OverrunEntry) and entry.t <= until_s:
            host.add(entry)
    return host.warning(spoilt_a_check=False)


def first_difference(a: RecordReader, b: RecordReader, within: Tolerances) -> Difference | None:
    sequences: dict[tuple[str, str, str], _Sequence] = {}
    states = defaultdict[str, States](lambda: States(within))
    places: dict[tuple[int, str], float] = {}
    for run, entry in merge(_entries(0, a), _entries(1, b), key=lambda each: each[1].t):
        if isinstance(entry, StateEntry):
            places[run, entry.train] = entry.true_m
            states[entry.train].add(run, entry)
        elif not (isinstance(entry, RadioEntry) and entry.message in _ROUTINE_MESSAGES):
            line = to_builtins(entry)
            happening = _HAPPENINGS[line["kind"]]
            key = " ".join(str(line[name]) for name in happening.told_apart_by)
            train = "" if "id" in line else entry.train  # the interlocking serves them all
            subject = train, line["kind"], key
            if subject not in sequences:
                sequences[subject] = _Sequence(*subject, within.time_s)
            values = {name: line[name] for name in happening.compared}
            side = Side(values, entry.t, places.get((run, train)))
            sequences[subject].add(run, side, counts_repeats=not isinstance(entry, RadioEntry))
    comparers: list[_Sequence | States] = [*sequences.values(), *states.values()]
    for each in comparers:
        each.finish(min(a.ending.t, b.ending.t))
    found = [*filter(None, (each.difference for each in comparers)), *_endings(a, b, within)]
    soon_s = min((each.t for each in found), default=0) + _SAME_CYCLE_S
    earliest = (each for each in found if each.t <= soon_s)
    return min(earliest, key=lambda each: (_RANKS[each.kind], each.t), default=None)


def _entries(run: int, record: RecordReader) -> Iterator[tuple[int, Entry]]:
    return ((run, entry) for _, entry in record.entries({*_HAPPENINGS, "state"}))


def _endings(a: RecordReader, b: RecordReader, within: Tolerances) -> Iterator[Difference]:
    ends = a.ending, b.ending
    if ends[0].ending is not ends[1].ending or abs(ends[0].t - ends[1].t) > within.time_s:
        first, second = (Side(end.cause or end.ending.value, end.t) for end in ends)
        yield Difference(min(end.t for end in ends), None, "", "end", "", first, second)
