"""The GSM-R channel between one train and the RBCs."""

import heapq
from itertools import count
from typing import Literal

from msgspec import Struct

from etcs.component import Component, Signal, Tick
from etcs.signals import Frame, FrameFromRbc, FrameFromTrain, FrameToRbc, FrameToTrain, Primitive
from etcs.units import MILLISECOND, NEVER, SECOND, microseconds
from hil.world.sensors import Duration
from hil.world.vehicle import TrueMotion
from trackside.description.orders import phone_number
from trackside.line import Line

_DELAY = 50 * MILLISECOND
_SET_UP_FAILS_AFTER = 5 * SECOND
_SILENT_CALL_ENDS_AFTER = 40 * SECOND
_UNTIL_NEXT_MOTION = 200 * MILLISECOND


class RadioSettings(Struct, frozen=True):
    profile: Literal["ideal"] = "ideal"


class RadioFault(Signal, frozen=True):
    outage_s: Duration | None = None
    drop_call: bool = False


class Channel(Component):
    def __init__(self, line: Line, start_m: float) -> None:
        super().__init__()
        self._line = line
        self._front_m = start_m
        self._own_numbers = set(map(phone_number, line.rbc_identities))
        self._holes = [each for each in line.track_conditions if each.kind == "radio_hole"]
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
        if line.handovers or self._holes:
            self.handlers[TrueMotion] = self._on_motion

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        self._front_m = motion.front_m
        if any(hole.from_m <= motion.front_m < hole.to_m for hole in self._holes):
            self._cut_off(now, _UNTIL_NEXT_MOTION)

    def _cut_off(self, now: int, duration: int) -> None:
        start, end = self._outage if now < self._outage[1] else (now, now)
        self._outage = start, end = start, max(end, now + duration)
        if end - start > _SILENT_CALL_ENDS_AFTER:
            self._end_calls(start + _SILENT_CALL_ENDS_AFTER)

    def _on_fault(self, now: int, fault: RadioFault) -> None:
        if fault.outage_s:
            self._cut_off(now, microseconds(fault.outage_s))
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
            number = frame.phone_number
            if is_dialling:
                self._calls.add(frame.call)
                if number not in self._own_numbers:  # the network routes it by the train's cell
                    number = phone_number(self._line.rbc_at(self._front_m))
            arriving = FrameToRbc if is_from_train else FrameToTrain
            self._schedule(now + _DELAY, arriving(frame.primitive, frame.call, frame.sapdu, number))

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
