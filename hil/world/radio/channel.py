"""The GSM-R channel between one train and the trackside."""

import math
from bisect import bisect_right
from functools import partial
from random import Random
from typing import Any

from msgspec import structs

from etcs.component import Component, Tick
from etcs.signals import (
    DeskSwitches,
    Frame,
    FrameFromRbc,
    FrameFromTrain,
    FrameToRbc,
    FrameToTrain,
    Primitive,
)
from etcs.units import MILLISECOND, NEVER, SECOND, microseconds
from hil.world.radio.air import Air, exponential, wait_for
from hil.world.radio.call import SILENT_CALL_ENDS_AFTER, Call, Mobile, direction_of
from hil.world.radio.entries import Cause
from hil.world.radio.faults import RadioFault, Tamperer
from hil.world.radio.settings import Network, TraceRow
from hil.world.radio.way import Passage
from hil.world.vehicle import TrueMotion
from trackside.description.orders import phone_number
from trackside.line import Line

_SET_UP_FAILS_AFTER = 5 * SECOND
_UNTIL_NEXT_MOTION = 200 * MILLISECOND


class Channel(Component):
    def __init__(
        self, train: str, start_m: float, line: Line, network: Network, random: Random
    ) -> None:
        super().__init__()
        self._line, self._network, self._random = line, network, random
        self._air = Air(network, random)
        self._tamperer = Tamperer(Random(random.random()))
        self._mobile = Mobile(train, network, self._air, self.emit)
        self._agenda, self._calls = self._mobile.agenda, self._mobile.calls
        self._front_m = start_m
        self._own_numbers = set(map(phone_number, [*line.rbc_identities, *line.infill_identities]))
        announced = (each.ends_m for each in line.track_conditions if each.kind == "radio_hole")
        self._holes = [*announced, *((hole.from_m, hole.to_m) for hole in network.holes)]
        self._trace_m = [row.position_m for row in network.rows if row.position_m is not None]
        self._no_coverage, self._why_none = (0, 0), Cause.OUTAGE
        self._is_powered = True
        self._register(0)
        self.handlers = {
            FrameFromTrain: self._on_frame,
            FrameFromRbc: self._on_frame,
            RadioFault: self._on_fault,
            Tick: lambda *_: None,
        }
        has_cells = network.cell_m or network.cell_borders_m
        if line.handovers or self._holes or self._trace_m or has_cells:
            self.handlers[TrueMotion] = self._on_motion
        if network.registration_s:
            self.handlers[DeskSwitches] = self._on_switches
        if network.rows and not self._trace_m:
            self._book_row(0)
        self.due = self._agenda.due

    def _dispatch(self, now: int, signal: Any) -> None:
        self._agenda.run_until(now)
        super()._dispatch(now, signal)
        self.due = self._agenda.due

    def _book_row(self, index: int) -> None:
        """Of a trace over time."""
        rows = self._network.rows
        start, end = (
            microseconds(rows[each].time_s or 0) if each < len(rows) else NEVER
            for each in (index, index + 1)
        )

        def enter(now: int) -> None:
            self._follow(now, rows[index], end - now)
            if end < NEVER:
                self._book_row(index + 1)

        self._agenda.book(start, enter)

    def _follow(self, now: int, row: TraceRow, duration: int) -> None:
        self._air.row = row
        if not row.coverage:
            self._cut_off(now, duration, Cause.RADIO_HOLE)

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        before_m, self._front_m = self._front_m, motion.front_m
        if self._air.cell_at(before_m) != self._air.cell_at(motion.front_m):
            self._air.cut(now, now + microseconds(self._network.handover_s), Cause.HANDOVER)
        if self._trace_m:
            passed = bisect_right(self._trace_m, motion.front_m)
            row = self._network.rows[passed - 1] if passed else TraceRow()
            self._follow(now, row, _UNTIL_NEXT_MOTION)
        if any(from_m <= motion.front_m < to_m for from_m, to_m in self._holes):
            self._cut_off(now, _UNTIL_NEXT_MOTION, Cause.RADIO_HOLE)

    def _on_switches(self, now: int, switches: DeskSwitches) -> None:
        if switches.powered and not self._is_powered:  # SUBSET-026 3.5.6.1 a
            self._register(max(now, self._no_coverage[1]))
        self._is_powered = switches.powered

    def _register(self, start: int) -> None:
        """Attempts follow one another until one succeeds (SUBSET-026 3.5.6.3.2)."""
        failure, attempts = self._network.registration_failure, 1
        if failure == 1:
            self._registered_at = NEVER
            return
        if failure:
            attempts += int(math.log(1 - self._random.random(), failure))
        self._registered_at = start + attempts * microseconds(self._network.registration_s)

    def _cut_off(self, now: int, duration: int, cause: Cause) -> None:
        """There is no coverage for this long."""
        start, end = self._no_coverage if now <= self._no_coverage[1] else (now, now)
        self._no_coverage = start, end = start, max(end, now + duration)
        self._why_none = cause
        self._air.cut(now, end, cause)
        is_long = end - start > SILENT_CALL_ENDS_AFTER
        for call in list(self._calls.values()):
            if is_long:
                call.fall_silent(now, cause, since=start)
            else:
                call.recall(now, cause)
        if is_long or now < self._registered_at:
            self._register(end)

    def _on_fault(self, now: int, fault: RadioFault) -> None:
        for order in fault.key_orders():
            self.emit(order)
        if fault.outage_s:
            self._cut_off(now, microseconds(fault.outage_s), Cause.OUTAGE)
        if fault.drop_call:
            for call in list(self._calls.values()):
                call.fall_silent(now, Cause.DROPPED_CALL)
        for frame in self._tamperer.arm(fault):
            # What an earlier call carried goes into the present one.
            number = (
                frame.call if frame.call in self._calls else max(self._calls, default=frame.call)
            )
            self._replay(now, structs.replace(frame, call=number))

    def _replay(self, now: int, frame: Frame) -> None:
        self._carry(now, Passage(structs.replace(frame, primitive=Primitive.DATA), now, "replayed"))

    def _on_frame(self, now: int, frame: Frame) -> None:
        arriving = FrameToRbc if isinstance(frame, FrameFromTrain) else FrameToTrain
        passage = Passage(
            arriving(frame.primitive, frame.call, frame.sapdu, frame.phone_number), now
        )
        if arriving is FrameToRbc and frame.primitive is Primitive.CONNECT:
            self._dial(now, passage)
            return
        frame, tamperer = passage.frame, self._tamperer
        match tamperer.fault_for(direction_of(passage), frame):
            case "lost":
                passage.cause = Cause.FAULT
                self._mobile.record(now, passage, has_arrived=False)
                return
            case "corrupt":
                changed = structs.replace(frame, sapdu=tamperer.corrupted(frame.sapdu))
                passage = Passage(changed, now, "corrupt")
            case "forged_mac":
                changed = structs.replace(frame, sapdu=tamperer.forged(frame.sapdu))
                passage = Passage(changed, now, "forged_mac")
            case "replayed":
                self._carry(now, passage)
                self._replay(now, frame)
                return
        self._carry(now, passage)

    def _carry(self, now: int, passage: Passage) -> None:
        if call := self._calls.get(passage.frame.call):
            call.send(now, passage)
        else:
            passage.cause = Cause.NO_CALL
            self._mobile.record(now, passage, has_arrived=False)

    def _dial(self, now: int, passage: Passage) -> None:
        call, network = Call(now, passage.frame.call, self._mobile), self._network
        if passage.frame.phone_number not in self._own_numbers:  # it goes by the train's cell
            number = phone_number(self._line.rbc_at(self._front_m))
            passage.frame = structs.replace(passage.frame, phone_number=number)
        start = max(now, self._registered_at, self._mobile.free_at)
        takes = microseconds(network.setup_s) + exponential(network.setup_jitter_s, self._random)
        if self._has_no_coverage(now):
            self._fail(call, now, now, self._why_none)
        elif self._random.random() < network.setup_failure:
            self._fail(call, start, start + takes, Cause.SETUP_FAILURE)
        elif start + takes > now:
            self._agenda.book(start + takes, partial(self._put_through, call, passage))
        else:
            self._put_through(call, passage, now)

    def _has_no_coverage(self, now: int) -> bool:
        return now < self._no_coverage[1]

    def _fail(self, call: Call, start: int, now: int, cause: Cause) -> None:
        self._agenda.book(max(now, start + _SET_UP_FAILS_AFTER), partial(call.lose, cause=cause))

    def _put_through(self, call: Call, first: Passage, now: int) -> None:
        if not call.is_alive:
            return
        if cause := call.silence or (self._why_none if self._has_no_coverage(now) else None):
            self._fail(call, first.sent_at, now, cause)
            return
        call.is_set_up = True
        call.send(now, first)
        if rate := self._network.drops_per_hour:
            dropped = partial(call.fall_silent, cause=Cause.DROPPED_CALL)
            self._agenda.book(now + wait_for(rate, self._random), dropped)
