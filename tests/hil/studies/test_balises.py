"""Balise studies against the paper's closed form, and against every outcome counted out."""

import csv
import json
import math
from itertools import pairwise, product
from statistics import NormalDist

import pytest

from hil.cli.init import STUDIES
from hil.studies.balises.course import Course, Quantity
from hil.studies.balises.sampling import Sampler
from hil.studies.balises.settings import BaliseStudy, Question
from tests.support.runs import cli
from tests.support.studies import Unrecorded, balise_answer, stored, written
from trackside.gnss import Environment, Gnss, LogNormal, Normal, Reception
from trackside.line import BaliseGroup, Line

BALISE, POSITION = Quantity.BALISE_ERROR, Quantity.POSITION_ERROR
SETTING_B = {"normal": {"mean_m": 10, "std_m": 3, "min_m": 3}}


def course_of(environment, virtual, spacing_m=1500):
    study = BaliseStudy(format=1, environment=environment, virtual_per_run=virtual)
    return Course(Question(study, None).laid(spacing_m), math.inf, 0.05, 105)


def sampler(course, seed=0, is_plain=False):
    return Sampler(course, Unrecorded(), seed, is_plain=is_plain)


@pytest.mark.parametrize(
    ("mean_m", "std_m", "virtual", "error_m"),
    [(10, 5, 500, 37.53), (10, 3, 500, 26.48), (5, 3, 500, 21.63), (10, 5, 9, 33.75)],
)
def test_the_papers_settings_in_closed_form_and_by_sampling(mean_m, std_m, virtual, error_m):
    course = course_of(Environment(Normal(mean_m, std_m, 3)), virtual)
    sampled = sampler(course).around_risk(BALISE, 1e-5, 3000).at_risk(1e-5, 0.01)
    assert course.at_risk(BALISE, 1e-5) == pytest.approx(error_m, abs=0.005)
    assert sampled.value == pytest.approx(error_m, abs=0.1)
    assert sampled.low <= error_m <= sampled.high


def test_a_probability_of_1e_11_is_within_a_tenth_of_its_closed_form():
    each = 1e-11 / 90
    level_m = round(10 * math.exp(-0.3 * NormalDist().inv_cdf(each)), 2)
    course = course_of(Environment(log_normal=LogNormal(10, 0.3)), 90)
    (sample,) = sampler(course).above(BALISE, [level_m], 500)
    assert sample.probability(level_m, 0.05).value == pytest.approx(1e-11, rel=0.1, abs=0)
    assert course.probability(BALISE, level_m) == pytest.approx(1e-11, rel=0.01, abs=0)


LEVELS = {"open": (4, 9, 30, 70), "town": (12, 25, 45, 55, None)}
PLACES = {0: "open", 700: "open", 1100: None, 2000: "town", 2600: "town", 3500: "open"}
END_M, ALERT_M = 4000, 50


def uneven_course():
    environments = {
        "open": Environment(measured_m=LEVELS["open"]),
        "town": Environment(measured_m=LEVELS["town"][:-1], no_fix_percent=20),
    }
    gnss = Gnss(ALERT_M, "open", (Reception(1500, 3000, "town"),), environments)
    groups = [BaliseGroup(n, m, virtual=bool(name)) for n, (m, name) in enumerate(PLACES.items())]
    return Course(Line("2", END_M, (), balise_groups=groups, gnss=gnss), ALERT_M, 0.05, 105)


def counted_out(threshold_m):
    """The share of all outcomes, each as likely, in which the position error exceeds it."""
    outcomes = list(product(*(LEVELS.get(name, [5]) for name in PLACES.values())))
    exceeding = 0
    for levels in outcomes:
        pairs = zip(PLACES, levels, strict=True)
        detected = [(m, level) for m, level in pairs if level and level <= ALERT_M]
        stretches = pairwise([*detected, (END_M, 0)])
        exceeding += any(level + (b - a) / 20 > threshold_m for (a, level), (b, _) in stretches)
    return exceeding / len(outcomes)


@pytest.mark.parametrize("threshold_m", [40, 70, 80, 105, 130, 150])
def test_missed_groups_and_stretches_agree_with_every_outcome_counted_out(threshold_m):
    course, truth = uneven_course(), counted_out(threshold_m)
    assert course.probability(POSITION, threshold_m) == pytest.approx(truth)
    for is_plain in (False, True):
        (sample,) = sampler(course, is_plain=is_plain).above(POSITION, [threshold_m], 20_000)
        estimate = sample.probability(threshold_m, 0.001)
        assert estimate.low <= truth <= estimate.high


def test_importance_sampling_covers_the_truth_as_often_as_it_claims():
    course, truth = course_of(Environment(Normal(20, 2)), 9), 1 - NormalDist().cdf(1.5) ** 9
    samples = [sampler(course, seed).above(BALISE, [23], 150)[0] for seed in range(200)]
    estimates = [sample.probability(23, 0.1) for sample in samples]
    assert estimates[0].method == "importance sampling, exact binomial"
    assert 0.87 <= sum(each.low <= truth <= each.high for each in estimates) / 200 <= 0.98


def test_an_alert_limit_shortens_the_spacing_by_the_groups_that_it_loses(tmp_path):
    """Two groups in a row are missed too often, three are not. So three gaps must fit."""
    environment = {"measured_m": [15] * 99 + [80]}
    keys = {"virtual_per_run": 9, "alert_limit_m": 50, "runs": 1000}
    spacing = balise_answer(tmp_path, environment=environment, **keys).figures["max_spacing_m"]
    assert spacing.exact == pytest.approx((105 - 15) / 0.05 / 3)
    assert spacing.sampled.value == pytest.approx(spacing.exact, abs=0.5)


def test_epsilon_sets_the_number_of_plain_runs(tmp_path):
    keys = {"virtual_per_run": 9, "risk": 0.02, "sampling": "plain", "epsilon": 0.004}
    sampled = balise_answer(tmp_path, environment=SETTING_B, **keys).figures["probability"].sampled
    assert sampled.half_width <= 0.004 and sampled.low < 0.02 < sampled.high
    assert sampled.runs < 30_000  # without stopping early it would take over 100,000


def test_the_kernels_own_bound_is_that_of_the_closed_form(tmp_path):
    keys = {
        "virtual_per_run": 3,
        "spacing_m": 120.3,
        "sampling": "emulator",
        "runs": 2,
        "risk": 0.5,
    }
    figures = balise_answer(tmp_path, environment={"measured_m": [14]}, **keys).figures
    assert figures["position_error_m"].sampled.value == pytest.approx(14 + 6, abs=0.3)
    assert figures["balise_error_m"].sampled.value == pytest.approx(14, abs=0.3)
    assert figures["probability"].sampled.method == "emulator, exact binomial"


def test_the_contracts_options(tmp_path):
    options = "--mean 10 --std 3 --min 3 --virtual-per-run 9 --risk 1e-5 --max-error 105 --json"
    result = cli("study", "balises", *options.split(), "--workers", 1, "--out", tmp_path)
    found = json.loads(result.stdout)
    assert (result.exit_code, found["format"], found) == (0, 1, stored(tmp_path))
    assert found["balise_error_m"] == pytest.approx(24.20, abs=0.005)
    assert found["max_spacing_m"] == pytest.approx((105 - 24.20) / 0.05, abs=0.1)
    assert found["physical_kept_percent"] == pytest.approx(100 * 2000 / 16_160, abs=0.01)
    assert "Closed form" in (tmp_path / "study.svg").read_text()


@pytest.mark.parametrize(
    ("mean_m", "std_m", "min_m", "virtual", "risk"),
    [(10, 0, 3, 50, 1e-5), (5, 1, 30, 50, 1e-5), (10, 3, 3, 50, 1e-20), (10, 3, 3, 1, 0.1)],
)
def test_edge_values_agree_with_the_highest_of_so_many_levels(
    tmp_path, mean_m, std_m, min_m, virtual, risk
):
    kept = math.erfc((min_m - mean_m) / std_m / math.sqrt(2)) / 2 if std_m else 1
    error_m = mean_m - std_m * NormalDist().inv_cdf(-math.expm1(math.log1p(-risk) / virtual) * kept)
    levels = {"normal": {"mean_m": mean_m, "std_m": std_m, "min_m": min_m}}
    answer = balise_answer(tmp_path, environment=levels, virtual_per_run=virtual, risk=risk)
    exact, sampled = answer.figures["balise_error_m"]
    assert exact == pytest.approx(error_m, abs=1e-5)
    assert (sampled.value if std_m else sampled.low) == pytest.approx(error_m, abs=0.1)
    assert answer.figures["max_spacing_m"].exact == pytest.approx((105 - error_m) / 0.05, abs=0.01)


def test_a_bound_that_the_balise_error_uses_up_leaves_no_spacing(tmp_path):
    answer = balise_answer(tmp_path, environment="ideal", virtual_per_run=9, max_error_m=5, runs=10)
    assert str(answer.spacing_m) == str(answer.figures["max_spacing_m"].exact) == "0.0"


def test_a_line_fails_with_the_gaps_that_break_the_bound(tmp_path):
    study = (STUDIES / "balise-gaps.yaml").read_text().replace("cutting", "=<b>")
    (path := tmp_path / "gaps.yaml").write_text(study)
    result = cli("study", "balises", path, "--runs", 300, "--workers", 1, "--out", tmp_path)
    gaps = stored(tmp_path)["breaking_gaps"]
    assert (result.exit_code, "13 to 14" in result.stdout) == (1, True)
    assert [gap["from_m"] for gap in gaps] == [18_400, 19_900, 21_400, 22_900]
    # Each has a quarter of the risk, but for the few levels that are over the alert limit.
    level_m = 12 * math.exp(-0.3 * NormalDist().inv_cdf(1e-5 / 4))
    assert gaps[0]["longest_m"] == pytest.approx((105 - level_m) / 0.05, abs=2)
    with (tmp_path / "gaps.csv").open() as file:
        assert list(csv.DictReader(file))[12]["environment"] == "'=<b>"
    assert "<b>" not in (tmp_path / "study.html").read_text()


@pytest.mark.parametrize(
    ("keys", "options", "cause"),
    [
        ({}, "", "study.yaml:1: a study needs a line"),
        ({"environment": "urban"}, "", "give virtual_per_run"),
        ({"environment": "moon", "virtual_per_run": 9}, "", "study.yaml:2: there is no env"),
        ({"virtual_per_run": 9}, "--mean 10 --std -1", "--std: std_m must be a number from 0"),
        ({"virtual_per_run": 9}, "--mean 10", "--mean: normal lacks the key 'std_m'"),
        ({"virtual_per_run": 9}, "--mean 1 --std 1 --min 90", "no value reaches it"),
        ({"virtual_per_run": 9}, "--mean 1 --std 0 --min 2", "no value reaches it"),
        ({"environment": "tunnel", "virtual_per_run": 9, "physical": 0}, "", "no group at all"),
        ({"study": "radio"}, "", "study must be balises"),
        ({"scenario": "none.yaml"}, "", "none.yaml is not found"),
    ],
)
def test_bad_input_is_named(tmp_path, keys, options, cause):
    path = written(tmp_path, **keys)
    result = cli("study", "balises", path, *options.split(), "--out", tmp_path)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
