"""Track conditions, as the driver sees them and as the train is told."""

import pytest

from etcs.dmi import Display
from etcs.signals import TrackConditionOrder
from etcs.units import SECOND
from tests.support import packets
from tests.support.packets import authority, packet
from tests.support.supervision import SupervisionBench, estimated_at, max_safe_at, min_safe_at

pytestmark = pytest.mark.clause("3.12.1", "5.18.1")
NON_STOPPING, TUNNEL, HORN, PANTOGRAPH, RADIO_HOLE, AIR_TIGHTNESS = range(6)  # M_TRACKCOND
NEUTRAL_SECTION = 9


def conditions(*given):
    """(M_TRACKCOND, from the start of the one before, length)."""
    elements = [{"M_TRACKCOND": m, "D_TRACKCOND": d, "L_TRACKCOND": n} for m, d, n in given]
    return packet(68, Q_TRACKINIT=0, elements=elements)


def in_fs(*content):
    return SupervisionBench().in_fs(*content)


def shown(bench):
    return " ".join(bench.display.track_conditions)


def orders(bench):
    bench.outputs[TrackConditionOrder].clear()
    bench.step(1)
    return bench.outputs[TrackConditionOrder]


@pytest.mark.parametrize(
    ("code", "name", "ends_at", "is_end_shown"),
    [
        pytest.param(PANTOGRAPH, "lower_pantograph", 400, True, marks=pytest.mark.clause("5.18.2")),
        pytest.param(
            NEUTRAL_SECTION, "neutral_section", 400, True, marks=pytest.mark.clause("5.18.3")
        ),
        pytest.param(AIR_TIGHTNESS, "air_tightness", 500, True, marks=pytest.mark.clause("5.18.6")),
        *(
            pytest.param(code, f"no_{name}_brake", 500, False, marks=pytest.mark.clause("5.18.7"))
            for code, name in [
                (6, "regenerative"),
                (7, "eddy_current_service"),
                (8, "magnetic_shoe"),
                (10, "eddy_current_emergency"),
            ]
        ),
    ],
)
def test_a_condition_is_announced_then_active_then_over(code, name, ends_at, is_end_shown):
    bench = in_fs(conditions((code, 300, 100)))
    announced, active = f"{name}:announced", f"{name}:active"
    over = f"{name}:over" if is_end_shown else ""
    assert bench.around(max_safe_at(300 - 10 * 20), shown, kmh=72) == ("", announced)
    assert bench.around(max_safe_at(300), shown) == (announced, active)
    assert bench.around(min_safe_at(ends_at), shown) == (active, over)
    bench.run_to(min_safe_at(500) + 0.1)
    assert bench.around_time(bench.now + 5 * SECOND, shown) == (over, "")


@pytest.mark.clause("5.18.4")
def test_a_non_stopping_area_is_shown_while_the_service_brake_would_stop_the_train_in_it():
    # At 10 m/s the service brake needs 50 m, after 40 m of build-up.
    bench = in_fs(conditions((NON_STOPPING, 300, 100)))
    announced, active = "non_stopping_area:announced", "non_stopping_area:active"
    assert bench.around(max_safe_at(300 - 90), shown) == ("", announced)
    bench.at_speed(18)
    assert shown(bench) == ""
    assert bench.around(max_safe_at(300), shown) == (announced, active)
    assert bench.around(min_safe_at(400 + 100 - 90), shown) == (active, "")


@pytest.mark.clause("5.18.5")
def test_a_radio_hole_is_shown_from_the_front_end_to_the_rear_end():
    bench = in_fs(conditions((RADIO_HOLE, 100, 100)))
    assert bench.around(max_safe_at(100), shown) == ("", "radio_hole:active")
    assert orders(bench) == []
    assert bench.around(min_safe_at(300), shown) == ("radio_hole:active", "")


@pytest.mark.clause("5.18.8")
def test_on_request_the_closest_tunnel_stopping_area_within_reach_is_shown():
    # At 10 m/s the permitted limit lies 130 m before the end of an area.
    bench = in_fs(conditions((TUNNEL, 100, 200), (TUNNEL, 500, 200)))
    announced, active = "tunnel_stopping_area:announced", "tunnel_stopping_area:active"
    assert shown(bench) == ""
    bench.press("tunnel_stopping_areas")
    assert bench.display.tunnel_stopping_distance_m == pytest.approx(97, abs=0.01)
    assert bench.around(estimated_at(100), shown) == (announced, active)
    assert bench.display.tunnel_stopping_distance_m is None
    assert bench.around(estimated_at(170), shown) == (active, announced)


@pytest.mark.clause("5.18.9")
def test_the_horn_is_asked_for_four_seconds_ahead_and_to_the_end_of_its_area():
    bench = in_fs(conditions((HORN, 200, 50)))
    assert bench.around(estimated_at(200 - 4 * 20), shown, kmh=72) == ("", "sound_horn:active")
    assert bench.around(estimated_at(250), shown, kmh=18) == ("sound_horn:active", "")


@pytest.mark.clause("5.18.10", "3.7.3.1")
def test_a_change_of_traction_system_replaces_the_stored_one():
    bench = in_fs(packet(39, D_TRACTION=150, M_VOLTAGE=2, NID_CTRACTION=1))
    bench.rbc(24, packet(39, D_TRACTION=300, M_VOLTAGE=1, NID_CTRACTION=1))
    announced, active = "traction_change:announced", "traction_change:active"
    assert bench.around(max_safe_at(300), shown) == (announced, active)
    assert [(order.kind, order.value) for order in orders(bench)] == [("traction_change", 1)]
    bench.run_to(min_safe_at(400) + 0.1)
    assert bench.around_time(bench.now + 5 * SECOND, shown) == (active, "")


@pytest.mark.clause("3.12.1.5", "5.20")
def test_the_train_is_told_the_distances_from_the_ends_that_count():
    # The max safe front end is at 15.15 m, and the min safe one at -9.15 m.
    platform = {"D_TRACKCOND": 70, "L_TRACKCOND": 200, "M_PLATFORM": 4, "Q_PLATFORM": 0}
    bench = in_fs(
        conditions((PANTOGRAPH, 50, 100), (AIR_TIGHTNESS, 10, 100)),
        packet(69, Q_TRACKINIT=0, elements=[platform]),
        packet(40, D_CURRENT=80, M_CURRENT=90),
    )
    told = {order.kind: (order.to_start_m, order.to_end_m, order.value) for order in orders(bench)}
    assert told == {
        "lower_pantograph": pytest.approx((34.85, 159.15, None), abs=0.01),
        "air_tightness": pytest.approx((44.85, 269.15, None), abs=0.01),
        "platform": pytest.approx((54.85, 279.15, 4), abs=0.01),
        "current_change": pytest.approx((64.85, None, 90), abs=0.01),
    }
    assert shown(bench) == "lower_pantograph:announced air_tightness:announced"


@pytest.mark.clause("3.7.3.1", "3.7.3.2", "A.3.4")
@pytest.mark.parametrize(
    ("number", "given", "expected"),
    [
        (24, conditions((RADIO_HOLE, 80, 10)), "air_tightness:announced"),
        (24, packet(68, Q_TRACKINIT=1, D_TRACKINIT=80), "air_tightness:announced"),
        (3, authority(80), "air_tightness:announced"),
        (
            24,
            packet(69, Q_TRACKINIT=1, D_TRACKINIT=0),
            "air_tightness:announced neutral_section:announced",
        ),
    ],
)
def test_what_takes_stored_conditions_away_beyond_a_place(number, given, expected):
    bench = in_fs(conditions((AIR_TIGHTNESS, 50, 20), (NEUTRAL_SECTION, 50, 20)))
    bench.rbc(number, given)
    assert shown(bench) == expected


@pytest.mark.clause("A.3.5")
def test_neither_rolling_back_nor_a_repetition_takes_an_indication_back():
    given = conditions((PANTOGRAPH, 100, 100))
    bench = in_fs(given, packets.national(d_nvroll=None))
    bench.run_to(max_safe_at(101))
    bench.run_to(150)
    bench.rbc(24, given)
    assert shown(bench) == "lower_pantograph:active"


def test_the_eoa_stays_on_the_display_as_a_condition_is_left_behind():
    bench = in_fs(conditions((AIR_TIGHTNESS, 300, 100)))
    bench.outputs[Display].clear()
    bench.run_to(800, 72)
    assert None not in {each.eoa_distance_m for each in bench.outputs[Display]}
