import math
from random import Random
from statistics import fmean, median, stdev

import pytest

from trackside.balises.patterns import groups_of
from trackside.gnss import BalisePattern, Environment, LogNormal, Normal, classify


def draws(environment):
    random = Random(1)
    return [environment.draw(random) for _ in range(10_000)]


def test_a_normal_is_redrawn_and_not_clipped():
    """Cut at its mean, it is a half-normal."""
    values = draws(Environment(Normal(10, 4, 10)))
    assert min(values) >= 10
    assert fmean(values) == pytest.approx(10 + 4 * math.sqrt(2 / math.pi), abs=0.1)


def test_a_log_normal_has_its_median_and_sigma():
    values = draws(Environment(log_normal=LogNormal(20, 0.5)))
    assert median(values) == pytest.approx(20, abs=0.5)
    assert stdev(map(math.log, values)) == pytest.approx(0.5, abs=0.02)


def test_measured_values_and_the_share_without_a_fix():
    values = draws(Environment(measured_m=(4, 9), no_fix_percent=20))
    shares = [values.count(each) / len(values) for each in (4, 9, None)]
    assert shares == pytest.approx([0.4, 0.4, 0.2], abs=0.02)


@pytest.mark.parametrize(
    ("error_m", "level_m", "expected"),
    [
        (-10, 10, "nominal"),
        (50, 50, "nominal"),
        (-10.1, 10, "misleading"),
        (50, 10, "misleading"),
        (-50.1, 10, "hazardous"),
        (99, 50.1, "unavailable"),
        (0, None, "unavailable"),
    ],
)
def test_the_regions_of_the_stanford_diagram(error_m, level_m, expected):
    assert classify(error_m, level_m, 50) == expected


def test_one_physical_to_nine_virtual():
    groups = list(groups_of(BalisePattern(100, 1560, virtual=9), 7, 32_000))
    assert len(groups) == 21
    assert [(g.id, g.at_m) for g in groups if not g.virtual] == [(7, 100), (17, 15700), (27, 31300)]
    assert [group.location_accuracy_m for group in groups[:2]] == [5, 0]
