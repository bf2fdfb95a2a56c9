"""The subjects that hold only at their moment: messages, balises and the scenario's events."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from etcs.entries import BaliseEntry, Entry, RadioEntry
from etcs.language.explanation import Row
from hil.record.entries import EventEntry
from hil.record.expectations.scene import Scene
from hil.record.expectations.subject import MOST_TOLD, Subject
from hil.record.virtual_balises import VirtualBaliseEntry
from hil.scenario.scalars import folded
from hil.scenario.subjects import Bounds, ExpectedBalise, ExpectedFields
from trackside.gnss import Integrity

_PACKET = "NID_PACKET"


class _Fields:
    """Each must occur with such a value: with NID_PACKET, in the header or in one such packet."""

    def __init__(self, fields: ExpectedFields | None) -> None:
        self._wanted = {folded(name).upper(): value for name, value in (fields or {}).items()}
        told = ", ".join(f"{name} {value}" for name, value in self._wanted.items())
        self.wording = told and f" with {told}"

    def __bool__(self) -> bool:
        return bool(self._wanted)

    def match(self, rows: Sequence[Row]) -> bool:
        return any(
            all(any(row.name == name and self._fits(row) for row in scope) for name in self._wanted)
            for scope in self._scopes(rows)
        )

    def actual(self, rows: Sequence[Row]) -> str:
        rows = next(self._scopes(rows), rows)
        values = {
            name: "/".join([str(row.raw) for row in rows if row.name == name][:MOST_TOLD])
            for name in self._wanted
        }
        return " with " + ", ".join(f"{n} {raw}" if raw else f"no {n}" for n, raw in values.items())

    def _fits(self, row: Row) -> bool:
        wanted = self._wanted[row.name]
        return row.raw in wanted if isinstance(wanted, Bounds) else row.raw == wanted

    def _scopes(self, rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
        if _PACKET not in self._wanted:
            yield rows
            return
        starts = [index for index, row in enumerate(rows) if row.name == _PACKET]
        for start, end in pairwise([*starts, len(rows)]):
            if self._fits(rows[start]):
                yield [*rows[: starts[0]], *rows[start:end]]


class _Happening(Subject):
    """Where none was like the one wanted, it tells how many there were of each other kind."""

    is_momentary = True

    def __init__(self, scene: Scene, wording: str, fields: ExpectedFields | None = None) -> None:
        self._fields = _Fields(fields)
        super().__init__(scene, wording + self._fields.wording)
        self._counts = Counter[str]()

    def _kind(self, entry: Entry) -> str | None:
        """None: it is not of this family."""
        raise NotImplementedError

    def holds(self, entry: Entry) -> bool | None:
        if not self.is_news(entry):
            return None
        if self._fields and isinstance(entry, RadioEntry | BaliseEntry):
            return self._fields.match(self._scene.rows_of(entry))
        return True

    def actual(self, entry: Entry) -> str:
        kind = self._kind(entry) or ""
        if self._fields and isinstance(entry, RadioEntry | BaliseEntry):
            return kind + self._fields.actual(self._scene.rows_of(entry))
        return kind

    def cause(self, entry: Entry) -> str:
        return "" if (actual := self.actual(entry)) == self.wording else actual

    def note(self, entry: Entry, *, is_in_window: bool) -> None:
        if is_in_window and (kind := self._kind(entry)):
            self._counts[kind] += 1
            super().note(entry, is_in_window=True)

    def instead(self) -> str:
        if self._log or not self._counts:
            return super().instead()
        latest = list(self._counts.items())[-2 * MOST_TOLD :]
        return "only " + ", ".join(
            kind + f" ({count} times)" * (count > 1) for kind, count in latest
        )


class Message(_Happening):
    nothing = "no message"

    def __init__(
        self, scene: Scene, number: int | str, direction: str | None, fields: ExpectedFields | None
    ) -> None:
        wording = "any message" if number == "any" else f"message {number}"
        way = f" {direction.replace('_', ' ')}" if direction else ""
        super().__init__(scene, wording + way, fields)
        self._number, self._direction = number, direction

    def _kind(self, entry: Entry) -> str | None:
        return f"message {entry.message}" if isinstance(entry, RadioEntry) else None

    def is_news(self, entry: Entry) -> bool:
        return (
            isinstance(entry, RadioEntry)
            and self._number in ("any", entry.message)
            and self._direction in (None, entry.direction)
        )


class Balise(_Happening):
    nothing = "no balise was read"

    def __init__(self, scene: Scene, wanted: ExpectedBalise, fields: ExpectedFields | None) -> None:
        which = "balise" if wanted.index is None else f"balise {wanted.index}"
        country = "" if wanted.country is None else f" in country {wanted.country}"
        super().__init__(scene, f"{which} of group {wanted.group}{country}", fields)
        self._wanted = wanted

    def _kind(self, entry: Entry) -> str | None:
        if not isinstance(entry, BaliseEntry):
            return None
        return f"balise {entry.index} of group {entry.group}"

    def is_news(self, entry: Entry) -> bool:
        return (
            isinstance(entry, BaliseEntry)
            and self._wanted.group == entry.group
            and self._wanted.index in (None, entry.index)
            and self._wanted.country in (None, entry.country)
        )


class VirtualBalise(_Happening):
    nothing = "no virtual group was passed"

    def __init__(self, scene: Scene, integrity: Integrity) -> None:
        super().__init__(scene, f"{integrity} virtual balise")

    def _kind(self, entry: Entry) -> str | None:
        if not isinstance(entry, VirtualBaliseEntry):
            return None
        return f"{entry.integrity} virtual balise"

    def is_news(self, entry: Entry) -> bool:
        return self._kind(entry) == self.wording


class Action(_Happening):
    nothing = "no event"

    def __init__(self, scene: Scene, action: str) -> None:
        super().__init__(scene, f"{folded(action)} event")

    def _kind(self, entry: Entry) -> str | None:
        return f"{entry.action} event" if isinstance(entry, EventEntry) else None

    def is_news(self, entry: Entry) -> bool:
        return self._kind(entry) == self.wording
