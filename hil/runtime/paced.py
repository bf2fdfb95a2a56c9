"""Virtual time, held to a multiple of the wall clock. The pace changes nothing in the record."""

import time
from collections.abc import Callable

from etcs.entries import Entry
from etcs.units import MILLISECOND, SECOND, microseconds
from hil.runtime import wiring
from hil.runtime.steering import LOOKS_EVERY_S, Pulse, Steering
from hil.runtime.virtual import Scheduler
from hil.scenario.director import Cue
from hil.scenario.model import Scenario

_LONGEST_SLICE = 1 * SECOND
_MOST_BEHIND_S = 0.25  # a host that falls further behind runs late, and does not rush afterwards


def run_paced(
    scenario: Scenario, record: Callable[[Entry], None], pulse: Pulse, steering: Steering
) -> int:
    """It returns the time reached."""
    scheduler = steered(scenario, record, steering)
    goal, looked_at = 0, time.monotonic()
    while pulse(scheduler.now) and scheduler.now < steering.end:
        set_off(scenario, scheduler, steering)
        if scheduler.now >= goal:
            time.sleep(LOOKS_EVERY_S)
        before, looked_at = looked_at, time.monotonic()
        speed = 0 if steering.is_paused else steering.speed
        goal = min(
            goal + microseconds((looked_at - before) * speed),
            scheduler.now + microseconds(_MOST_BEHIND_S * speed),
        )
        reached = min(goal, scheduler.now + _LONGEST_SLICE, steering.end)
        scheduler.run_until(max(reached, scheduler.now))
    return scheduler.now


def steered(scenario: Scenario, record: Callable[[Entry], None], steering: Steering) -> Scheduler:
    parts = [*wiring.build(scenario), *steering.taps]
    return Scheduler(parts, [train.id for train in scenario.trains], record)


def set_off(scenario: Scenario, scheduler: Scheduler, steering: Steering) -> None:
    """The events that were asked for."""
    while (at := _quiet_moment(scheduler.now)) < steering.end and (event := steering.take(at)):
        scheduler.run_until(at)
        scheduler.send(scenario.train_of(event), Cue(event))


def _quiet_moment(now: int) -> int:
    """The next millisecond at which no cycle falls, so that a replay keeps the order of things."""
    milliseconds = now // MILLISECOND + 1
    return (milliseconds + (milliseconds % 5 == 0)) * MILLISECOND
