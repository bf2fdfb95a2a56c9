"""The shortest headway at which a train follows another without being told to brake for it."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import NamedTuple

from msgspec import structs

from etcs.dmi import Monitoring
from etcs.entries import Entry, seconds
from etcs.terms import Level
from etcs.units import SECOND
from hil.capacity.blocking_time import BlockingTime, blocking_time
from hil.errors import InputError
from hil.record.entries import StateEntry
from hil.record.separation import Spacing
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.model import Event, Scenario
from hil.studies.workers import hire, local_cores
from hil.world.driver.orders import DriverOrder
from hil.world.traffic.entries import SpacingEntry
from hil.world.train import Train
from trackside.level_3 import Level3
from trackside.line import Blocks, Line

_FIRST_STEP_S = 2
_UP_TO_SPEED = 0.95


class Headway(NamedTuple):
    system: str
    headway_s: float
    gap_m: float  # at the end of that run
    is_bound: bool  # even with no wait the follower ran freely, so it could be closer still
    calculated: BlockingTime


class _Trial:
    """One run, with the follower held for a time. It ends when either train is told to brake."""

    def __init__(self, scenario: Scenario, wait_s: int) -> None:
        self.leader, self.follower = scenario.trains
        self.spacing = Spacing(scenario.duration_s)
        self.gap_m = 0.0
        self.states: dict[str, StateEntry] = {}
        self.braking: set[str] = set()
        held = ((0, False), (wait_s, True))
        orders = (
            Event(at, train=self.follower.id, driver=DriverOrder(drive=go)) for at, go in held
        )
        scenario = structs.replace(scenario, events=(*orders, *scenario.events))
        names = [train.id for train in scenario.trains]
        scheduler = Scheduler(wiring.build(scenario), names, self._add)
        while not self.braking and (
            seconds(scheduler.now) < scenario.duration_s or self.states[self.leader.id].true_kmh
        ):
            scheduler.run_until(scheduler.now + SECOND)

    @property
    def is_hindered(self) -> bool:
        return self.follower.id in self.braking

    def _add(self, entry: Entry) -> None:
        if isinstance(entry, StateEntry):
            self.states[entry.train] = entry
            if entry.target_kmh == 0 and entry.monitoring is not Monitoring.CEILING:
                self.braking.add(entry.train)
        elif isinstance(entry, SpacingEntry) and entry.train == self.follower.id:
            self.spacing.add(entry)
            self.gap_m = entry.gap_m


def compare(scenario: Scenario, on_trial: Callable[[str, int], None]) -> list[Headway]:
    """Raises InputError when the scenario cannot show a headway. `on_trial` must pickle."""
    leader, follower = _pair(scenario)
    events = (e for e in scenario.events if scenario.train_of(e) in (leader.id, follower.id))
    named = tuple(structs.replace(event, train=scenario.train_of(event)) for event in events)
    pair = structs.replace(scenario, trains=(leader, follower), events=named, expect=())
    searches = [
        partial(shortest, system, structs.replace(pair, line=line), on_trial)
        for system, line in systems(scenario.line).items()
    ]
    with closing(hire(len(searches) if local_cores() > 1 else 1, None)) as workers:
        return [future.result() for future in list(map(workers.submit, searches))]


def systems(line: Line) -> dict[str, Line]:
    """The same line three times, with its own settings for level 3."""
    settings, line = line.level_3 or Level3(), structs.replace(line, levels=())
    virtual, moving = (structs.replace(settings, blocks=each) for each in ("virtual", "moving"))
    return {
        "level 2": structs.replace(line, level=Level.L2, level_3=None),
        "fixed virtual blocks": structs.replace(line, level=Level.L3, level_3=virtual),
        "moving block": structs.replace(line, level=Level.L3, level_3=moving),
    }


def shortest(system: str, scenario: Scenario, on_trial: Callable[[str, int], None]) -> Headway:
    """To the second. The scenario has the leader and the follower, in that order."""
    leader, follower = scenario.trains
    calculated = blocking_time(scenario.line, leader, follower)
    start_s = abs(leader.start_m - follower.start_m) / calculated.speed_mps
    wait_s = max(round((calculated.least_s + calculated.most_s) / 2 - start_s), 0)
    too_short_s, step_s = -1, _FIRST_STEP_S
    best: tuple[int, _Trial] | None = None
    while best is None or best[0] - too_short_s > 1:
        on_trial(system, wait_s)
        if (trial := _Trial(scenario, wait_s)).is_hindered:
            too_short_s = wait_s
        else:
            best = wait_s, trial
        if best is None:
            wait_s += step_s
        else:
            wait_s = max((too_short_s + best[0]) // 2, best[0] - step_s)
        step_s *= 2
    wait_s, trial = best
    ends = trial.states
    speed_kmh = min(ends[leader.id].true_kmh, follower.max_kmh)
    if trial.spacing.min_headway_s is None or ends[follower.id].true_kmh < _UP_TO_SPEED * speed_kmh:
        raise InputError(
            f"with {system}, {leader.id} has to stop before {follower.id} is up to speed behind "
            "it; the line needs a longer clear run"
        )
    return Headway(system, trial.spacing.min_headway_s, trial.gap_m, wait_s == 0, calculated)


def _pair(scenario: Scenario) -> tuple[Train, Train]:
    """The first two trains, the leader first."""
    if len(scenario.trains) < 2:
        raise InputError("a headway needs two trains")
    first, second = (structs.replace(train, level=None) for train in scenario.trains[:2])
    if first.cab is not second.cab:
        raise InputError(f"{first.id} and {second.id} must run the same way")
    blocks = Blocks(scenario.line)
    under = (set(blocks.under(train.start_m, train.length_m)) for train in (first, second))
    if set.intersection(*under):
        raise InputError(f"for level 2, a signal must separate {first.id} from {second.id}")
    is_first_ahead = first.stabled.direction.sign * (first.start_m - second.start_m) > 0
    return (first, second) if is_first_ahead else (second, first)
