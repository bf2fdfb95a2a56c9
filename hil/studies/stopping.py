"""How many runs: a fixed number, or as many as make an interval narrow enough."""

import math
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

from hil.studies.statistics import binomial

MOST_RUNS = 999_999_999
_FIRST_LOOK = 16


class Precision(Struct, frozen=True, kw_only=True):
    alpha: Annotated[float, Meta(ge=1e-12, le=0.5)] = 0.05
    epsilon: Annotated[float, Meta(ge=1e-18, le=0.5)] | None = None
    runs: Annotated[int, Meta(ge=1, le=MOST_RUNS)] | None = None  # with epsilon: at most


class Plan(NamedTuple):
    """The intervals are looked at after these numbers of runs, and never in between.

    Each look spends an equal part of the study's alpha. So all of them hold at once with the stated
    confidence, and so does the one at which the study stops, whatever made it stop.
    """

    looks: tuple[int, ...]
    alpha: float


def plan(precision: Precision, default_runs: int, scale: float = 1.0) -> Plan:
    """For a probability that is `scale` times the share of runs with an event."""
    if precision.epsilon is None:
        return Plan((precision.runs or default_runs,), precision.alpha)
    epsilon, most = precision.epsilon / scale, precision.runs or MOST_RUNS
    # Before the first look not even a study without events could stop.
    looks = [min(most, max(_FIRST_LOOK, math.ceil(math.log(2 / precision.alpha) / 2 / epsilon)))]
    while looks[-1] < most and _widest(looks[-1], precision.alpha / len(looks)) > epsilon:
        looks.append(min(most, math.ceil(looks[-1] * 1.5)))
    return Plan(tuple(looks), precision.alpha / len(looks))


def _widest(runs: int, alpha: float) -> float:
    return binomial(runs // 2, runs, alpha).half_width
