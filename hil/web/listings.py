"""The lists of a page: decoded messages, and everything else that happened."""

from functools import lru_cache
from typing import Any

from etcs.entries import BaliseEntry, Entry, RadioEntry
from hil.errors import InputError
from hil.record import interlocking, report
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
    return report.describe(entry)


class Listings:
    def __init__(self, train: str, timeline: TrainTimeline, line: Line) -> None:
        self._train, self._timeline, self._line = train, timeline, line
        self._row = lru_cache(4 * _MOST_ROWS)(self._make_row)

    def latest(self, listing: Listing, t: float, known_key: str) -> dict[str, Any] | None:
        """None when the page has it already."""
        count = getattr(self._timeline, listing).count(t)
        if (key := f"{listing}/{count}/{self._train}") == known_key:
            return None
        indices = range(max(count - _MOST_ROWS, 0), count)
        return {"key": key, "rows": [self._row(listing, index) for index in indices]}

    def fields(self, index: int) -> dict[str, Any]:
        if index >= len(self._timeline.messages.times):
            raise InputError(f"there is no message {index}")
        message = self._decoded(index)
        rows = [(row.name, str(row.raw), row.meaning) for row in message.rows]
        return {"title": message.title, "hex": message.hex, "rows": rows}

    def _make_row(self, listing: Listing, index: int) -> dict[str, Any]:
        if listing == "events":
            entry = self._timeline.events.values[index]
            kind, text = _describe(entry)
            return {"index": index, "t": entry.t, "kind": kind, "text": text}
        message = self._decoded(index)
        row = {"index": index, "t": message.moment.t, "kind": message.source, "text": message.title}
        return row | {"routine": message.is_routine}

    def _decoded(self, index: int) -> report.Message:
        entry, reader = self._timeline.messages.values[index], MessageReader()

        def decode(entry: BaliseEntry | RadioEntry) -> report.Message:
            return report.decode_message(Moment(entry.t, 0), entry, self._line, reader)

        if version := self._timeline.versions.at(entry.t):
            decode(version)
        return decode(entry)
