"""A past run. Its states stay in the file, and are read as the page asks for them."""

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import msgspec

from etcs.dmi import Display
from etcs.entries import Entry
from hil.errors import InputError
from hil.record.displays import DisplayEntry, shown
from hil.record.entries import Ending, StateEntry
from hil.record.reader import UNREADABLE, RecordReader
from hil.web.requests import Look, Order
from hil.web.source import EVC_LOST_AFTER_S, KINDS, Source
from hil.web.timeline import Changes

_KINDS = {str(kind.__struct_config__.tag) for kind in (*KINDS, DisplayEntry)}
_STATE = msgspec.json.Decoder(StateEntry)


class _TrainIndex:
    def __init__(self) -> None:
        self.times, self.offsets = array("d"), array("q")
        self.display = defaultdict[str, Changes[Any]](Changes)


class Playback(Source):
    def __init__(self, record: RecordReader) -> None:
        """Raises InputError."""
        super().__init__(record.scenario)
        self._record = record
        self._indices = {train: _TrainIndex() for train in self.timelines}
        self._looked_at_s = 0.0
        for line, entry in record.entries(_KINDS):
            try:
                self._index(entry, line.offset)
            except UNREADABLE:
                record.damaged.add(line.number)
        if not any(index.times for index in self._indices.values()):
            cause = "the record holds no state, so there is nothing to play"
            raise InputError(f"{record.name}: {cause}")
        self.latest_s = record.last_s

    def _index(self, entry: Entry, offset: int) -> None:
        match entry:
            case StateEntry():
                index = self._indices[entry.train]
                index.times.append(entry.t)
                index.offsets.append(offset)
            case DisplayEntry():
                for key, value in entry.changes.items():
                    self._indices[entry.train].display[key].add(entry.t, value)
        self.add(entry)

    @property
    def remark(self) -> str:
        """What a viewer should know of this record."""
        remarks, end = self._record.warnings, self._record.end
        if end and end.ending is not Ending.COMPLETED:
            remarks.insert(0, f"The run stopped at {end.t:.1f} s: {end.cause}.")
        if not any(index.display for index in self._indices.values()):
            remarks.append("It has no display lines, so the DMI lacks windows and planning.")
        return " ".join(remarks)

    def hello(self) -> dict[str, Any]:
        modes = {
            train: [(change.t, change.to) for change in timeline.modes.values]
            for train, timeline in self.timelines.items()
        }
        own = {"runtime": "record", "mirrored": [], "end_s": self.latest_s, "modes": modes}
        return super().hello() | own

    def time_of(self, look: Look) -> float:
        """The DMI alone has no slider, and follows the bench page."""
        if look.t is not None:
            self._looked_at_s = min(look.t, self.latest_s)
        return self._looked_at_s

    def states(self, t: float) -> Mapping[str, StateEntry]:
        return {train: state for train in self._indices if (state := self._state(train, t))}

    def _state(self, train: str, t: float) -> StateEntry | None:
        """Before its first state, that one."""
        index = self._indices[train]
        if not index.times:
            return None
        offset = index.offsets[max(bisect_right(index.times, t) - 1, 0)]
        return _STATE.decode(self._record.text_at(offset))

    def display(self, train: str, t: float) -> Display | None:
        state = self._state(train, t)
        if state is None or abs(t - state.t) > EVC_LOST_AFTER_S:
            return None
        keys = self._indices[train].display.items()
        try:
            return shown(
                state, {key: each.at(state.t) for key, each in keys if each.count(state.t)}
            )
        except UNREADABLE:
            return None

    def status(self, train: str) -> dict[str, Any]:
        return {"remark": self.remark}

    def obey(self, order: Order) -> None:
        raise InputError("a past run cannot be changed")
