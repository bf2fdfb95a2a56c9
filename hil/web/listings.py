"""The lists of a page: decoded messages, and everything else that happened."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from etcs.entries import BaliseEntry, Entry, LoopEntry, RadioEntry
from hil.errors import InputError
from hil.record import interlocking, wording
from hil.record.history import Moment
from hil.record.messages import MessageReader
from hil.web.requests import Listing
from hil.web.timeline import TrainTimeline
from trackside.interlocking.entries import InterlockingEntry
from trackside.line import Line

_MOST_ROWS = 200


def _describe(entry: Entry) -> tuple[str, str]:
    if isinstance(entry, InterlockingEntry):
        kind = str(entry.__struct_config__.tag).removeprefix("interlocking_")
        return kind, f"{entry.id}: {interlocking.describe(entry)}"
    return wording.describe(entry)


class Listings:
    def __init__(self, train: str, timeline: TrainTimeline, line: Line) -> None:
        self._train, self._timeline, self._line = train, timeline, line
        self._row = lru_cache(4 * _MOST_ROWS)(self._make_row)
        self._is_routine: dict[tuple[int | None, int], bool] = {}
        self._notable = array("q")
        self._sifted = 0

    def latest(self, listing: Listing, t: float, known_key: str) -> dict[str, Any] | None:
        """None when the page has it already."""
        is_events = listing == "events"
        count = (self._timeline.events if is_events else self._timeline.messages).count(t)
        indices = self._notable_among(count) if listing == "messages" else range(count)
        if (key := f"{listing}/{len(indices)}/{self._train}") == known_key:
            return None
        return {"key": key, "rows": [self._row(is_events, each) for each in indices[-_MOST_ROWS:]]}

    def _notable_among(self, count: int) -> Sequence[int]:
        """A message's number and length tell whether it is routine, so few need decoding."""
        for index in range(self._sifted, count):
            entry = self._timeline.messages.values[index]
            shape = entry.message if isinstance(entry, RadioEntry) else None, len(entry.hex)
            if shape not in self._is_routine:
                self._is_routine[shape] = self._decoded(index).is_routine
            if not self._is_routine[shape]:
                self._notable.append(index)
        self._sifted = max(self._sifted, count)
        return self._notable[: bisect_left(self._notable, count)]

    def fields(self, index: int) -> dict[str, Any]:
        if index >= len(self._timeline.messages.times):
            raise InputError(f"there is no message {index}")
        message = self._decoded(index)
        rows = [(row.name, str(row.raw), row.meaning) for row in message.rows]
        return {"title": message.title, "hex": message.hex, "rows": rows}

    def _make_row(self, is_event: bool, index: int) -> dict[str, Any]:
        if is_event:
            entry = self._timeline.events.values[index]
            kind, text = _describe(entry)
            return {"index": index, "t": entry.t, "kind": kind, "text": text}
        message = self._decoded(index)
        return {
            "index": index,
            "t": message.moment.t,
            "kind": message.source,
            "text": message.title,
        }

    def _decoded(self, index: int) -> wording.Message:
        entry, reader = self._timeline.messages.values[index], MessageReader()

        def decode(entry: BaliseEntry | LoopEntry | RadioEntry) -> wording.Message:
            return wording.decode_message(Moment(entry.t, 0), entry, self._line, reader)

        if version := self._timeline.versions.at(entry.t):
            decode(version)
        return decode(entry)
