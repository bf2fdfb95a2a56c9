"""One run from its scenario to its record and verdict, in either runtime."""

from collections.abc import Callable
from pathlib import Path

from etcs.entries import Entry, seconds
from etcs.units import SECOND, microseconds
from hil.errors import RigError
from hil.record.entries import Ending
from hil.record.outcome import Outcome
from hil.record.writer import RecordWriter, header_for
from hil.runtime import portable, wiring
from hil.runtime.live import LiveRun
from hil.runtime.paced import run_paced
from hil.runtime.steering import Pulse, Steering
from hil.runtime.virtual import Scheduler
from hil.scenario.model import Scenario
from hil.scenario.rig import Rig

_VIRTUAL_SLICE = 5 * SECOND

# Told of the run's progress. It returns a reason to stop the run, or nothing.
Watcher = Callable[[float, Outcome], str | None]
Pace = Callable[[Scenario, Callable[[Entry], None], Pulse, Steering], int]


def execute(
    scenario: Scenario,
    rig: Rig | None,
    record_path: Path,
    watch: Watcher = lambda *_: None,
    steering: Steering | None = None,
    pace: Pace = run_paced,
) -> Outcome:
    """In virtual time, unless there is a rig. With `steering`, `pace` moves virtual time."""
    devices = rig.devices if rig else ()
    outcome = Outcome(scenario, "live" if rig else "virtual", devices)
    ending, cause = Ending.COMPLETED, ""

    with RecordWriter(record_path, header_for(scenario, outcome.runtime, devices)) as writer:

        def record(entry: Entry) -> None:
            writer.write(entry)
            outcome.add(entry)
            if steering:
                steering.tell(entry)

        def pulse(now: int) -> bool:
            nonlocal ending, cause
            writer.flush()
            if reason := watch(seconds(now), outcome) or (steering and steering.reason_to_stop):
                ending, cause = Ending.INTERRUPTED, reason
            return not reason

        if rig:
            live = LiveRun(scenario, rig, record, pulse, steering or Steering(scenario))
            outcome.awaited = live.awaited
            try:
                portable.run(live.run())
            except RigError as error:
                ending, cause = Ending.RIG_FAILED, str(error)
            ended_at = live.ended_at
        elif steering:
            ended_at = pace(scenario, record, pulse, steering)
        else:
            trains = [train.id for train in scenario.trains]
            scheduler = Scheduler(wiring.build(scenario), trains, record)
            end = microseconds(scenario.duration_s)
            while pulse(scheduler.now) and scheduler.now < end:
                scheduler.run_until(min(scheduler.now + _VIRTUAL_SLICE, end))
            ended_at = scheduler.now
        outcome.end = writer.end(seconds(ended_at), ending, cause)
    return outcome
