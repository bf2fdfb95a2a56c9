import json

import pytest

from tests.support.records import save
from tests.support.runs import cli, run

START = {"start_m": 352.5}
OUTAGE = [{"at_s": 10, "radio": {"outage_s": 60}}]


@pytest.fixture(scope="module")
def base():
    return run(20, train=START)


def diff(folder, a, b, *options):
    paths = save(folder / "a.jsonl", a), save(folder / "b.jsonl", b)
    result = cli("diff", *paths, "--json", *options)
    told = json.loads(result.stdout)
    assert result.exit_code == (0 if told["equal"] else 1)
    return told


def as_live(record, late_s=0.0, change=lambda line: line):
    header, *lines, end = record.lines
    moved = (change(line | {"t": line["t"] + late_s}) for line in lines)
    return [header | {"runtime": "live"}, *(e for e in moved if e and e["t"] < end["t"]), end]


def test_a_changed_speed_shows_when_it_is_first_permitted(tmp_path, base):
    slower = run(20, {"national_values": {"V_NVSTFF": 30}}, START)
    told = diff(tmp_path, base.lines, slower.lines)
    assert told["scenario"] == [{"key": "line.national_values.V_NVSTFF", "a": 40, "b": 30}]
    found = told["difference"]
    assert (found["key"], found["a"]["value"], found["b"]["value"]) == ("permitted_kmh", 40, 30)
    assert found["t"] == slower.of("state", permitted_kmh=30)[0]["t"]


def test_a_changed_timer_shows_when_it_runs_out(tmp_path):
    a, b = (
        run(
            25, {"national_values": {"T_NVCONTACT": s, "M_NVCONTACT": "trip"}}, START, events=OUTAGE
        )
        for s in (12, 8)
    )
    (late,), (early,) = (each.of("mode", to="TR") for each in (a, b))
    found = diff(tmp_path, a.lines, b.lines)["difference"]
    assert (found["kind"], found["t"], found["a"]["t"]) == ("mode", early["t"], late["t"])
    assert found["place_m"] == pytest.approx(b.state_at(early["t"])["true_m"], abs=2)
    text = cli("diff", tmp_path / "a.jsonl", tmp_path / "b.jsonl").stdout
    assert "line.national_values.T_NVCONTACT: 12 in A, 8 in B" in text
    assert f"B: from: FS, to: TR, condition: 41 at {early['t']:.2f} s" in text


def test_a_change_without_an_effect_is_listed_and_no_difference(tmp_path, base):
    other = run(20, {"national_values": {"V_NVSHUNT": 10}}, START)
    told = diff(tmp_path, base.lines, other.lines)
    assert told["equal"] and len(told["scenario"]) == 1


@pytest.mark.parametrize(("late_s", "is_equal"), [(1.95, True), (2.05, False)])
def test_a_live_run_may_be_up_to_2_s_late(tmp_path, base, late_s, is_equal):
    late = as_live(base, late_s)
    assert diff(tmp_path, base.lines, late)["equal"] is is_equal
    assert diff(tmp_path, late, base.lines)["equal"] is is_equal
    assert diff(tmp_path, base.lines, late, "--time-s", 2.1)["equal"]


@pytest.mark.parametrize(
    ("key", "option", "default"), [("eoa_m", "--distance-m", 5), ("ebi_kmh", "--speed-kmh", 2)]
)
def test_each_unit_has_its_tolerance(tmp_path, base, key, option, default):
    def off_by(error):
        return as_live(base, 0, lambda e: e | {key: e[key] + error} if e["t"] > 15 < len(e) else e)

    assert diff(tmp_path, base.lines, off_by(default - 0.1))["equal"]
    found = diff(tmp_path, base.lines, off_by(default + 0.1))["difference"]
    assert (found["key"], found["t"]) == (key, 15.1)
    assert diff(tmp_path, base.lines, off_by(default + 0.1), option, default + 0.2)["equal"]


def test_a_train_that_starts_late_and_is_tripped_at_a_set_time_may_stop_short(tmp_path):
    trip, quick = {"at_s": 24, "rbc": {"emergency_stop": "unconditional"}}, {"acceleration_mps2": 3}
    held = [{"at_s": 0, "driver": {"drive": False}}, {"at_s": 4.5, "driver": {"drive": True}}]
    a, b = (run(60, train=START | quick, events=[*each, trip]) for each in ([], held))
    assert a.last["true_kmh"] == 0 and a.last["true_m"] - b.last["true_m"] > 10
    assert diff(tmp_path, a.lines, as_live(b), "--speed-kmh", 5)["difference"] is None


def test_what_one_run_lacks_is_a_difference(tmp_path, base):
    unread = as_live(base, 0, lambda e: e["kind"] != "balise" and e)
    found = diff(tmp_path, base.lines, unread)["difference"]
    assert (found["kind"], found["t"], found["b"]["t"]) == (
        "balise",
        base.of("balise")[0]["t"],
        None,
    )
    silent = as_live(base, 0, lambda e: not (e["kind"] == "state" and 10 < e["t"] < 17) and e)
    assert diff(tmp_path, base.lines, silent)["difference"]["kind"] == "state"
    cut = [line for line in base.lines if line.get("t", 0) <= 15]
    found = diff(tmp_path, base.lines, cut)["difference"]
    assert (found["kind"], found["t"], found["b"]["value"]) == (
        "end",
        15,
        "the record is cut short",
    )


def test_a_host_that_overran_before_the_difference_is_named(tmp_path, base):
    header, *lines = as_live(base, 3)
    overrun = {"kind": "overrun", "t": 1, "train": "T1", "node": "rbc", "late_ms": 900, "count": 1}
    paths = save(tmp_path / "a", base.lines), save(tmp_path / "b", [header, overrun, *lines])
    assert "b: the timing of this run cannot be trusted" in cli("diff", *paths).stderr


def test_a_run_equals_itself_without_any_tolerance(tmp_path, base):
    none = "--time-s", 0, "--distance-m", 0, "--speed-kmh", 0
    assert diff(tmp_path, base.lines, base.lines, *none)["equal"]


@pytest.mark.parametrize("value", ["-1", "nan", "inf", "far"])
def test_a_bad_tolerance_is_refused(value):
    result = cli("diff", "a", "b", "--time-s", value)
    assert result.exit_code == 2 and "--time-s" in result.stderr
