"""Sampled runs of a course, plain or by importance sampling. Scores are tallied in centimetres.

Importance sampling is that of Karp and Luby. It picks one stretch by its probability of a breach,
draws a run in which that stretch does breach, and counts the run only if no earlier stretch does.
The probability sought is the sum over the stretches, times the share of the runs that count. That
share is binomial, so its intervals stay exact however rare the breach.
"""

import math
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec import structs

from hil.studies import statistics
from hil.studies.balises.course import ROUNDING_M, Course, Quantity, lowest
from hil.studies.balises.levels import Array
from hil.studies.runner import Runner
from hil.studies.statistics import Estimate

Tally = dict[int, int]
_DRAWS_IN_A_JOB = 1_000_000
_RISKS_SAMPLED = 3  # so that the runs lie on both sides of the threshold sought


class Sample(NamedTuple):
    """Each run stands for `scale / runs` of probability."""

    tally: Mapping[int, int]
    runs: int
    scale: float
    source: str

    def probability(self, threshold_m: float, alpha: float) -> Estimate:
        threshold_cm = round(threshold_m * 100)
        events = sum(count for score_cm, count in self.tally.items() if score_cm > threshold_cm)
        return statistics.binomial(events, self.runs, alpha).scaled(self.scale).by(self.source)

    def at_risk(self, risk: float, alpha: float) -> Estimate:
        level = statistics.exceeded_level(self.tally, self.runs, risk / self.scale, alpha)
        low_cm = None if level.low is None else level.low - 1  # scores are rounded up
        return structs.replace(level, low=low_cm).scaled(0.01).by(self.source)


def centimetres(score_m: float | Array) -> Array:
    rounded_up: Array = np.ceil((np.minimum(score_m, 1e12) - ROUNDING_M) * 100)
    return rounded_up.astype(int)


class Sampler:
    def __init__(self, course: Course, runner: Runner, seed: int, *, is_plain: bool) -> None:
        self._course = course
        self._runner = runner
        self._seed = seed
        self._is_plain = is_plain

    def scale(self, quantity: Quantity, threshold_m: float) -> float:
        """1 where the runs are plain: as asked for, or because they do as well."""
        total = 1 if self._is_plain else self._course.breaches(quantity, threshold_m).sum()
        return float(total) if 0 < total < 1 else 1.0

    def around_risk(self, quantity: Quantity, risk: float, runs: int) -> Sample:
        breaches = partial(self._course.breaches, quantity)
        start_m = lowest(lambda threshold_m: breaches(threshold_m).sum() < _RISKS_SAMPLED * risk)
        return self.above(quantity, [math.floor(start_m * 100 - 0.01) / 100], runs)[0]

    def above(self, quantity: Quantity, thresholds_m: list[float], runs: int) -> list[Sample]:
        """For each threshold, a sample that holds from there on."""
        size = max(_DRAWS_IN_A_JOB // len(self._course.groups), 1)
        sizes = list(enumerate(min(size, runs - first) for first in range(0, runs, size)))
        scales = [self.scale(quantity, each) for each in thresholds_m]
        forced = [m if scale < 1 else None for m, scale in zip(thresholds_m, scales, strict=True)]
        batches = {
            threshold_m: {
                f"{quantity} above {threshold_m}, batch {number} of {count} runs": partial(
                    draw_runs, self._course, quantity, threshold_m, count, (self._seed, number)
                )
                for number, count in sizes
            }
            for threshold_m in forced
        }
        jobs = {name: job for batch in batches.values() for name, job in batch.items()}
        tallies = self._runner.results(f"sampling {quantity.replace('_', ' ')}", jobs, Tally)
        pools = {m: statistics.pooled(map(tallies.__getitem__, b)) for m, b in batches.items()}
        return [
            Sample(pools[m], runs, scale, "plain sampling" if m is None else "importance sampling")
            for m, scale in zip(forced, scales, strict=True)
        ]


def draw_runs(
    course: Course, quantity: Quantity, above_m: float | None, runs: int, seed: tuple[int, int]
) -> Tally:
    """With a threshold, only the runs that count are tallied."""
    stream = 0 if above_m is None else round(above_m * 100) % 2**32
    random = np.random.default_rng([*seed, stream, list(Quantity).index(quantity)])
    count = len(course.groups)
    levels_m = np.empty((runs, count))
    for levels, members in course.kinds:
        levels_m[:, members] = levels.draw(random, (runs, len(members)))
    if above_m is not None:
        forced = _force_breach(course, quantity, above_m, levels_m, random)
    is_detected, starts = np.isfinite(levels_m), np.arange(count)
    ends = starts + 1
    if not is_detected.all():
        following = np.where(is_detected, starts, count)
        following = np.column_stack([following[:, 1:], np.full(runs, count)])
        ends = np.minimum.accumulate(following[:, ::-1], axis=1)[:, ::-1]
    scores_m = np.where(is_detected, course.scores(quantity, levels_m, starts, ends), -math.inf)
    worst_m = scores_m.max(axis=1)
    if above_m is not None:
        worst_m = worst_m[(scores_m > above_m + ROUNDING_M).argmax(axis=1) == forced]
    scores_cm, counts = np.unique(centimetres(worst_m[worst_m > -math.inf]), return_counts=True)
    return dict(zip(scores_cm.tolist(), counts.tolist(), strict=True))


def _force_breach(
    course: Course, quantity: Quantity, above_m: float, levels_m: Array, random: np.random.Generator
) -> Array:
    """Changes the levels in place. Returns the group at which each run's breach starts."""
    chances, (runs, count) = course.breaches(quantity, above_m), levels_m.shape
    picks = random.choice(chances.size, runs, p=chances.ravel() / chances.sum())
    starts, skipped = np.divmod(picks, chances.shape[1])
    ends, groups = starts + skipped + 1, np.arange(count)
    levels_m[(groups > starts[:, None]) & (groups < ends[:, None])] = math.inf
    tolerated_m = course.tolerated_m(quantity, above_m).ravel()[picks]
    for levels, members in course.kinds:
        for at, least_m in ((starts, tolerated_m), (ends, np.full(runs, -1.0))):
            rows = np.flatnonzero(np.isin(at, members))
            levels_m[rows, at[rows]] = levels.draw_above(random, least_m[rows])
    forced: Array = starts
    return forced
