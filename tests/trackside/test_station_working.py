"""Whole runs through a station."""

import pytest
import yaml

from tests.support.runs import cli, run, scenario
from tests.support.traffic import station
from tests.trackside.sent import messages

STATION = station({"level": 2})
STANDING = {"id": "standing", "start_m": 1850, "track": "main", "length_m": 100, "powered": False}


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


def test_a_level_border_may_lie_beyond_the_end_of_some_ways(tmp_path):
    line = STATION | {"levels": [{"from_m": 2399, "level": 3}]}
    (path := tmp_path / "border.yaml").write_text(yaml.safe_dump(scenario(1, line)))
    assert cli("run", path, "--out", tmp_path).exit_code == 0


def test_after_override_a_train_runs_on_sight_over_points_that_no_route_locks():
    events = [{"on_standstill": True, "after_s": 2, "driver": {"press": "override"}}]
    trains = [{"id": "T1", "start_m": 880, "length_m": 50}, STANDING]
    record = run(190, STATION, trains=trains, events=events)
    last = record.of("state", train="T1")[-1]
    assert (last["mode"], last["true_m"]) == ("SR", pytest.approx(1735, abs=6))
