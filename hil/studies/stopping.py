"""How many runs: a fixed number, or as many as make an interval narrow enough."""

import math
from typing import NamedTuple

from hil.studies.files import MOST_RUNS, Study
from hil.studies.statistics import binomial

_FIRST_LOOK = 16


class Plan(NamedTuple):
    """The intervals are looked at after these numbers of runs, and never in between.

    Each look spends an equal part of the study's alpha. So all of them hold at once with the stated
    confidence, and so does the one at which the study stops, whatever made it stop.
    """

    looks: tuple[int, ...]
    alpha: float


def plan(study: Study, default_runs: int, scale: float = 1.0) -> Plan:
    """For a probability that is `scale` times the share of runs with an event."""
    if study.epsilon is None:
        return Plan((study.runs or default_runs,), study.alpha)
    epsilon, most = study.epsilon / scale, study.runs or MOST_RUNS
    # Before the first look not even a study without events could stop.
    looks = [min(most, max(_FIRST_LOOK, math.ceil(math.log(2 / study.alpha) / 2 / epsilon)))]
    while looks[-1] < most and _widest(looks[-1], study.alpha / len(looks)) > epsilon:
        looks.append(min(most, math.ceil(looks[-1] * 1.5)))
    return Plan(tuple(looks), study.alpha / len(looks))


def _widest(runs: int, alpha: float) -> float:
    return binomial(runs // 2, runs, alpha).half_width
