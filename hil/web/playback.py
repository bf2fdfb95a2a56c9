"""A past run. Its states stay in the file, and are read as the page asks for them."""

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, BinaryIO, Union

import msgspec

from etcs.dmi import Display
from etcs.entries import BaliseEntry, Entry, LoopEntry, RadioEntry
from hil.errors import InputError
from hil.record.displays import DisplayEntry, shown
from hil.record.entries import RECORD_FORMAT, End, Ending, Header, StateEntry
from hil.scenario.model import Scenario
from hil.web.requests import Look, Order
from hil.web.source import EVC_LOST_AFTER_S, KINDS, Source
from hil.web.timeline import Changes

_KINDS = {kind.__struct_config__.tag: kind for kind in (*KINDS, DisplayEntry, End)}
_LINE: msgspec.json.Decoder[Entry | End] = msgspec.json.Decoder(Union[*_KINDS.values()])
_STATE = msgspec.json.Decoder(StateEntry)
_UNREADABLE = (msgspec.MsgspecError, ValueError, LookupError, TypeError, RecursionError)
_LONGEST_HEADER = 256 << 20


class _AnyLine(msgspec.Struct):
    kind: str
    format: int = RECORD_FORMAT


class _TrainIndex:
    def __init__(self) -> None:
        self.times, self.offsets = array("d"), array("q")
        self.display = defaultdict[str, Changes[Any]](Changes)


class Playback(Source):
    def __init__(self, file: BinaryIO, name: str) -> None:
        """Raises InputError."""
        super().__init__(_scenario(file.readline(_LONGEST_HEADER), name))
        self._file = file
        self._indices = {train: _TrainIndex() for train in self.timelines}
        self._end: End | None = None
        self._unreadable: list[int] = []
        self._looked_at_s = 0.0
        offset = file.tell()
        for number, line in enumerate(file, 2):
            try:
                self._index(_LINE.decode(line), offset)
            except _UNREADABLE:
                if line.endswith(b"\n") and line.strip() and not _is_of_another_kind(line):
                    self._unreadable.append(number)
            offset += len(line)
        if not any(index.times for index in self._indices.values()):
            raise InputError(f"{name}: the record holds no state, so there is nothing to play")

    def _index(self, entry: Entry | End, offset: int) -> None:
        match entry:
            case End():
                self._end, self.latest_s = entry, max(self.latest_s, entry.t)
                return
            case StateEntry():
                index = self._indices[entry.train]
                index.times.append(entry.t)
                index.offsets.append(offset)
            case DisplayEntry():
                for key, value in entry.changes.items():
                    self._indices[entry.train].display[key].add(entry.t, value)
            case BaliseEntry() | LoopEntry() | RadioEntry():
                bytes.fromhex(entry.hex)
        self.add(entry)

    @property
    def remark(self) -> str:
        """What a viewer should know of this record."""
        remarks = []
        if self._end is None:
            remarks.append(f"The record is cut short at {self.latest_s:.1f} s.")
        elif self._end.ending is not Ending.COMPLETED:
            remarks.append(f"The run stopped at {self._end.t:.1f} s: {self._end.cause}.")
        if lines := self._unreadable:
            more = f" and {len(lines) - 1} more" if lines[1:] else ""
            remarks.append(f"Line {lines[0]}{more} of the record cannot be read.")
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
        self._file.seek(index.offsets[max(bisect_right(index.times, t) - 1, 0)])
        return _STATE.decode(self._file.readline())

    def display(self, train: str, t: float) -> Display | None:
        state = self._state(train, t)
        if state is None or abs(t - state.t) > EVC_LOST_AFTER_S:
            return None
        keys = self._indices[train].display.items()
        try:
            return shown(
                state, {key: each.at(state.t) for key, each in keys if each.count(state.t)}
            )
        except _UNREADABLE:
            return None

    def status(self, train: str) -> dict[str, Any]:
        return {"remark": self.remark}

    def obey(self, order: Order) -> None:
        raise InputError("a past run cannot be changed")


def _scenario(first_line: bytes, name: str) -> Scenario:
    first_line = first_line.removeprefix(b"\xef\xbb\xbf")
    try:
        first = msgspec.json.decode(first_line, type=_AnyLine)
    except _UNREADABLE:
        first = _AnyLine("")
    if first.kind != "header":
        raise InputError(f"{name}:1: not a run's record.jsonl, which begins with a header line")
    if first.format != RECORD_FORMAT:
        raise InputError(f"{name}:1: this version reads format {RECORD_FORMAT}, not {first.format}")
    try:
        return msgspec.convert(msgspec.json.decode(first_line, type=Header).scenario, Scenario)
    except _UNREADABLE as error:
        raise InputError(f"{name}:1: the header cannot be read: {error}") from None


def _is_of_another_kind(line: bytes) -> bool:
    try:
        return msgspec.json.decode(line, type=_AnyLine).kind not in _KINDS
    except _UNREADABLE:
        return False
