"""Setting, refusing, releasing and cancelling routes, by order and by itinerary."""

from random import Random

import pytest

from benchmarks.route_proofs import single_line
from tests.support.interlocking import Box, as_line, example, journey, layout
from trackside.interlocking.itinerary import plan
from trackside.interlocking.signals import AuthorityHeld, PointsOrder, SectionFault
from trackside.interlocking.table import ControlTable
from trackside.layout.model import Call, Position
from trackside.line import Aspect
from trackside.rbc.rbc import SignalOrder

STATION = example("station")["line"]
INTO_TRACK_1 = ("West WP", "WP", "WP 1W", "1W", "1W 1", "1")
SINGLE_TRACK = layout(
    [(f"S{n}", 1000 * n, 1000 * n + 1000) for n in range(6)],
    signals=[("U1", 1000), ("U2", 2000), ("D1", 5000, "down"), ("D2", 4000, "down")],
)


@pytest.fixture
def box():
    return Box(STATION)


def test_the_signal_opens_only_when_the_points_have_arrived(box):
    assert box.set("A-E2").state == "commanded"
    box.wait(5.9)
    assert (box.state.proceed, box.state.points["P1"]) == ({}, None)
    box.wait(0.1)
    assert [entry.state for entry in box.log("A-E2")] == ["commanded", "formed", "open"]
    assert (box.state.proceed, box.state.points["P1"]) == ({"A": "A-E2"}, "reverse")


@pytest.mark.parametrize(
    ("route", "reason"),
    [
        ("A-E2", "points P1 are locked normal by route A-E1"),
        ("B-W1", "it conflicts with route A-E1: both take section 1"),
        ("W1-West", "it conflicts with route A-E1: both take section 1W"),
    ],
)
def test_a_refused_route_gives_its_reason_and_holds_nothing(box, route, reason):
    box.set("A-E1")
    before, refusal = box.state, box.set(route)
    assert (refusal.state, refusal.locked, box.state) == ("refused", (), before)
    assert refusal.reason.startswith(reason)


@pytest.mark.parametrize("section", ["WP", "1", "1E", "2W"])
def test_the_route_its_overlap_and_its_flank_must_be_and_stay_clear(box, section):
    box.send(SectionFault(section, True))
    assert box.set("A-E1").reason == f"section {section} is occupied"
    box.send(SectionFault(section, False))
    assert box.set("A-E1").state == "open"
    box.send(SectionFault(section, True))
    assert box.state.proceed == {}


def test_stuck_points_refuse_the_route_which_gives_back_what_it_held(box):
    box.send(PointsOrder("P1", fault="stuck"))
    box.set("A-E2")
    box.wait(16.9)
    assert box.set("B-W2").state == "refused"
    box.wait(0.1)
    assert box.last("A-E2").reason == "points P1 did not reach reverse in time"
    assert box.set("B-W2").state == "commanded"


@pytest.mark.parametrize(
    ("fault", "repair"),
    [
        (PointsOrder("P1", fault="undetected"), PointsOrder("P1", fault="none")),
        (SignalOrder("A", Aspect.STOP), SignalOrder("A", Aspect.PROCEED)),
    ],
)
def test_a_signal_that_is_put_back_keeps_its_route_locked(box, fault, repair):
    box.set("A-E1")
    box.send(fault)
    assert (box.state.proceed, list(box.state.locked)) == ({}, ["A-E1"])
    box.send(repair)
    assert box.state.proceed == {"A": "A-E1"}


def test_points_do_not_move_when_locked_or_occupied(box):
    box.set("A-E1")
    box.send(SectionFault("EP", True))
    for name, reason in (("P1", "locked by route A-E1"), ("P2", "section EP is occupied")):
        box.send(PointsOrder(name, Position.REVERSE))
        assert box.entries[-1].text.endswith(reason)
    assert box.state.points == {"P1": "normal", "P2": "normal"}


def test_the_points_are_free_as_soon_as_the_train_has_left_them(box):
    box.set("A-E1")
    box.run(*INTO_TRACK_1[:3])
    assert (box.state.proceed, box.state.locked) == ({}, {"A-E1": ("WP", "1W", "1")})
    box.run(*INTO_TRACK_1[3:])
    assert box.state.locked == {"A-E1": ("1",)}
    assert box.set("W2-West").state == "commanded"


def test_the_overlap_is_released_when_the_train_has_had_time_to_stop(box):
    box.set("A-E1")
    box.run(*INTO_TRACK_1)
    box.wait(79.9)  # 600 m at 10 m/s, and 20 s
    assert box.last("A-E1").locked == ("1", "1E")
    box.wait(0.1)
    assert box.last("A-E1").locked == ("1",)


def test_a_short_loss_of_detection_releases_nothing(box):
    box.set("A-E1")
    box.run("West WP", "WP", "", "WP")
    assert box.state.locked == {"A-E1": ("WP", "1W", "1")}
    box.run(*INTO_TRACK_1[2:], "")
    box.wait(1.9)
    box.run("1")
    box.wait(1)
    assert box.state.locked == {"A-E1": ("1",)}


def test_a_route_that_the_train_has_backed_out_of_is_released_by_cancelling(box):
    box.set("A-E1")
    box.run("West WP", "West")
    box.wait(500)
    assert box.cancel("A-E1").state == "in_use"
    box.wait(100)
    assert box.state.locked == {}


def test_approach_locking_holds_a_cancelled_route_for_its_time():
    box = Box(example("station", {"entry": "A", "exit": "E1", "approach_release_s": 60})["line"])
    box.set("A-E1")
    assert (box.cancel("A-E1").state, box.state.proceed) == ("approach_locked", {})
    box.wait(59.9)
    assert box.set("A-E2").state == "refused"
    box.wait(0.1)
    assert box.set("A-E2").state == "commanded"


def test_a_train_that_cannot_stop_keeps_the_cancelled_route(box):
    box.set("A-E1")
    box.cancel("A-E1")
    box.run("West WP")
    box.wait(500)
    assert box.state.locked == {"A-E1": ("WP", "1W", "1")}


def test_with_no_train_approaching_only_an_authority_holds_a_cancelled_route(box):
    box.set("B-W1")
    assert box.cancel("B-W1").state == "released"
    box.set("B-W1")
    box.send(AuthorityHeld(("B",)))
    box.cancel("B-W1")
    box.wait(500)
    assert box.last("B-W1").state == "approach_locked"
    box.send(AuthorityHeld(()))
    assert box.last("B-W1").state == "released"


def test_a_single_track_is_locked_for_one_direction():
    box = Box(SINGLE_TRACK)
    box.set("U1-U2")
    assert "face each other on the single track" in box.set("D1-D2").reason


def test_a_block_signal_clears_again_behind_the_train():
    box = Box(example("junction")["line"], T=journey(400, track="up"))
    box.run("U1 U2")
    assert "S1" not in box.state.proceed
    box.run("U2", "U2 U3", "U3", "U4")
    box.wait(2)
    assert box.state.proceed["S1"] == "S1-S3"


def test_an_itinerary_tries_again_after_its_points_are_mended():
    box = Box(STATION, T=journey(300, "E2"))
    box.send(PointsOrder("P1", fault="stuck"))
    box.wait(20)
    box.send(PointsOrder("P1", fault="none"))
    box.wait(7)
    assert [each.state for each in box.log("A-E2")][1:] == [
        "refused",
        "commanded",
        "formed",
        "open",
    ]


def test_an_itinerary_waits_for_its_departure_and_respects_a_cancellation():
    box = Box(STATION, T=journey(300, Call("E1", depart_s=100), "East"))
    box.wait(99.9)
    assert list(box.state.proceed) == ["A"]
    box.wait(0.1)
    assert list(box.state.proceed) == ["A", "E1"]
    box.cancel("E1-East")
    box.wait(500)
    assert box.last("E1-East").state == "released"


def test_an_itinerary_turns_back_once_the_train_has_arrived():
    box = Box(STATION, T=journey(300, "E1", "West"))
    assert box.log("W1-West") == []
    box.run(*INTO_TRACK_1)
    assert box.state.proceed == {"W1": "W1-West"}


def test_a_route_that_would_lead_to_a_deadlock_waits_for_the_other_train():
    """Both need the main track of the first station, and can only cross at the second."""
    box = Box(
        single_line(3),
        Down=journey(7600, "WM0", "L0", direction="down", track="loop1"),
        Up=journey(2900, "EM0", "EM1"),
    )
    assert box.log("WS1-B0")[0].reason == "it would lead to a deadlock"
    assert set(box.state.proceed.values()) == {"A0-EM0", "EM0-A1"}


@pytest.mark.parametrize("seed", range(6))
def test_trains_on_a_single_line_all_get_through_whoever_moves_first(seed):
    """Two trains each way, of which each must cross both of the others."""
    random, line = Random(seed), single_line(5)
    trains = {
        "U1": journey(2900, "ES1", "ES2", "EM3", "EM4"),
        "U2": journey(3700, "EM1", "ES2", "ES3", "ES4", track="main"),
        "D1": journey(15700, "WM2", "WS1", "WS0", "L0", direction="down", track="main"),
        "D2": journey(18000, "WS3", "WM2", "WM1", "WS0", direction="down"),
    }
    table = ControlTable(as_line(line))
    ahead = {
        name: [
            (leg.route.id, section)
            for leg in plan(table, each)
            for section in leg.route.path.sections
        ]
        for name, each in trains.items()
    }
    under = {"U1": "L0", "U2": "M0", "D1": "M3", "D2": "L4"}
    box, on = Box(line, **dict(random.sample(list(trains.items()), 4))), dict.fromkeys(trains)
    for _ in range(1000):
        if not (running := [name for name in trains if ahead[name]]):
            break
        route, section = ahead[name := random.choice(running)][0]
        if route == on[name] or (route in box.state.proceed.values()):
            assert section not in under.values()
            box.run(f"{under[name]} {section}", section, train=name)
            on[name], under[name] = ahead[name].pop(0)
        box.wait(5)
    assert under == {"U1": "M4", "U2": "S4", "D1": "L0", "D2": "S0"}
