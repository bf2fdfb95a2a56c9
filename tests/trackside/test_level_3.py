"""A leader that reports 3000 m has its confirmed rear end at 3000 - 10 - 200 = 2790 m."""

import pytest
import yaml

from etcs.terms import Mode
from tests.support.rbc import Desk
from tests.support.runs import cli, run, scenario
from trackside.places import Direction
from trackside.rbc.occupation import Stabled

MARKERS = [{"id": f"M{m}", "at_m": m} for m in (2000, 4000, 6000)]


def line(**keys):
    return {"level": 3, "level_3": keys, "signals": MARKERS}


def following(**keys):
    desk = Desk(line(**keys))
    desk.report("leader", 3000)
    desk.report("follower", 1000)
    desk.detect("leader", 1)
    desk.detect("follower", 0)
    desk.grant("leader")
    return desk


@pytest.mark.clause("3.6.5", "3.8.1")
@pytest.mark.parametrize("detection", [True, False])
@pytest.mark.parametrize(
    ("keys", "end"),
    [
        ({"margin_m": 30}, (2760, 2790)),
        ({"blocks": "virtual", "block_m": 500}, (2500, 2550)),
        ({"blocks": "virtual", "block_m": 250}, (2750, 2790)),
        ({"blocks": "virtual", "block_m": 450}, (2400, 2450)),
    ],
)
def test_an_authority_ends_behind_the_confirmed_rear_end(keys, end, detection):
    assert following(detection=detection, **keys).grant("follower") == end


@pytest.mark.parametrize("integrity", ["lost", "unknown"])
def test_without_integrity_the_track_stays_blocked_until_it_is_confirmed(integrity):
    desk = following(detection=False)
    desk.report("leader", 5000, integrity)
    desk.detect("leader", 2)
    assert desk.grant("follower") == (2740, 2790)
    desk.report("leader", 5100)
    assert desk.grant("follower") == (4840, 4890)


@pytest.mark.parametrize(("detection", "svl_m"), [(True, 6000), (False, 2790)])
def test_only_detection_frees_the_track_behind_a_silent_train(detection, svl_m):
    desk = following(detection=detection)
    for blocks in ((1, 2), (2,), (2, 3), (3,)):
        desk.detect("leader", *blocks)
    assert desk.grant("follower")[1] == svl_m
    assert desk.grant("leader") == (8000, 8000)


def test_wagons_keep_their_track_when_the_rest_goes_on_as_a_shorter_train():
    desk = following()
    desk.detect("leader", 1, 2)
    desk.report("leader", 4500, "lost")
    desk.report("leader", 4600, length_m=150)
    assert desk.grant("follower")[1] == 2790
    desk.detect("leader", 2)  # they have been taken away
    assert desk.grant("follower")[1] == 4000


def test_a_train_on_sight_sweeps_blocked_track():
    desk = following(detection=False)
    desk.report("leader", 3500, "lost")
    desk.report("leader", 3510, length_m=150)
    desk.report("leader", 7000, length_m=150)
    desk.report("follower", 3000, mode=Mode.SR)
    assert desk.grant("follower") is None
    desk.report("follower", 3400, mode=Mode.SR)
    assert desk.grant("follower") == (6790, 6840)


@pytest.mark.parametrize(("detection", "end"), [(True, (3950, 4000)), (False, (8000, 8000))])
def test_only_detection_guards_against_an_unreported_vehicle(detection, end):
    desk = Desk(line(detection=detection))
    desk.report("train", 1000)
    desk.detect("train", 0)
    desk.grant("train")
    desk.detect("stray", 2)
    assert desk.grant("train") == end
    desk.detect("stray")
    assert desk.grant("train") == (8000, 8000)


def test_a_train_that_enters_a_section_before_it_reports_is_not_taken_for_a_stray():
    desk = Desk(line())
    desk.report("train", 1900, speed_mps=40)
    desk.grant("train")
    desk.now += 3_000_000
    desk.detect("train", 0, 1)
    assert (desk.grant("train"), desk.sent) == ((8000, 8000), [])


def test_a_registered_train_holds_its_track_before_it_has_called():
    desk = Desk(line(detection=False), {"parked": Stabled(5000, 300, Direction.DOWN, None)})
    desk.report("train", 1000)
    assert desk.grant("train") == (4650, 4700)


def test_a_report_wakes_only_the_train_behind():
    desk, names = Desk(line(detection=False) | {"length_m": 60_000}), list("abcdefgh")
    for number, name in enumerate(names):
        desk.report(name, 1000 + 7000 * number)
    for name in names * 2:
        desk.grant(name)
        list(desk.territory.watchers.woken())
    for name in names:
        desk.grant(name)
    desk.report("e", 29_100)
    assert set(desk.territory.watchers.woken()) - {"e", "f"} == {"d"}


def test_without_detection_a_train_runs_into_wagons_that_nobody_reported():
    keys = {"level": 3, "level_3": {"detection": False}}
    stray = {"id": "stray", "start_m": 850, "powered": False, "registered": False}
    record = run(50, keys, trains=[{"id": "T1", "start_m": 330}, stray])
    (hazard,) = record.of("hazard")
    assert (hazard["hazard"], record.outcome.verdict) == ("collision", "fail")
    assert record.state_at(hazard["t"] - 0.1)["true_m"] == pytest.approx(650, abs=6)


def test_level_3_alone_is_moving_block_and_the_follower_stays_behind_a_silent_leader():
    trains = [{"id": "leader", "start_m": 900}, {"id": "follower", "start_m": 330}]
    groups = [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 920}]
    silence = {"at_s": 15, "radio": {"outage_s": 200}}
    record = run(90, {"level": 3, "balise_groups": groups}, trains=trains, events=[silence])
    last_front_m = next(s for s in record.of("state", train="leader") if s["t"] >= 15)["true_m"]
    leader, follower = (record.of("state", train=each["id"])[-1] for each in trains)
    assert (leader["true_m"] > 2000, follower["mode"], follower["true_kmh"]) == (True, "FS", 0)
    assert 600 < follower["true_m"] < last_front_m - 200 - 50


@pytest.mark.parametrize(
    ("keys", "start_m", "cause"),
    [
        ({"level_3": {}}, 3000, "level_3 needs level 3"),
        ({"level": 3, "level_3": {}}, 450, "T2 and T1 start on the same track"),
        ({"level": 2}, 3000, "no signal separates T2 from T1"),
    ],
)
def test_what_level_3_cannot_do_is_refused(tmp_path, keys, start_m, cause):
    trains = [{"id": "T1", "start_m": 300}, {"id": "T2", "start_m": start_m}]
    (path := tmp_path / "bad.yaml").write_text(yaml.safe_dump(scenario(1, keys, trains=trains)))
    result = cli("run", path, "--out", tmp_path)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
