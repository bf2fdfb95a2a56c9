"""Whole runs through a station."""

import pytest
import yaml

from tests.support.runs import cli, run, scenario
from tests.support.traffic import CALL_ON, station
from tests.trackside.sent import messages

STATION = station({"level": 2})
STANDING = {"id": "standing", "start_m": 1850, "track": "main", "length_m": 100, "powered": False}
WITH_CALL_ON = STATION | {"layout": STATION["layout"] | {"routes": [CALL_ON]}}


def restriction(track, at_s=0):
    speed = {"from_m": 1430, "to_m": 1870, "kmh": 20, "track": track}
    return {"at_s": at_s, "rbc": {"temporary_speed": speed}}


@pytest.mark.parametrize(("track", "is_sent"), [("main", False), ("loop", True)])
def test_an_ordered_restriction_reaches_only_the_trains_on_its_track(track, is_sent):
    train = {"start_m": 880, "itinerary": ["loop-up"]}
    record = run(20, STATION, train, events=[restriction(track, 18)])
    assert any(each.packet(65) for each in messages(record, 24)) == is_sent


def test_a_restriction_on_a_track_that_does_not_exist_is_refused(tmp_path):
    document = scenario(1, STATION, events=[restriction("lop")])
    (path := tmp_path / "bad.yaml").write_text(yaml.safe_dump(document))
    assert "no track or section lop there" in cli("check", path).stdout


def test_a_level_border_may_lie_beyond_the_end_of_some_ways():
    line = STATION | {"levels": [{"from_m": 2399, "level": 3}]}
    assert run(1, line).outcome.verdict == "pass"


def test_after_override_a_train_runs_on_sight_over_points_that_no_route_locks():
    events = [{"on_standstill": True, "after_s": 2, "driver": {"press": "override"}}]
    trains = [{"id": "T1", "start_m": 880, "length_m": 50}, STANDING]
    record = run(190, STATION, trains=trains, events=events)
    last = record.of("state", train="T1")[-1]
    assert (last["mode"], last["true_m"]) == ("SR", pytest.approx(1735, abs=6))


@pytest.mark.clause("3.12.4")
def test_a_train_is_called_on_in_os_and_may_not_take_the_signal_of_the_one_ahead():
    trains = [{"id": "T1", "start_m": 880, "itinerary": ["A-main-up/call-on"]}, STANDING]
    events = [{"at_s": 1, "route": {"set": "main-up-E2"}}]
    record = run(150, WITH_CALL_ON, trains=trains, events=events)
    states = record.of("state", train="T1")
    assert {s["mode"] for s in states if s["true_m"] > 1200} == {"OS"}
    assert {s["eoa_m"] for s in states if s["mode"] in ("FS", "OS")} == {1870}
    assert states[-1]["true_m"] == pytest.approx(1735, abs=6)
    assert (record.of("route", id="main-up-E2")[-1]["state"], record.outcome.verdict) == (
        "open",
        "pass",
    )


def test_a_call_on_route_is_proved_with_the_others_and_needs_an_rbc(tmp_path):
    (path := tmp_path / "line.yaml").write_text(yaml.safe_dump(WITH_CALL_ON))
    assert cli("verify", "routes", path, "--method", "induction").exit_code == 0
    path.write_text(yaml.safe_dump(WITH_CALL_ON | {"level": 1}))
    assert "a call-on route needs level 2 or 3" in cli("check", path).stdout


def test_a_conflict_is_told_once_for_its_pair_of_routes():
    rows = [{"entry": "B", "exit": "main-down", "conflicts": []}]
    line = STATION | {"layout": STATION["layout"] | {"routes": rows}}
    events = [{"at_s": 0, "route": {"set": name}} for name in ("A-main-up", "B-main-down")]
    (failed,) = (each for each in run(1, line, events=events).outcome.findings if each.has_failed)
    assert failed.detail.count("are locked together") == 1


def test_the_driver_stops_before_a_buffer_stop_though_the_odometer_under_reads():
    train = {"start_m": 2980, "odometry": {"scale": 0.96}}
    record = run(90, STATION, train)
    assert (record.last["true_m"], record.of("hazard")) == (pytest.approx(3295, abs=4), [])
