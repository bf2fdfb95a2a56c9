"""Replaying a live run: each kernel gets its recorded inputs, at their times and in their order."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from heapq import merge
from typing import Any

import msgspec
from msgspec import structs

from etcs.component import Signal
from etcs.dmi import Display
from etcs.entries import Entry, RadioEntry, seconds
from etcs.language.codec import TRACK_TO_TRAIN
from etcs.signals import BrakeCommand, BrakeLines, Cab, DeskSwitches, KernelPosition, TrainInputs
from etcs.terms import Mode
from etcs.units import from_kmh, microseconds
from hil.record.entries import StateEntry
from hil.record.kinds import KINDS
from hil.record.observer import Observer
from hil.record.reader import UNREADABLE, RecordReader
from hil.replay.difference import Difference, Side, moment, unequal
from hil.replay.entries import KernelEntry
from hil.replay.tape import Taped
from hil.runtime.topics import signal_name
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from onboard.jru import Recorder
from onboard.kernel.kernel import Kernel
from trackside.line import Line

_OF_THE_RIG = {"link", "traffic", "overrun", "response", "odometer", "odometer_breach"}
_OF_THE_KERNEL = {"mode", "level", "brake", "display", "track_condition", "note"}
_LONGEST_PAUSE_S = 1.0  # a kernel takes a step in every cycle

Write = Callable[[Entry], None]


class FedKernel:
    """One train's kernel. What it does goes to the new record, beside the recorded truth."""

    def __init__(self, engine: int, train: Train, line: Line, write: Write) -> None:
        self.steps = self.outputs = 0
        self.unequal_steps = Counter[str]()  # by the first output that differs
        self.first: Difference | None = None
        self.gap = ""  # why it could not be fed to the end
        self._train, self._write = train, write
        self._answers: list[KernelEntry] = []
        self._kernel = Taped(Kernel(engine, train), train.id, self._answers.append)
        self._inputs = {signal_name(kind): kind for kind in self._kernel.handlers}
        self._observer, self._recorder = Observer(train, line), Recorder(train.id)
        self._display = Display(Mode.NP)
        self._cycle: tuple[Display, KernelPosition] | None = None  # the latest
        self._place_m: float | None = None
        self._fed_until_s = 0.0

    def feed(self, step: KernelEntry) -> None:
        if self.gap:
            return
        if step.step != self.steps + 1:
            self._stop(f"input {self.steps + 1} is missing from the record")
            return
        try:
            signal = msgspec.convert(step.input.values, self._inputs[step.input.signal])
        except UNREADABLE:
            self._stop(f"input {step.step} is a {step.input.signal} that this version cannot read")
            return
        now, outputs = step.at_us, []
        with suppress(Exception):  # it is taken down, and compared with the recorded one
            outputs = self._kernel.step(now, signal)
        answer = structs.replace(self._answers.pop(), input=step.input)
        self.steps, self._fed_until_s = step.step, seconds(now)
        self.outputs += len(step.outputs)
        self._write(answer)
        self._compare(step, answer)
        if isinstance(signal, TrainInputs):
            self._tell(now, DeskSwitches(*structs.astuple(signal)))
        for output in outputs:
            if isinstance(output, KernelPosition):
                self._cycle = self._display, output
            elif isinstance(output, Display):
                self._display = output
            elif isinstance(output, BrakeCommand):
                self._tell(now, BrakeLines(*structs.astuple(output)))
            else:
                self._tell(now, output)

    def restate(self, state: StateEntry) -> None:
        """With what this kernel believes and shows."""
        cab_a_m = state.true_m + (self._train.length_m if state.front is Cab.B else 0)
        self._place_m = state.true_m
        if self.gap or not self._cycle:
            return
        truth = TrueMotion(self._cycle[1].at_us, cab_a_m, from_kmh(state.true_kmh))
        for signal in (truth, *self._cycle):
            self._tell(microseconds(state.t), signal)

    def finish(self, last_s: float) -> None:
        if not self.gap and last_s - self._fed_until_s > _LONGEST_PAUSE_S:
            self._stop(f"the record goes on to {last_s:.1f} s without its inputs")

    def _stop(self, cause: str) -> None:
        where = moment(self._fed_until_s, self._place_m)
        self.gap = f"the replay of {self._train.id} stops {where}: {cause}"

    def _tell(self, now: int, signal: Signal) -> None:
        for component in (self._observer, self._recorder):
            if type(signal) in component.handlers:
                for entry in component.step(now, signal):
                    assert isinstance(entry, Entry)
                    self._write(entry)

    def _compare(self, step: KernelEntry, answer: KernelEntry) -> None:
        recorded, replayed = (
            msgspec.json.decode(msgspec.json.encode(each.outputs)) for each in (step, answer)
        )
        if recorded == replayed and step.error == answer.error:
            return
        key, a, b = next(_unequal_outputs(recorded, replayed), ("error", step.error, answer.error))
        self.unequal_steps[key.partition(".")[0]] += 1
        if self.first is None:
            t, key = seconds(step.at_us), f"{key}, after input {step.step} ({step.input.signal})"
            sides = Side(a, t, self._place_m), Side(b, t, self._place_m)
            self.first = Difference(t, self._place_m, step.train, "kernel", key, *sides)


def _unequal_outputs(a: list[Any], b: list[Any]) -> Iterator[tuple[str, Any, Any]]:
    names_a, names_b = ([each["signal"] for each in outputs] for outputs in (a, b))
    if names_a != names_b:
        yield "outputs", names_a, names_b
        return
    for name, first, second in zip(names_a, a, b, strict=True):
        if first != second:
            whole = name, first["values"], second["values"]
            yield next(unequal(whole[1], whole[2], name), whole)


def feed(record: RecordReader, write: Write) -> dict[str, FedKernel]:
    """The rest of the run is copied. So is all of a train whose kernel was a device."""
    scenario = record.scenario
    devices = [each for each in record.header.devices if "kernel" in each.roles]
    kernels = {
        train.id: FedKernel(engine, train, scenario.line, write)
        for engine, train in zip(scenario.engines, scenario.trains, strict=True)
        if not any(train.id in device.trains for device in devices)
    }
    steps = (entry for _, entry in record.entries({"kernel"}))
    others = (entry for _, entry in record.entries(KINDS.keys() - _OF_THE_RIG - {"kernel"}))
    last_states: dict[str, float] = {}
    for entry in merge(steps, others, key=_time):
        kernel = kernels.get(entry.train)
        if isinstance(entry, KernelEntry):
            if kernel:
                kernel.feed(entry)
        elif kernel and isinstance(entry, StateEntry):
            kernel.restate(entry)
            last_states[entry.train] = entry.t
        elif not (kernel and _is_the_kernels(entry)):
            write(entry)
    for train, kernel in kernels.items():
        kernel.finish(last_states.get(train, 0.0))
    return kernels


def _time(entry: Entry) -> float:
    """A step reaches the record later than what it caused."""
    return seconds(entry.at_us) if isinstance(entry, KernelEntry) else entry.t


def _is_the_kernels(entry: Entry) -> bool:
    if isinstance(entry, RadioEntry):
        return entry.direction == TRACK_TO_TRAIN.name
    return entry.__struct_config__.tag in _OF_THE_KERNEL
