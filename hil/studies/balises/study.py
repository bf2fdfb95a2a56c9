"""A balise study: each figure in closed form, and beside it as the runs give it."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from msgspec import Struct, structs

from hil.studies import stopping
from hil.studies.balises.course import Course, Quantity, fair_shares
from hil.studies.balises.emulated import Emulator
from hil.studies.balises.sampling import Sampler
from hil.studies.balises.settings import PHYSICAL_ERROR_M, Question
from hil.studies.runner import Runner
from hil.studies.statistics import Estimate

_DEFAULT_RUNS = 10_000
_RUNS_ON_THE_CURVE = 300  # for each threshold, where each has a sample of its own
_ANY_SPACING_M = 1000
_RISK_ROUNDING = 1 + 1e-6


class Figure(NamedTuple):
    exact: float
    sampled: Estimate

    def scaled(self, factor: float) -> "Figure":
        return Figure(self.exact * factor, self.sampled.scaled(factor))


class Gap(Struct, frozen=True):
    from_group: int
    to_group: int | None  # None: the end of the line
    from_m: float
    length_m: float
    environment: str | None  # of the group that it starts at; None: that is physical
    probability: float
    longest_m: float
    breaks_the_bound: bool


class Answer(NamedTuple):
    course: Course
    spacing_m: float | None  # of a pattern
    figures: dict[str, Figure]
    curves: dict[Quantity, dict[float, Figure]]
    gaps: list[Gap]


def inputs(question: Question) -> Any:
    """All that a batch of runs depends on."""
    return structs.replace(question.study, name="", alpha=0, epsilon=None, runs=None), question.line


def answer(question: Question, runner: Runner) -> Answer:
    study, share = question.study, question.study.odometry_percent / 100

    def course_at(spacing_m: float) -> Course:
        return Course(question.laid(spacing_m), question.alert_limit_m, share, study.max_error_m)

    (course := course_at(_ANY_SPACING_M)).check_reach(study.risk)
    shortfall_m = course.at_risk(Quantity.SHORTFALL, study.risk)
    spacing_m = study.spacing_m or max(0.0, -shortfall_m / share)
    course = course_at(spacing_m)
    sampler = Sampler(course, runner, study.seed, is_plain=study.sampling == "plain")
    if study.sampling == "emulator":
        sampler = Emulator(course, runner, question.laid(spacing_m), study)

    position, bound_m = Quantity.POSITION_ERROR, study.max_error_m
    plan = stopping.plan(study, _DEFAULT_RUNS, sampler.scale(position, bound_m))
    for runs in plan.looks:
        (sample,) = sampler.above(position, [bound_m], runs)
        probability = sample.probability(bound_m, plan.alpha)
        if probability.half_width <= (study.epsilon or 0):
            break
    if study.sampling == "importance":  # then the other figures have samples of their own
        runs = study.runs or _DEFAULT_RUNS

    def at_risk(quantity: Quantity) -> Figure:
        sampled = sampler.around_risk(quantity, study.risk, runs).at_risk(study.risk, plan.alpha)
        return Figure(course.at_risk(quantity, study.risk), sampled)

    def curve(quantity: Quantity) -> dict[float, Figure]:
        thresholds_m = _thresholds_m(course, quantity, study.risk)
        each = min(runs, _RUNS_ON_THE_CURVE) if study.sampling == "importance" else runs
        samples = zip(thresholds_m, sampler.above(quantity, thresholds_m, each), strict=True)
        return {
            m: Figure(course.probability(quantity, m), sample.probability(m, plan.alpha))
            for m, sample in samples
        }

    spacing = _at_least_zero(at_risk(Quantity.SHORTFALL).scaled(-1 / share))
    figures = {
        "balise_error_m": at_risk(Quantity.BALISE_ERROR),
        "max_spacing_m": spacing,
        "physical_kept_percent": _kept(question, course, spacing),
        "position_error_m": at_risk(position),
        "probability": Figure(course.probability(position, bound_m), probability),
    }
    curves = {quantity: curve(quantity) for quantity in (Quantity.BALISE_ERROR, position)}
    gaps = _gaps(course, study.risk, figures["probability"].exact) if question.line else []
    return Answer(course, None if question.line else spacing_m, figures, curves, gaps)


def exceeds(probability: float, risk: float) -> bool:
    return probability > risk * _RISK_ROUNDING


def _ends(estimate: Estimate) -> tuple[float | None, ...]:
    return estimate.value, estimate.low, estimate.high


def _at_least_zero(figure: Figure) -> Figure:
    value, low, high = (None if each is None else max(0.0, each) for each in _ends(figure.sampled))
    sampled = structs.replace(figure.sampled, value=value, low=low, high=high)
    return Figure(max(0.0, figure.exact), sampled)


def _reference_spacing_m(course: Course) -> float:
    """Of a line that meets the same bound with physical groups alone."""
    return (course.max_error_m - PHYSICAL_ERROR_M) / course.odometry_share


def _kept(question: Question, course: Course, spacing: Figure) -> Figure:
    physical = question.study.physical / (question.study.physical + question.study.virtual)
    if question.line:
        physical = course.environments.count(None) / len(course.groups)
    product = 100 * physical * _reference_spacing_m(course)
    value, high, low = (product / each if each else None for each in _ends(spacing.sampled))
    sampled = structs.replace(spacing.sampled, value=value, low=low, high=high)
    return Figure(product / spacing.exact if spacing.exact else math.nan, sampled)


def _thresholds_m(course: Course, quantity: Quantity, risk: float) -> list[float]:
    """Round ones, from nearly certain to a hundredth of the risk."""
    low_m, high_m = course.at_risk(quantity, 0.99), course.at_risk(quantity, risk / 100)
    ends_m = max(low_m - 1, 0), max(high_m, 0) + 1
    ticks = MaxNLocator(24, steps=[1, 2, 5, 10]).tick_values(*ends_m)
    return [round(float(tick), 2) for tick in ticks]


def _gaps(course: Course, risk: float, total: float) -> list[Gap]:
    groups = course.groups
    probabilities = course.gap_probabilities(np.full(len(groups), course.max_error_m))
    shares = fair_shares(probabilities, risk)
    longest_m, lengths_m = course.longest_gaps_m(shares), np.diff(course.places_m)
    return [
        Gap(
            group.id,
            groups[n + 1].id if n + 1 < len(groups) else None,
            group.at_m,
            float(lengths_m[n]),
            course.environments[n],
            float(probabilities[n]),
            math.floor(longest_m[n] * 10 + 1e-3) / 10,
            exceeds(total, risk) and bool(probabilities[n] > shares[n]),
        )
        for n, group in enumerate(groups)
    ]
