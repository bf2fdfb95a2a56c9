"""Intervals against published values, and how often they cover the truth."""

import math
from collections import Counter

import numpy as np
import pytest

from hil.studies import statistics, stopping
from hil.studies.files import Study


def covers(estimate, truth):
    low = -math.inf if estimate.low is None else estimate.low
    return low <= truth <= (math.inf if estimate.high is None else estimate.high)


def coverage(estimate_from, truth, seeds=300):
    found = (estimate_from(np.random.default_rng(seed)) for seed in range(seeds))
    return sum(covers(estimate, truth) for estimate in found) / seeds


def test_the_binomial_interval_is_clopper_and_pearsons():
    estimate = statistics.binomial(5, 20, 0.05)
    assert (estimate.value, estimate.low, estimate.high) == pytest.approx(
        (0.25, 0.0866, 0.4910), abs=1e-4
    )


def test_the_poisson_interval_is_garwoods():
    estimate = statistics.rate([1] * 10 + [0] * 90, [0.02] * 100, 0.05)
    assert (estimate.low, estimate.high) == pytest.approx((4.795 / 2, 18.390 / 2), abs=1e-3)
    assert estimate.method == "exact Poisson"


def test_no_event_is_an_upper_bound_and_not_zero():
    share, rate = statistics.binomial(0, 100, 0.05), statistics.rate([0] * 4, [2.5] * 4, 0.05)
    assert share.value is None and share.high == pytest.approx(1 - 0.025 ** (1 / 100))
    assert rate.value is None and rate.high == pytest.approx(-math.log(0.025) / 10)
    assert statistics.rate([0], [0], 0.05).high is None


@pytest.mark.parametrize("truth", [0.003, 0.1, 0.5, 0.97])
def test_the_binomial_interval_covers_exactly_as_often_as_it_claims(truth):
    covered = sum(
        math.comb(60, k) * truth**k * (1 - truth) ** (60 - k)
        for k in range(61)
        if covers(statistics.binomial(k, 60, 0.05), truth)
    )
    assert covered >= 0.95


@pytest.mark.parametrize("cluster", [1, 6])
def test_a_rate_is_covered_even_when_events_come_in_clusters(cluster):
    def estimate(random):
        return statistics.rate((cluster * random.poisson(1, 80)).tolist(), [0.5] * 80, 0.1)

    assert 0.87 <= coverage(estimate, 2 * cluster) <= 0.97


def test_a_mean_and_a_percentile_are_covered_when_a_runs_values_go_together():
    def runs(random):
        return random.normal(0, 80, (40, 1)) + random.normal(1000, 60, (40, 30))

    def mean(random):
        return statistics.mean(runs(random).sum(axis=1).tolist(), 0.1, [30] * 40)

    def percentile(random):
        tallies = [Counter(run) for run in runs(random).round().tolist()]
        return statistics.percentile(tallies, 75, 0.1)

    assert 0.86 <= coverage(mean, 1000) <= 0.94
    assert 0.85 <= coverage(percentile, 1067.4, 150) <= 0.97


def test_order_statistics_cover_a_level_and_give_only_a_bound_beyond_their_reach():
    def level(share):
        return lambda random: statistics.exceeded_level(
            Counter(random.integers(0, 10_000, 200).tolist()), 200, share, 0.1
        )

    assert 0.88 <= coverage(level(0.1), 9000) <= 0.97
    beyond = level(1e-4)(np.random.default_rng(0))
    assert (beyond.value, beyond.high) == (None, None) and beyond.low > 9000


@pytest.mark.parametrize("truth", [0.002, 0.06, 0.5])
def test_sequential_stopping_reaches_epsilon_and_keeps_its_coverage(truth):
    plan, stops = stopping.plan(Study(format=1, alpha=0.1, epsilon=0.03), 0), []

    def estimate(random):
        events = np.cumsum(random.random(plan.looks[-1]) < truth)
        looks = (statistics.binomial(int(events[n - 1]), n, plan.alpha) for n in plan.looks)
        stops.append(next(each for each in looks if each.half_width <= 0.03))
        return stops[-1]

    assert coverage(estimate, truth) >= 0.9
    assert (max(each.runs for each in stops) < plan.looks[-1]) == (truth < 0.5)


def test_a_number_of_runs_is_one_look_or_with_epsilon_the_last():
    assert stopping.plan(Study(format=1, runs=7), 100) == ((7,), 0.05)
    assert stopping.plan(Study(format=1, runs=300, epsilon=0.01), 100).looks[-1] == 300
