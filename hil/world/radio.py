"""The GSM-R channel between one train and the RBC."""

import heapq
from itertools import count
from typing import Literal

from msgspec import Struct

from etcs.component import Component, Signal, Tick
from etcs.signals import Frame, FrameFromRbc, FrameFromTrain, FrameToRbc, FrameToTrain, Primitive
from etcs.units import MILLISECOND, NEVER, SECOND, microseconds
from hil.world.sensors import Duration

_DELAY = 50 * MILLISECOND
_SET_UP_FAILS_AFTER = 5 * SECOND
_SILENT_CALL_ENDS_AFTER = 40 * SECOND


class RadioSettings(Struct, frozen=True):
    profile: Literal["ideal"] = "ideal"


class RadioFault(Signal, frozen=True):
    outage_s: Duration | None = None
    drop_call: bool = False


class Channel(Component):
    def __init__(self) -> None:
        super().__init__()
        self._under_way: list[tuple[int, int, Frame]] = []
        self._order = count()
        self._outage = (0, 0)
        self._calls: set[int] = set()
        self._dropped: set[int] = set()
        self.handlers = {
            FrameFromTrain: self._on_frame,
            FrameFromRbc: self._on_frame,
            RadioFault: self._on_fault,
            Tick: self._on_tick,
        }

    def _on_fault(self, now: int, fault: RadioFault) -> None:
        if fault.outage_s:
            start, end = self._outage if now < self._outage[1] else (now, now)
            self._outage = start, end = start, max(end, now + microseconds(fault.outage_s))
            if end - start > _SILENT_CALL_ENDS_AFTER:
                self._end_calls(start + _SILENT_CALL_ENDS_AFTER)
        if fault.drop_call:
            self._end_calls(now + _SILENT_CALL_ENDS_AFTER)

    def _end_calls(self, at: int) -> None:
        """They carry nothing more, and at last the transport layer tells both ends."""
        for call in sorted(self._calls):
            self._schedule(at, FrameToTrain(Primitive.DISCONNECT, call))
            self._schedule(at, FrameToRbc(Primitive.DISCONNECT, call))
        self._dropped |= self._calls
        self._calls.clear()

    def _on_frame(self, now: int, frame: Frame) -> None:
        is_from_train = isinstance(frame, FrameFromTrain)
        is_dialling = is_from_train and frame.primitive is Primitive.CONNECT
        if frame.primitive is Primitive.DISCONNECT:
            self._calls.discard(frame.call)
        if now < self._outage[1]:
            if is_dialling:
                self._schedule(
                    now + _SET_UP_FAILS_AFTER, FrameToTrain(Primitive.DISCONNECT, frame.call)
                )
        elif frame.call not in self._dropped:
            if is_dialling:
                self._calls.add(frame.call)
            arriving = FrameToRbc if is_from_train else FrameToTrain
            self._schedule(
                now + _DELAY, arriving(frame.primitive, frame.call, frame.sapdu, frame.phone_number)
            )

    def _schedule(self, at: int, frame: Frame) -> None:
        heapq.heappush(self._under_way, (at, next(self._order), frame))
        self.due = self._under_way[0][0]

    def _on_tick(self, now: int, _: Tick) -> None:
        while self._under_way and self._under_way[0][0] <= now:
            frame = heapq.heappop(self._under_way)[2]
            is_cut = now < self._outage[1] or frame.call in self._dropped
            if not (is_cut and frame.sapdu):  # what the network itself says has no SaPDU
                self.emit(frame)
        self.due = self._under_way[0][0] if self._under_way else NEVER
