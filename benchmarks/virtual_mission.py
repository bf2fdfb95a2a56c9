"""The bundled mission in virtual time, beside a scheduler that does as many empty steps."""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

from etcs.component import Component, Tick
from hil.cli.init import EXAMPLES
from hil.runtime.execution import execute
from hil.runtime.virtual import Scheduler
from hil.runtime.wiring import Part
from hil.scenario.loading import load_scenario

_REPEATS = 5


class _Idle(Component):
    def __init__(self) -> None:
        super().__init__()
        self.due = 1
        self.handlers = {Tick: self._on_tick}

    def _on_tick(self, now: int, _: Tick) -> None:
        self.due = now + 1


def _median_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(_REPEATS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def measure() -> None:
    scenario = load_scenario(EXAMPLES / "mission.yaml")
    with tempfile.TemporaryDirectory() as folder:
        record = Path(folder, "record.jsonl")
        mission_s = _median_seconds(lambda: execute(scenario, None, record))
        with patch.object(Component, "step", autospec=True, side_effect=Component.step) as step:
            execute(scenario, None, record)
    steps = step.call_count
    bare_s = _median_seconds(lambda: Scheduler([Part(_Idle(), "T")], ["T"], print).run_until(steps))
    print(
        f"Virtual level 2 mission of {scenario.duration_s:.0f} s, record on (target: 1000 or more)"
    )
    print(f"  mission         {scenario.duration_s / mission_s:7.0f} times real time")
    print(f"  bare scheduler  {scenario.duration_s / bare_s:7.0f} times real time, {steps} steps")
