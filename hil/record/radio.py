"""What passed between one train and the trackside. It does not grow with the run."""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from etcs.component import Component
from etcs.entries import Entry, RadioEntry, seconds
from etcs.euroradio.connection import user_data
from etcs.language.quantities import T_TRAIN_UNIT
from etcs.signals import AcceptedMessage, FrameToTrain
from hil.world.radio.entries import CallEntry, CallState, Cause, Direction, TransmissionEntry

_MOST_PLOTTED = 3000  # of each kind of point
_MOST_CALLS = 200
_T_TRAIN = slice(2, 7)  # the octets that hold it, with two bits before it and six after
_OLDEST_S = 600  # a message that seems older has a stamp that says nothing of its age
_INITIATION = 155


class CallerLog(Component):
    """The bench cannot know what an outside on-board accepts, so it records what reaches it."""

    def __init__(self) -> None:
        super().__init__()
        self.handlers = {FrameToTrain: self._on_frame}

    def _on_frame(self, now: int, frame: FrameToTrain) -> None:
        if data := user_data(frame.sapdu):
            self.emit(AcceptedMessage(data))


class Flow:
    """The messages of one direction."""

    def __init__(self) -> None:
        self.sent = self.repeated = 0
        self.lost = Counter[Cause | None]()
        self.arrivals: list[TransmissionEntry] = []
        self.losses: list[TransmissionEntry] = []
        self._delays_ms = Counter[float]()

    def add(self, entry: TransmissionEntry) -> None:
        self.sent += 1
        if entry.arrived_s is None:
            self.lost[entry.cause] += 1
        else:
            self.repeated += entry.attempts > 1
            self._delays_ms[float(f"{1000 * (entry.arrived_s - entry.sent_s):.3g}")] += 1
        if (
            len(plotted := self.losses if entry.arrived_s is None else self.arrivals)
            < _MOST_PLOTTED
        ):
            plotted.append(entry)

    @property
    def delay_ms(self) -> dict[str, float] | None:
        if not (delays := sorted(self._delays_ms)):
            return None
        ranks = list(accumulate(self._delays_ms[each] for each in delays))
        return {
            name: next(
                d for d, rank in zip(delays, ranks, strict=True) if rank >= share * ranks[-1]
            )
            for name, share in (("median", 0.5), ("p99", 0.99), ("worst", 1))
        }

    def summary(self) -> dict[str, Any]:
        return {
            "sent": self.sent,
            "repeated": self.repeated,
            "lost": dict(self.lost),
            "delay_ms": self.delay_ms,
        }


@dataclass
class CallLife:
    dialled_s: float
    connected_s: float | None = None
    end: CallEntry | None = None


class RadioLog:
    def __init__(self) -> None:
        self.flows = {direction: Flow() for direction in Direction}
        self.states = Counter[CallState]()
        self.calls: dict[int, CallLife] = {}
        self.stamps: list[tuple[float, float]] = []  # when each was accepted, and its time stamp
        self.has_all_stamps = True
        self._initiated_s: float | None = None  # when this call's message 155 was sent
        self._clock_offset_s = 0.0  # from the train's clock to the run's

    def add(self, entry: Entry) -> None:
        if isinstance(entry, TransmissionEntry):
            self.flows[entry.direction].add(entry)
            if entry.message == _INITIATION:
                self._initiated_s = entry.sent_s
        elif isinstance(entry, CallEntry):
            self._add_call(entry)
        elif isinstance(entry, RadioEntry):
            self._add_stamp(entry)

    def _add_stamp(self, entry: RadioEntry) -> None:
        ticks = int.from_bytes(bytes.fromhex(entry.hex)[_T_TRAIN]) >> 6 & 0xFFFFFFFF
        stamp_s = seconds(ticks * T_TRAIN_UNIT)
        if entry.message == _INITIATION and self._initiated_s is not None:
            self._clock_offset_s = self._initiated_s - stamp_s
        elif entry.direction == Direction.TRACK_TO_TRAIN:
            self.has_all_stamps = len(self.stamps) < _MOST_PLOTTED
            if self.has_all_stamps:
                stamp_s += self._clock_offset_s
                is_plausible = 0 <= entry.t - stamp_s < _OLDEST_S
                self.stamps.append((entry.t, stamp_s if is_plausible else entry.t))

    def _add_call(self, entry: CallEntry) -> None:
        self.states[entry.state] += 1
        self._initiated_s = None
        if entry.state == "dialled" and len(self.calls) < _MOST_CALLS:
            self.calls[entry.call] = CallLife(entry.t)
        elif life := self.calls.get(entry.call):
            if entry.state == "connected":
                life.connected_s = entry.t
            else:
                life.end = entry

    @property
    def is_cut_short(self) -> bool:
        flows = self.flows.values()
        has_more = any(flow.sent > len(flow.arrivals) + len(flow.losses) for flow in flows)
        return has_more or self.states["dialled"] > _MOST_CALLS

    @property
    def was_eventful(self) -> bool:
        is_harmed = any(flow.lost or flow.repeated for flow in self.flows.values())
        return is_harmed or bool(self.states["failed"] or self.states["lost"])

    def summary(self) -> dict[str, Any]:
        if not self.states:
            return {}
        counted: tuple[CallState, ...] = ("dialled", "connected", "failed", "lost")
        calls = {state: self.states[state] for state in counted}
        flows = {direction: flow.summary() for direction, flow in self.flows.items()}
        return {"radio": {"calls": calls, **flows}}
