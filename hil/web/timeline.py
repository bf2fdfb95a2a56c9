"""A run's past, from the lines of its record, to be looked up by time.

One thread may add while another reads: all only grows, and a time is added after its values.
"""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from etcs.entries import BaliseEntry, BrakeEntry, Entry, LoopEntry, ModeEntry, NoteEntry, RadioEntry
from hil.devices.entries import LinkEntry
from hil.record.entries import EventEntry, LevelEntry, StateEntry, TrackConditionEntry
from hil.record.messages import SYSTEM_VERSION_MESSAGE
from hil.record.virtual_balises import VirtualBaliseEntry
from hil.world.radio.entries import TransmissionEntry
from hil.world.traffic.entries import HazardEntry
from trackside.interlocking.entries import FaultEntry, PointsEntry, RouteEntry

T = TypeVar("T")

_SAMPLES_EVERY_S = 0.19
_MOST_CHARTED = 600
_SPEEDS = ("true_kmh", "permitted_kmh", "sbi_kmh", "ebi_kmh")
_PLACES = ("estimated_m", "min_safe_m", "max_safe_m")  # charted against the true one
_EVENTS = (
    ModeEntry,
    LevelEntry,
    BrakeEntry,
    EventEntry,
    NoteEntry,
    TrackConditionEntry,
    LinkEntry,
    VirtualBaliseEntry,
    RouteEntry,
    PointsEntry,
    FaultEntry,
    HazardEntry,
)


class Changes(Generic[T]):
    def __init__(self) -> None:
        self.times = array("d")
        self.values: list[T] = []

    def add(self, t: float, value: T) -> None:
        self.values.append(value)
        self.times.append(t)

    def count(self, t: float) -> int:
        return bisect_right(self.times, t)

    def at(self, t: float) -> T | None:
        return self.values[count - 1] if (count := self.count(t)) else None

    def between(self, from_s: float, to_s: float) -> Iterator[tuple[float, T]]:
        """With the one in force at the start."""
        for index in range(max(self.count(from_s) - 1, 0), self.count(to_s)):
            yield self.times[index], self.values[index]


class TrainTimeline:
    KINDS = (StateEntry, BaliseEntry, LoopEntry, RadioEntry, TransmissionEntry, *_EVENTS)

    def __init__(self) -> None:
        self.modes = Changes[ModeEntry]()
        self.brakes = Changes[BrakeEntry]()
        self.messages = Changes[BaliseEntry | LoopEntry | RadioEntry]()
        self.radio = {way: Changes[RadioEntry]() for way in ("track_to_train", "train_to_track")}
        self.versions = Changes[RadioEntry]()  # the messages that say how to read the next
        self.delays = Changes[float]()  # of the radio messages that arrived
        self.losses = Changes[TransmissionEntry]()
        self.events = Changes[Entry]()
        self._times = array("d")
        self._columns = {name: array("f") for name in (*_SPEEDS, *_PLACES)}

    def add(self, entry: Entry) -> None:
        match entry:
            case StateEntry():
                self._sample(entry)
                return
            case ModeEntry():
                self.modes.add(entry.t, entry)
            case BrakeEntry():
                self.brakes.add(entry.t, entry)
            case BaliseEntry() | LoopEntry():
                self.messages.add(entry.t, entry)
            case RadioEntry() if entry.direction in self.radio:
                self.messages.add(entry.t, entry)
                self.radio[entry.direction].add(entry.t, entry)
                if entry.message == SYSTEM_VERSION_MESSAGE:
                    self.versions.add(entry.t, entry)
            case TransmissionEntry(arrived_s=None):
                self.losses.add(entry.t, entry)
            case TransmissionEntry(arrived_s=float(arrived_s)):
                self.delays.add(entry.t, arrived_s - entry.sent_s)
        if isinstance(entry, _EVENTS):
            self.events.add(entry.t, entry)

    def _sample(self, state: StateEntry) -> None:
        if self._times and state.t < self._times[-1] + _SAMPLES_EVERY_S:
            return
        for name, column in self._columns.items():
            value, zero = getattr(state, name), state.true_m if name in _PLACES else 0
            column.append(math.nan if value is None else value - zero)
        self._times.append(state.t)

    def radio_health(self, t: float) -> dict[str, Any]:
        heard = self.radio["track_to_train"].at(t)
        return {way: messages.count(t) for way, messages in self.radio.items()} | {
            "silent_s": heard and t - heard.t,
            "delay_s": self.delays.at(t),
            "lost": self.losses.count(t),
        }

    def chart(self, from_s: float, to_s: float) -> dict[str, Any]:
        """Thinned out at fixed places, so that a moving chart does not flicker."""
        first, end = bisect_left(self._times, from_s), bisect_right(self._times, to_s)
        step = 1 << ((end - first) // _MOST_CHARTED).bit_length()
        chosen = [*range(first - first % step, end - 1, step), end - 1] if end else []
        columns = {
            name: [round(column[index], 2) for index in chosen]
            for name, column in self._columns.items()
        }
        brakes = self.brakes.between(from_s, to_s)
        return columns | {
            "t": [self._times[index] for index in chosen],
            "modes": [(t, entry.to) for t, entry in self.modes.between(from_s, to_s)],
            "brakes": [(t, each.service, each.emergency) for t, each in brakes],
        }
