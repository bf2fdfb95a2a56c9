"""What the kernel shows, and what the built-in driver presses, in the bundled scenarios."""

from pathlib import Path
from typing import NamedTuple

from etcs.component import Component
from etcs.dmi import Display, DriverInput
from etcs.units import microseconds
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.loading import load_scenario

SCENARIOS = sorted((Path(__file__).parent / "scenarios").glob("*.yaml"))


class Press(NamedTuple):
    before: Display
    input: DriverInput
    after: Display


class Recording(Component):
    def __init__(self) -> None:
        super().__init__()
        self.displays: list[Display] = []
        self.presses: list[Press] = []
        self._pressed: DriverInput | None = None
        self.handlers = {Display: self._on_display, DriverInput: self._on_input}

    def _on_input(self, now: int, pressed: DriverInput) -> None:
        self._pressed = pressed

    def _on_display(self, now: int, display: Display) -> None:
        if self._pressed:
            self.presses.append(Press(self.displays[-1], self._pressed, display))
            self._pressed = None
        self.displays.append(display)


def record() -> Recording:
    """All the scenarios, one after the other, in virtual time."""
    recording = Recording()
    for scenario in map(load_scenario, SCENARIOS):
        (train,) = scenario.trains
        parts = [*wiring.build(scenario), wiring.Part(recording, train.id)]
        Scheduler(parts, [train.id], lambda _: None).run_until(microseconds(scenario.duration_s))
    return recording
