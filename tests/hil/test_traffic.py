"""The world's trains, the monitors that watch them, and random traffic."""

import pytest

from etcs.component import Routed, Tick
from etcs.units import SECOND
from hil.capacity.headway import shortest, systems
from hil.cli.init import EXAMPLES
from hil.scenario.model import Scenario
from hil.world.traffic.entries import HazardEntry, Parting, SpacingEntry, WagonsEntry
from hil.world.traffic.traffic import Traffic
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from tests.support.runs import cli
from tests.support.traffic import problems, station
from tests.trackside.sent import load
from trackside.interlocking.signals import InterlockingState
from trackside.layout.model import Position
from trackside.rbc.holdings import Holdings


def play(line, trains, seconds, orders=None):
    """Each train is its keys and its steady speed. Returns the entries."""
    traffic, sent = Traffic(load(line), [Train(**keys) for keys, _ in trains]), []
    for now in range(0, seconds * SECOND + 1, SECOND // 5):
        if order := (orders or {}).get(now / SECOND):
            sent += traffic.step(now, Routed(trains[0][0]["id"], order))
        for keys, speed in trains if now else ():
            motion = TrueMotion(now, keys["start_m"] + speed * now / SECOND, speed)
            sent += traffic.step(now, Routed(keys["id"], motion))
        if traffic.due <= now:
            sent += traffic.step(now, Tick())
    return sent


def of(kind, sent):
    return [each for each in sent if isinstance(each, kind)]


def test_gap_and_headway_of_two_trains_at_one_speed():
    trains = [({"id": "B", "start_m": 300}, 20), ({"id": "A", "start_m": 900, "length_m": 150}, 20)]
    last = of(SpacingEntry, play({}, trains, 40))[-1]
    assert (last.train, last.ahead, last.gap_m, last.headway_s) == ("B", "A", 450, 30)


def test_parted_wagons_brake_to_a_stand_and_can_be_run_into():
    trains = [({"id": "A", "start_m": 900}, 10), ({"id": "B", "start_m": 400}, 10)]
    sent = play({}, trains, 50, {1: Parting(80)})
    wagons, (hazard,) = of(WagonsEntry, sent)[-1], of(HazardEntry, sent)
    assert (wagons.from_m, wagons.to_m) == pytest.approx((700 + 8 + 50, 780 + 8 + 50), abs=0.5)
    assert (hazard.t, hazard.text) == (
        pytest.approx(36, abs=0.3),
        "B ran into wagons of A at 760 m",
    )


def lying(p1, locked=None):
    return InterlockingState({}, locked or {}, {"P1": p1, "P2": Position.NORMAL}, (), ())


ROUTE = {"A-main-up": ("WP", "main-w")}


@pytest.mark.parametrize(
    ("start_m", "track", "speed", "orders", "hazards"),
    [
        (1250, "main", 20, {}, []),
        (1900, "loop", 20, {}, ["run_through"]),
        (1300, "main", 0, {1: lying(None)}, ["points_under_train"]),
        (1250, "main", 20, {1: lying(None)}, ["run_through"]),
        (
            500,
            "main",
            0,
            {1: lying("normal", ROUTE), 2: lying(None, ROUTE)},
            ["points_in_locked_route"],
        ),
        (3250, "main", 20, {}, ["end_of_track"]),
    ],
)
def test_hazards_on_a_layout(start_m, track, speed, orders, hazards):
    trains = [({"id": "T", "start_m": start_m, "track": track}, speed)]
    assert [
        e.hazard for e in of(HazardEntry, play(station({"level": 2}), trains, 8, orders))
    ] == hazards


@pytest.mark.parametrize(
    ("lie", "hazards"), [(Position.REVERSE, []), (Position.NORMAL, ["collision"])]
)
def test_a_train_takes_the_track_that_the_points_give(lie, hazards):
    trains = [
        ({"id": "T", "start_m": 1200}, 20),
        ({"id": "S", "start_m": 1800, "track": "main"}, 0),
    ]
    sent = play(station({"level": 2}), trains, 30, {1: lying(None), 2: lying(lie)})
    assert [each.hazard for each in of(HazardEntry, sent)] == hazards


@pytest.mark.parametrize("seed", [1, 2, 7])
def test_random_traffic_keeps_trains_apart_and_points_still(seed):
    record, found = problems(seed, duration_s=120)
    assert found == []
    assert max(history.top_kmh for history in record.outcome.histories.values()) > 35


def test_random_traffic_finds_an_rbc_that_overlooks_the_train_ahead(monkeypatch):
    monkeypatch.setattr(Holdings, "first_obstacle", lambda *_: None)
    *monitors, independent = problems(4, duration_s=130)[1]
    assert ("ran into" in monitors[0], "overlap" in independent) == (True, True)


def test_the_measured_headway_of_moving_block_lies_within_its_blocking_time():
    groups = [{"id": n, "at_m": 320 + 250 * n} for n in range(8)]
    keys = {"length_m": 2300, "speeds": [{"from_m": 0, "kmh": 60}], "balise_groups": groups}
    line = systems(load(keys | {"rbc": {"position_report_s": 2}}))["moving block"]
    trains = Train(id="leader", start_m=550), Train(id="follower", start_m=300)
    pair = Scenario(format=1, duration_s=100, line=line, trains=trains)
    result = shortest("moving block", pair, lambda *_: None)
    assert result.calculated.least_s <= result.headway_s <= result.calculated.most_s


def test_a_headway_needs_two_trains():
    result = cli("headway", EXAMPLES / "mission.yaml")
    assert (result.exit_code, "a headway needs two trains" in result.stderr) == (2, True)
