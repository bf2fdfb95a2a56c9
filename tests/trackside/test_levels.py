"""Whole runs in level 1, across level borders and between RBCs."""

from itertools import groupby

import pytest

from tests.support.runs import run
from tests.trackside.sent import eoas, groups_at, messages

GROUPS = groups_at(350, 900, 1500, 2100, 2700, 3300, 3900)
DOWN = {"start_m": 4000, "cab": "B"}


def line(level, *borders, **keys):
    levels = [{"from_m": from_m, "level": each} for from_m, each in borders]
    return {"level": level, "length_m": 4200, "balise_groups": GROUPS, "levels": levels, **keys}


def levels(record):
    """Each level, with the place at which it began."""
    states = (state for state in record.of("state") if state["level"] is not None)
    return {level: next(run)["true_m"] for level, run in groupby(states, lambda s: s["level"])}


def places(record, number):
    return [record.state_at(entry["t"])["true_m"] for entry in record.of("radio", message=number)]


@pytest.mark.clause("5.10.1", "5.10.3", "5.10.4")
@pytest.mark.parametrize(
    ("first", "second", "mode"),
    [
        (0, 1, "FS"),
        (0, 2, "FS"),
        ("NTC", 1, "FS"),
        ("NTC", 3, "FS"),
        (1, 2, "FS"),
        (2, 1, "FS"),
        (2, 3, "FS"),
        (1, 0, "UN"),
        (2, 0, "UN"),
        (1, "NTC", "SN"),
        (2, "NTC", "SN"),
        (0, "NTC", "SN"),
    ],
)
def test_a_border_is_crossed_without_braking(first, second, mode):
    record = run(115, line(first, (1500, second), length_m=8000))
    assert levels(record) == {first: 300, second: pytest.approx(1502, abs=8)}
    assert (record.of("brake"), record.modes[-1]) == ([], mode)
    assert record.last["true_kmh"] > 90
    if first == 2 and second != 3:
        assert 1500 + 200 < places(record, 156)[0] < 1800
    else:
        assert not places(record, 156)


@pytest.mark.clause("5.10.3")
def test_a_train_that_runs_down_the_line_meets_the_borders_in_reverse():
    record = run(260, line(0, (1500, 2), (2700, 1)), DOWN)
    begins = {1: 3800, 2: pytest.approx(2700, abs=10), 0: pytest.approx(1500, abs=10)}
    assert (levels(record), record.of("brake")) == (begins, [])


@pytest.mark.clause("5.10.3")
@pytest.mark.parametrize(("announcer_m", "sessions"), [(1500, 2), (1000, 1)])
def test_a_train_returns_to_level_2_after_a_short_stretch_without_it(announcer_m, sessions):
    groups = groups_at(350, 900, announcer_m, 2100)
    record = run(110, line(2, (900, 0), (2100, 2), length_m=8000, balise_groups=groups))
    assert len(places(record, 155)) == sessions
    assert (record.modes[-3:], record.of("brake")) == (["FS", "UN", "FS"], [])


@pytest.mark.clause("5.10.2")
def test_a_train_without_radio_takes_the_next_level_of_the_priority_list():
    border = {"from_m": 1500, "level": 2, "priority": [2, 1]}
    record = run(110, line(0, levels=[border], length_m=8000), {"levels": [0, 1]})
    assert (list(levels(record)), record.modes[-1], record.of("brake")) == ([0, 1], "FS", [])


@pytest.mark.clause("5.10.1")
def test_the_rbc_announces_a_border_so_that_its_group_may_be_missed():
    events = [{"at_s": 0, "balise": {"group": 2, "fault": "missing"}}]
    keys = {"balise_groups": groups_at(350, 1500, link_reaction="none"), "length_m": 8000}
    record = run(80, line(2, (1500, 0), **keys), events=events)
    orders = [each.packet(41)["D_LEVELTR"] for each in messages(record, 24) if each.packet(41)]
    assert (set(orders), levels(record)[0]) == ({1150}, pytest.approx(1502, abs=8))


@pytest.mark.clause("3.8.5")
def test_in_level_1_a_following_train_is_held_until_the_first_clears_the_block():
    signals = [{"id": "A", "at_m": 900}, {"id": "B", "at_m": 2100}]
    trains = [{"id": "T1", "start_m": 300}, {"id": "first", "start_m": 1450}]
    record = run(200, line(1, signals=signals), trains=trains)
    seen = [state["eoa_m"] for state in record.of("state", train="T1") if "eoa_m" in state]
    assert (list(dict.fromkeys(seen)), record.of("brake")) == ([900, 2100], [])


@pytest.mark.clause("3.11.6")
def test_a_train_that_passes_a_level_1_signal_at_stop_is_tripped_by_its_group():
    signals = [{"id": "A", "at_m": 900, "aspect": "stop"}]
    events = [{"at_m": 400, "driver": {"hold_kmh": 30}}]
    record = run(120, line(1, signals=signals), events=events)
    (trip,) = record.of("mode", to="TR")
    assert trip["condition"] == 18
    assert record.state_at(trip["t"])["true_m"] == pytest.approx(907, abs=2)


@pytest.mark.clause("3.4.2")
def test_single_balises_give_authorities_once_linking_has_announced_them():
    groups = [GROUPS[0], {"id": 2, "at_m": 900, "balises": 1, "reversed": True}]
    signals = [{"id": "A", "at_m": 3000, "aspect": "stop"}]
    events = [{"at_m": 500, "signal": {"id": "A", "aspect": "proceed"}}]
    record = run(70, line(1, balise_groups=groups, signals=signals), events=events)
    assert eoas(record) == [3000, 4200]


@pytest.mark.clause("3.6.3")
@pytest.mark.parametrize("level", [1, 2])
def test_a_train_that_runs_down_the_line_stops_at_its_own_signal(level):
    signals = [
        {"id": "up", "at_m": 3000, "aspect": "stop"},
        {"id": "down", "at_m": 2400, "aspect": "stop", "direction": "down"},
    ]
    groups = [group | {"reversed": group["id"] == 6} for group in GROUPS]
    record = run(170, line(level, signals=signals, balise_groups=groups), DOWN)
    assert (eoas(record), record.of("brake")) == ([2400], [])
    assert record.last["true_m"] == pytest.approx(2405, abs=5)


@pytest.mark.clause("3.15.1", "5.15")
@pytest.mark.parametrize("train", [{}, DOWN], ids=["up", "down"])
def test_a_train_is_handed_over_twice_without_braking(train):
    keys = {
        "handovers": [{"from_m": 1500, "id": 2}, {"from_m": 2700, "id": 3}],
        "national_values": {"T_NVCONTACT": 5, "M_NVCONTACT": "trip"},
    }
    record = run(175, line(2, **keys), train)
    orders = [each.packet(131)["NID_RBC"] for each in messages(record, 24) if each.packet(131)]
    ended = [each.packet(42)["NID_RBC"] for each in messages(record, 24) if each.packet(42)]
    rbcs = [3, 2, 1] if train else [1, 2, 3]
    assert (orders, list(dict.fromkeys(ended))) == (rbcs[1:], rbcs[:2])
    assert (len(places(record, 155)), len(places(record, 39))) == (3, 2)
    assert (record.modes[-1], record.of("brake")) == ("FS", [])


@pytest.mark.clause("3.15.1")
def test_the_accepting_rbc_can_stop_the_train():
    events = [{"at_m": 1550, "rbc": {"emergency_stop": "unconditional"}}]
    record = run(100, line(2, handovers=[{"from_m": 1500, "id": 2}]), events=events)
    assert record.state_at(record.of("mode", to="TR")[0]["t"])["true_m"] < 1560
