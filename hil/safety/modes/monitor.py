"""The mode monitor. It watches every run, and judges records and the logs of other EVCs."""

from collections import Counter
from typing import NamedTuple

from msgspec import Struct

from etcs.entries import Entry, ModeEntry
from etcs.terms import Level, Mode
from hil.record.entries import RECORDED_LEVELS, StateEntry
from hil.safety.modes.table import Table, counted, listed

_MOST_LISTED = 1000
_TOLD_WITHIN_S = 1.0  # live, a state can overtake the line that tells of its mode
_LEVELS = {recorded: level for level, recorded in RECORDED_LEVELS.items()}


class Observation(Struct, frozen=True):
    """A line of a record or a row of a log: a change of mode, or just the mode at that moment."""

    mode: str
    source: str | None = None
    conditions: tuple[int, ...] = ()
    t: float | str | None = None  # a log's time stays as it was written
    line: int | None = None
    is_state: bool = False  # of a record, which tells its changes in lines of their own
    level: Level | None = None
    kmh: float | None = None
    acknowledgement: str | None = None

    @property
    def place(self) -> str:
        time = f"{self.t:.1f} s" if isinstance(self.t, float) else self.t and f"time {self.t}"
        return (
            ", ".join(filter(None, (f"line {self.line}" if self.line else "", time))) or "the start"
        )


def observed(entry: Entry) -> Observation | None:
    if isinstance(entry, StateEntry):
        level, kmh, asked = _LEVELS[entry.level], entry.true_kmh, entry.acknowledgement
        return Observation(entry.mode, None, (), entry.t, None, True, level, kmh, asked)
    if isinstance(entry, ModeEntry):
        return Observation(entry.to, entry.previous, (entry.condition,), entry.t)
    return None


class Breach(NamedTuple):
    at: Observation
    source: str | None
    cause: str
    is_gap: bool = False  # a line may have been lost

    def as_json(self) -> dict[str, object]:
        at = self.at
        return {"line": at.line, "t": at.t, "from": self.source, "to": at.mode, "cause": self.cause}

    def __str__(self) -> str:
        return f"at {self.at.place}: {self.cause}"


class _Sequence:
    def __init__(self, table: Table) -> None:
        self._table = table
        self.mode: str | None = None
        self._left: str | None = None
        self.changes = Counter[tuple[str, str, int | None]]()  # the legal ones
        self.breaches: list[Breach] = []
        self.illegal = 0

    def add(self, seen: Observation) -> None:
        before = self.mode
        self.mode = seen.mode
        if before == seen.mode and (seen.source is None or seen.source == self._left):
            return
        source = seen.source or before
        if before and source != before and not self._is_restart(before, source):
            cause = f"it leaves {source} for {seen.mode}, but was in {before}"
            self._breach(Breach(seen, source, cause, is_gap=True))
        if source is None or source == seen.mode:
            return
        self._left = source
        if fault := self._fault(source, seen):
            self._breach(Breach(seen, source, fault))
            return
        own = self._table.conditions_of(source, seen.mode)
        possible = [number for number in own if number in seen.conditions] or own
        self.changes[source, seen.mode, possible[0] if len(possible) == 1 else None] += 1

    def _is_restart(self, before: str, source: str | None) -> bool:
        """An EVC that loses power cannot say so."""
        return source == Mode.NP and (before, source) in self._table.cells

    def _breach(self, breach: Breach) -> None:
        self.illegal += 1
        if len(self.breaches) < _MOST_LISTED:
            self.breaches.append(breach)

    def _fault(self, source: str, seen: Observation) -> str | None:
        table, target, given = self._table, seen.mode, seen.conditions
        change = f"{source} to {target}"
        if not (own := table.conditions_of(source, target)):
            between = [m for m in table.modes if {(source, m), (m, target)} <= table.cells.keys()]
            hint = f"; it would have to pass through {listed(between, 'or')}" if between else ""
            return f"{change} is not in the table{hint}"
        if given and set(own).isdisjoint(given):
            return f"{change} needs condition {listed(own, 'or')}, not {listed(given, 'or')}"
        taken = table.taken(source, given)
        if given and all(arc.target != target for arc in taken):
            return f"{change} gives way to condition {taken[0].condition}, for {taken[0].target}"
        return None


class ModeMonitor:
    """For one train. Its states are judged as a sequence only where no line tells of a change."""

    def __init__(self, table: Table) -> None:
        self._told, self._shown = _Sequence(table), _Sequence(table)
        self._told_modes: set[str | None] = {Mode.NP}
        self._first_shown: dict[str, Observation] = {}
        self._latest: Observation | None = None
        self._has_conditions = False

    def add(self, seen: Observation) -> None:
        if not seen.is_state:
            self._told.add(seen)
            self._has_conditions |= bool(seen.conditions)
            self._told_modes |= {seen.source, seen.mode}
            return
        self._latest = seen
        if seen.mode != self._shown.mode:
            self._shown.add(seen)
            self._first_shown.setdefault(seen.mode, seen)

    @property
    def _judged(self) -> _Sequence:
        return self._told if self._told.mode else self._shown

    @property
    def changes(self) -> Counter[tuple[str, str, int | None]]:
        """The legal ones, each with its condition where that is known."""
        return self._judged.changes

    @property
    def breaches(self) -> list[Breach]:
        """The earliest first."""
        untold = [
            Breach(seen, None, f"it is in {mode}, which no transition has entered", is_gap=True)
            for mode, seen in self._first_shown.items()
            if self._told.mode and mode not in self._told_modes and self._is_settled(seen)
        ]
        return self._judged.breaches or untold

    def _is_settled(self, seen: Observation) -> bool:
        latest = self._latest and self._latest.t
        if isinstance(seen.t, float) and isinstance(latest, float):
            return latest - seen.t > _TOLD_WITHIN_S
        return True

    @property
    def account(self) -> str:
        if not (breaches := self.breaches):
            changes = self.changes.total()
            limit = "; no condition is logged" if changes and not self._has_conditions else ""
            return f"{counted(changes, 'transition')}, none illegal{limit}"
        later = max(self._judged.illegal, len(breaches)) - 1
        return f"{breaches[0]}{f' (and {later} more)' if later else ''}"
