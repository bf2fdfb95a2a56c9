"""Runs of the full emulator over a course, scored by the confidence interval of the real kernel."""

from collections import Counter
from functools import partial

import numpy as np
from msgspec import structs

from etcs.entries import BaliseEntry, Entry
from etcs.terms import Level, Reaction
from etcs.units import SECOND
from hil.errors import RigError
from hil.record.entries import StateEntry
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.model import Scenario
from hil.studies.balises.course import Course, Quantity
from hil.studies.balises.sampling import Sample, Sampler, centimetres
from hil.studies.balises.settings import BaliseStudy
from hil.studies.runner import Runner
from hil.world.train import Sensors, Train
from trackside.features import SpeedStep
from trackside.gnss import Reception
from trackside.line import BaliseGroup, Line

_KMH = 300
_START_M, _RUN_IN_M, _RUN_OUT_M = 200, 350, 20_000
_SLOWEST_MPS = 2


def scenario_over(line: Line, study: BaliseStudy) -> Scenario:
    """The line's groups and reception alone, after a group that links the first of them."""
    groups = sorted(line.balise_groups, key=lambda group: group.at_m)
    shift_m = _RUN_IN_M - groups[0].at_m
    laid = [BaliseGroup(0, _START_M + 20)] + [
        BaliseGroup(
            number,
            round(group.at_m + shift_m),  # over 3,276 m, linking has no finer scale
            balises=1,
            given_accuracy_m=group.given_accuracy_m,
            link_reaction=Reaction.NONE,
            virtual=group.virtual,
        )
        for number, group in enumerate(groups, 1)
    ]
    stretches = tuple(
        Reception(each.from_m + shift_m, each.to_m + shift_m, each.environment)
        for each in line.gnss.stretches
    )
    gnss = structs.replace(
        line.gnss, stretches=stretches, alert_limit_m=min(line.gnss.alert_limit_m, 1000)
    )
    length_m = line.length_m + shift_m + _RUN_OUT_M
    plain = Line(Level.L2, length_m, (SpeedStep(0, _KMH),), balise_groups=tuple(laid), gnss=gnss)
    sensors = Sensors(claimed_percent=study.odometry_percent)
    train = Train(
        id="T1", start_m=_START_M, max_kmh=_KMH, acceleration_mps2=3, antenna_m=0, odometry=sensors
    )
    duration_s = 60 + (length_m - _RUN_OUT_M) / _SLOWEST_MPS
    return Scenario(format=1, name=study.name, duration_s=duration_s, line=plain, trains=(train,))


class _Peaks:
    """The kernel's bound as the train comes to each group that it detects, and to the end."""

    def __init__(self, course: Course) -> None:
        self._places_m = course.places_m - course.places_m[0] + _RUN_IN_M
        self._odometry_share = course.odometry_share
        self._state: StateEntry | None = None
        self.bounds_m: dict[int, float] = {}  # by the group's index in the course

    @property
    def is_over(self) -> bool:
        return len(self._places_m) - 1 in self.bounds_m

    def add(self, entry: Entry) -> None:
        if isinstance(entry, StateEntry):
            self._state = entry
            if entry.true_m >= self._places_m[-1]:
                self._note(len(self._places_m) - 1)
        elif isinstance(entry, BaliseEntry) and entry.group:
            self._note(entry.group - 1)

    def _note(self, index: int) -> None:
        """A state comes only every few metres, so the last is carried on to the very place."""
        state = self._state
        if state and state.max_safe_m and state.min_safe_m and not self.is_over:
            rest_m = self._odometry_share * (self._places_m[index] - state.true_m)
            self.bounds_m.setdefault(index, (state.max_safe_m - state.min_safe_m) / 2 + rest_m)


def _run(scenario: Scenario, course: Course, seed: int) -> dict[Quantity, int]:
    """Its scores in centimetres, unless it detects no group at all."""
    peaks, parts = _Peaks(course), wiring.build(structs.replace(scenario, seed=seed))
    scheduler = Scheduler(parts, [scenario.trains[0].id], peaks.add)
    while not peaks.is_over:
        if scheduler.now > scenario.duration_s * SECOND:
            raise RigError(f"the train of seed {seed} did not come to the end of the line")
        scheduler.run_until(scheduler.now + SECOND)
    groups, bounds_m = map(np.array, zip(*sorted(peaks.bounds_m.items()), strict=True))
    starts, ends = groups[:-1], groups[1:]
    levels_m = bounds_m[1:] - course.scores(Quantity.POSITION_ERROR, 0 * starts, starts, ends)
    return {
        quantity: int(centimetres(course.scores(quantity, levels_m, starts, ends).max()))
        for quantity in Quantity
        if len(starts)
    }


class Emulator(Sampler):
    def __init__(self, course: Course, runner: Runner, line: Line, study: BaliseStudy) -> None:
        super().__init__(course, runner, study.seed, is_plain=True)
        self._scenario, self._study = scenario_over(line, study), study

    def above(self, quantity: Quantity, thresholds_m: list[float], runs: int) -> list[Sample]:
        jobs = {
            f"the run of seed {seed}": partial(_run, self._scenario, self._course, seed)
            for seed in map(self._study.seed_of, range(1, runs + 1))
        }
        scores = self._runner.results("emulator runs", jobs, dict[Quantity, int]).values()
        tally = Counter(each[quantity] for each in scores if each)
        return [Sample(tally, runs, 1.0, "emulator")] * len(thresholds_m)
