"""Whole runs over virtual groups. The bounds are those of Himrane et al. (2023)."""

import pytest
import yaml

from hil.errors import InputError
from hil.record import report
from hil.scenario.loading import load_scenario
from tests.support.runs import LINE, run, scenario

PLACES = (350, 700, 1000, 1300)


def line(*virtual, **keys):
    """Groups 1 to 4. `keys` go to the virtual ones."""
    groups = [
        {"id": n, "at_m": at_m} | ({"virtual": True} | keys if n in virtual else {})
        for n, at_m in enumerate(PLACES, 1)
    ]
    return {"length_m": 3000, "balise_groups": groups}


def gnss(at_m=0, **values):
    return {"at_m": at_m, "gnss": values} if at_m else {"at_s": 0, "gnss": values}


def bounds(record, from_m, to_m):
    states = (s for s in record.of("state") if from_m <= s["true_m"] <= to_m)
    return [state["max_safe_m"] - state["estimated_m"] for state in states]


def passages(record):
    return [(e["group"], e["class"], e["detected"]) for e in record.of("virtual_balise")]


@pytest.mark.clause("3.6.4")
def test_the_bound_saws_between_5_and_105_m_and_restarts_from_the_protection_level():
    pattern = {"from_m": 350, "every_m": 2000, "physical": 3, "virtual": 1}
    keys = {"balise_groups": [], "balise_patterns": [pattern], "length_m": 9000}
    record = run(215, keys, events=[gnss(protection_level_m=25)])
    physical, virtual = bounds(record, 2400, 6300), bounds(record, 6360, 6370)
    assert (min(physical), max(physical)) == pytest.approx((5, 105), abs=1)
    assert virtual == pytest.approx([25.5] * len(virtual), abs=0.6) and virtual
    assert passages(record) == [(4, "nominal", True)]
    assert record.outcome.verdict == "pass"


@pytest.mark.parametrize("level", [1, 2])
def test_a_mission_needs_no_physical_group(level):
    record = run(42, line(1, 2, 3, 4) | {"level": level})
    assert record.modes[-1] == "FS" and not record.of("brake", service=True)
    assert [(e["group"], e["index"]) for e in record.of("balise")][:3] == [(1, 0), (1, 1), (2, 0)]
    assert record.last["estimated_m"] == pytest.approx(record.last["true_m"], abs=0.1)


def test_a_train_that_runs_down_reads_the_balises_in_reverse():
    record = run(60, line(2, 3, 4), {"start_m": 1600, "cab": "B"})
    assert [(e["group"], e["index"]) for e in record.of("balise")][:3] == [(4, 1), (4, 0), (3, 1)]
    assert record.modes[-1] == "FS" and record.outcome.verdict == "pass"


@pytest.mark.clause("3.4.4")
@pytest.mark.parametrize("error_m", [-44, 44])
def test_an_error_within_the_protection_level_is_within_the_window(error_m):
    """The odometer's doubt is only 20 m here."""
    record = run(56, line(3), events=[gnss(protection_level_m=45, error_m=error_m)])
    assert passages(record) == [(3, "nominal", True)]
    (state, *_) = (each for each in record.of("state") if each["true_m"] > 1100)
    assert state["estimated_m"] - state["true_m"] == pytest.approx(error_m, abs=0.1)
    assert not record.of("brake", service=True) and record.outcome.verdict == "pass"


@pytest.mark.parametrize(("level_m", "is_available"), [(50, True), (50.1, False)])
def test_above_the_alert_limit_the_group_is_missed(level_m, is_available):
    record = run(56, line(3), events=[gnss(protection_level_m=level_m)])
    assert passages(record) == [(3, "nominal" if is_available else "unavailable", is_available)]
    assert bool(record.of("balise", group=3)) == is_available
    assert bool(record.of("brake", reason="linking error")) != is_available


def test_a_match_before_the_window_opens_is_not_detected():
    record = run(56, line(3), events=[gnss(750, error_m=150)])
    assert passages(record) == [(3, "hazardous", False)]
    assert "outside its expectation window" in record.notes()


def test_a_misleading_detection_fails_the_run_unless_it_is_what_the_scenario_tests():
    events = [gnss(protection_level_m=5, error_m=15)]
    assert run(52, line(3), events=events).outcome.verdict == "fail"
    outcome = run(52, line(3), events=events, expect=[{"virtual_balise": "misleading"}]).outcome
    assert outcome.verdict == "pass"
    counts = {"nominal": 0, "unavailable": 0, "misleading": 1, "hazardous": 0, "detected": 1}
    assert outcome.summary()["trains"]["T1"]["virtual_balises"] == counts
    assert "Misleading: 1" in report.render(outcome)


def test_each_stretch_has_its_environment_and_null_ends_an_event():
    reception = {
        "environment": "mine",
        "environments": {"mine": {"measured_m": [17]}},
        "stretches": [{"from_m": 1200, "to_m": 1400, "environment": "tunnel"}],
    }
    events = [gnss(protection_level_m=8), gnss(800, protection_level_m=None)]
    record = run(66, line(2, 3, 4) | {"gnss": reception}, events=events)
    levels = [(e["environment"], e["protection_level_m"]) for e in record.of("virtual_balise")]
    assert levels == [("mine", 8), ("mine", 17), ("tunnel", None)]


def test_balise_faults_reach_the_store():
    fault = {"at_m": 800, "balise": {"group": 3, "index": 1, "fault": "missing"}}
    assert "balise 1 was missed" in run(56, line(3), events=[fault]).notes()


def pattern(**keys):
    return {"balise_patterns": [{"from_m": 3000, "every_m": 500} | keys]}


def stretch(from_m, to_m, environment="urban"):
    return {"from_m": from_m, "to_m": to_m, "environment": environment}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (pattern(physical=0), "needs physical or virtual groups"),
        (pattern(first_id=2), "would use id 2 again"),
        (pattern(first_id=16380), "ids beyond 16382"),
        (pattern(to_m=100), "no room for a group"),
        (pattern(from_m=351), "overlaps group 1"),
        ({"gnss": {"environment": "forest"}}, "there is no environment forest"),
        ({"gnss": {"stretches": [stretch(0, 500), stretch(400, 600)]}}, "overlaps another"),
        ({"gnss": {"environments": {"a": {}}}}, "needs one of normal"),
        (
            {"gnss": {"environments": {"a": {"normal": {"mean_m": 1, "std_m": 1, "min_m": 50}}}}},
            "no value reaches it",
        ),
    ],
)
def test_bad_input_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        run(1, keys)


def measured(tmp_path, text):
    """The file lies beside the line's own file."""
    (tmp_path / "lines").mkdir()
    (tmp_path / "lines/levels.csv").write_text(text, "utf-8")
    reception = {"environments": {"mine": {"measured_file": "levels.csv"}}}
    (tmp_path / "lines/line.yaml").write_text(yaml.safe_dump(LINE | {"gnss": reception}))
    (tmp_path / "run.yaml").write_text(yaml.safe_dump(scenario() | {"line": "lines/line.yaml"}))
    return load_scenario(tmp_path / "run.yaml").line.gnss.known["mine"]


@pytest.mark.parametrize(
    "text",
    [
        "time_s,protection_level_m\n0,4.5\n1,\n2,12\n3,7\n",
        "\ufeffRun 4\n\nProtection level (m)\n4,5\nNaN\n12\n7",
    ],
)
def test_measured_levels_come_from_a_file(tmp_path, text):
    environment = measured(tmp_path, text)
    assert (environment.measured_m, environment.no_fix_percent) == ((4.5, 12, 7), 25)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("pl\n4\n", "needs a column headed"), ("protection_level_m\n4\n-2\n", "levels.csv:3: ")],
)
def test_a_bad_file_of_levels_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        measured(tmp_path, text)
