"""The kernel alone, on the inputs that it got over ten minutes on a long line."""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.long_line import write_scenario
from etcs.component import Component, Signal
from etcs.dmi import Display
from etcs.signals import Odometry
from etcs.terms import Mode
from etcs.units import SECOND
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.loading import load_scenario
from hil.scenario.model import Scenario

_FROM_S, _UNTIL_S, _LINE_S = 60, 660, 1500
_REPEATS = 5

_Inputs = list[tuple[int, Signal]]


class _Listener(Component):
    """It behaves as the kernel, and keeps its inputs and its displays."""

    def __init__(self, kernel: Component) -> None:
        super().__init__()
        self._kernel, self.due, self.handlers = kernel, kernel.due, kernel.handlers
        self.inputs: _Inputs = []
        self.displays: list[Display] = []

    def step(self, now: int, signal: Signal) -> list[Signal]:
        self.inputs.append((now, signal))
        outputs = self._kernel.step(now, signal)
        self.due = self._kernel.due
        self.displays += [each for each in outputs if isinstance(each, Display)]
        return outputs


def _kernel(scenario: Scenario) -> Component:
    (part,) = wiring.build(scenario, ["kernel"])
    return part.component


def _listen(scenario: Scenario) -> tuple[_Inputs, _Inputs, list[Display]]:
    """The inputs that lead up to the timed stretch, those in it, and what is shown in it."""
    listener, (train,) = _Listener(_kernel(scenario)), scenario.trains
    others = wiring.build(scenario, set(wiring.ROLES) - {"kernel"})
    scheduler = Scheduler([*others, wiring.Part(listener, train.id)], [train.id], lambda _: None)
    scheduler.run_until(_FROM_S * SECOND)
    before, listener.inputs, listener.displays = listener.inputs, [], []
    scheduler.run_until(_UNTIL_S * SECOND)
    return before, listener.inputs, listener.displays


def _seconds(component: Component, before: _Inputs, timed: _Inputs) -> float:
    for now, signal in before:
        component.step(now, signal)
    start = time.process_time()
    for now, signal in timed:
        component.step(now, signal)
    return time.process_time() - start


def _idle(inputs: _Inputs) -> Component:
    component = Component()
    component.handlers = {type(signal): lambda now, signal: None for _, signal in inputs}
    return component


def measure() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scenario = load_scenario(write_scenario(Path(folder), _LINE_S))
    before, timed, displays = _listen(scenario)
    assert all(display.mode is Mode.FS for display in displays)
    authority_km = statistics.median(display.eoa_distance_m or 0 for display in displays) / 1000
    cycles = sum(isinstance(signal, Odometry) for _, signal in timed)
    print(
        f"Kernel CPU for each of {cycles} cycles in FS, {authority_km:.0f} km of authority ahead "
        "(target: 85 us)"
    )
    makers: dict[str, Callable[[], Component]] = {
        "kernel": lambda: _kernel(scenario),
        "empty component": lambda: _idle(before + timed),
    }
    for name, make in makers.items():
        spent_s = statistics.median(_seconds(make(), before, timed) for _ in range(_REPEATS))
        print(f"  {name:15} {spent_s / cycles * 1e6:6.1f} us")
    print("  cesarBLG/ETCS    169.0 us, measured elsewhere on this kind of machine")
