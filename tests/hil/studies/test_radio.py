"""Radio studies: what a run measures, sweeps, the search, and a run repeated."""

import csv
import json

import pytest

from hil.cli.init import STUDIES
from hil.studies.balises.settings import load_question
from hil.studies.files import whole
from hil.studies.radio import rare
from hil.studies.radio.figures import figures_of
from hil.studies.radio.presentation import _notes
from hil.studies.radio.settings import load_sweep
from hil.studies.radio.study import smallest
from tests.support.runs import cli, scenario
from tests.support.studies import AT_A_GROUP, radio_results, stored, written

CONTACT = "line.national_values.T_NVCONTACT"


def values(result):
    return {key: figure.estimate for key, figure in figures_of(result).items()}


def test_an_outage_is_measured_and_brakes_only_under_the_short_t_nvcontact(tmp_path):
    line = {"national_values": {"M_NVCONTACT": "service_brake"}}
    outage = scenario(50, line, events=[{"at_s": 24.5, "radio": {"outage_s": 12}}])
    path = written(tmp_path, scenario=outage, runs=1, sweep={CONTACT: [8, 30]})
    short, long = map(values, radio_results(path))
    for key in ("reactions_per_hour", "needless_brakings_per_hour", "reaction_probability"):
        assert (short[key].events, long[key].events, long[key].value) == (1, 0, None)
    assert short["time_lost_s"].value > 3 and long["time_lost_s"].value == pytest.approx(0, abs=0.1)
    assert long["mean_delay_s"].value == pytest.approx(0.05)
    assert long["longest_gap_s"].value == pytest.approx(14)  # six life signs are lost
    assert long["longest_age_s"].value == pytest.approx(14.1, abs=0.02)


def test_the_headway_in_moving_block(tmp_path):
    line = {"level": 3, "level_3": {}, "speeds": [{"from_m": 0, "kmh": 40}]}
    line["balise_groups"] = [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 520}]
    pair = scenario(45, line)
    pair["trains"] = [
        {"id": name, "length_m": 20, **AT_A_GROUP, "start_m": start_m}
        for name, start_m in (("A", 522), ("B", 352))
    ]
    (result,) = radio_results(written(tmp_path, scenario=pair, runs=1))
    # No less than it takes to clear the margin, and only once the follower has gone 170 m.
    assert (20 + 50) / (40 / 3.6) < values(result)["headway_s"].value < 40
    assert result.runs[0].headways < 45 - 170 / (40 / 3.6)


def test_reactions_come_as_often_as_runs_of_losses(tmp_path):
    """With a life sign every 0.5 s, 2 s is passed when three in a row are lost."""
    line = {"national_values": {"T_NVCONTACT": 2}, "rbc": {"life_sign_s": 0.5}}
    trace = [{"time_s": 0}, {"time_s": 10, "loss": 0.6}]
    lossy = scenario(120, line, {"max_kmh": 40}, radio={"trace": trace})
    (result,) = radio_results(written(tmp_path, scenario=lossy, runs=1))
    assert result.reactions.low < 7200 * 0.4 * 0.6**3 < result.reactions.high
    assert result.reactions.events == result.silences(2).events > 10


def test_the_search_confirms_with_the_kernel_that_one_second_less_fails(tmp_path):
    outage = scenario(27, train=AT_A_GROUP, events=[{"at_s": 14.9, "radio": {"outage_s": 8}}])
    path = written(tmp_path, scenario=outage, runs=1, search={"reactions_per_hour": 800})
    (result,) = radio_results(path)
    assert (result.contact_s, result.found_by) == (11, "emulator")  # the age reaches 10.1 s


def test_a_target_beyond_the_runs_goes_to_the_model(tmp_path, monkeypatch):
    for name in ("_FITTED", "_WEIGHED", "_PLAIN"):
        monkeypatch.setattr(rare, name, 2000)
    lossy = scenario(12, train=AT_A_GROUP, radio={"loss": 0.01})
    path = written(tmp_path, scenario=lossy, runs=1, seed=1, search={"reactions_per_hour": 1e-9})
    monkeypatch.setattr(rare, "_LOOKS", (1,))
    monkeypatch.setattr(rare, "_LEAST_EFFECTIVE", 2001)
    (result,) = radio_results(path)
    assert "cannot be trusted" in " ".join(_notes(load_sweep(path, {}), [result]))
    # Six losses in a row come 1.8e-9 times an hour. They pass 14 s, and only seven pass 15 s.
    assert (result.contact_s, result.found_by) == (15, rare.METHOD)


@pytest.mark.parametrize("guess", [1, 17, 254])
def test_the_search_finds_any_value_from_any_guess(guess):
    for least in range(1, 256):
        found = smallest(lambda value, least=least: value >= least, guess)
        assert found == (least if least < 255 else None)


def test_any_keys_can_be_swept_even_in_an_included_file(tmp_path):
    base = scenario()
    (tmp_path / "line.yaml").write_text(json.dumps(base["line"]))
    (tmp_path / "base.yaml").write_text(json.dumps(base | {"line": "line.yaml"}))
    sweep = {
        "trains[0].max_kmh": [80, 100],
        "line.rbc.life_sign_s": [1],
        "radio": [{"profile": "poor"}, {"loss": 0.5}],
        "radio.n2": [7],
    }
    points = load_sweep(written(tmp_path, scenario="base.yaml", sweep=sweep), {}).points
    assert [(p.scenario.trains[0].max_kmh, p.scenario.radio.network.loss) for p in points] == [
        (80, 0.03),
        (80, 0.5),
        (100, 0.03),
        (100, 0.5),
    ]
    assert {(p.scenario.line.rbc.life_sign_s, p.scenario.radio.n2) for p in points} == {(1, 7)}


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        ({"radio.los": [0]}, "study.yaml:5: unknown key 'los' in radio; did you mean 'loss'?"),
        ({"radio.loss": [0, 2]}, "study.yaml:6: loss must be a number from 0 up to 1"),
        ({"trains.1.max_kmh": [80]}, "study.yaml:5: there is no trains.1.max_kmh to change"),
        ({"trains.0.start_m": [1e6]}, "study.yaml:5: train T1 at 1000000 m is off the line"),
        ({"seed": [1]}, "each run has a seed of its own"),
        ({"radio.loss": []}, "needs at least 1"),
    ],
)
def test_a_bad_sweep_is_named_in_the_study(tmp_path, sweep, cause):
    (tmp_path / "base.yaml").write_text(json.dumps(scenario()))
    result = cli("study", "radio", written(tmp_path, scenario="base.yaml", sweep=sweep))
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_the_command_stores_its_results_and_repeats_a_run_from_its_seed(tmp_path):
    base = scenario(20, {"national_values": {"T_NVCONTACT": 2}}, AT_A_GROUP)
    path = written(tmp_path, scenario=base, runs=2, seed=5, sweep={"radio.jitter_ms": [0, 450]})
    options, out = ("study", "radio", path, "--workers", 1, "--out"), tmp_path / "out"
    assert cli(*options, out).exit_code == 0
    calm = stored(out)["points"][0]["figures"]["reaction_probability"]
    assert (calm["value"], calm["high"]) == (None, pytest.approx(1 - 0.025**0.5))
    with (out / "runs.csv").open() as file:
        run = list(csv.DictReader(file))[-1]
    cli(*options, tmp_path, "--repeat", run["seed"], "--point", run["point"])
    record = (tmp_path / "record.jsonl").read_text()
    assert record.count("T_NVCONTACT of 2 s has passed") == int(run["reactions"]) > 0
    assert (tmp_path / "report.html").exists()

    path.write_text(path.read_text().replace("- 450", "- 200"))
    refused = cli(*options, out)
    assert (refused.exit_code, "before it was changed" in refused.stderr) == (2, True)


@pytest.mark.parametrize("example", sorted(STUDIES.glob("*.yaml")), ids=lambda path: path.stem)
def test_init_copies_each_example_study_and_it_loads(tmp_path, example):
    told = cli("init", example.stem, "--out", path := tmp_path / "copy.yaml").stderr
    if "study radio" in told:
        assert load_sweep(path, {}).points
    else:
        assert "study balises" in told and load_question(whole(path), {}, "").laid(1).balise_groups
