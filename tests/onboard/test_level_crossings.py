import pytest

from tests.support import packets
from tests.support.packets import authority, packet
from tests.support.supervision import (
    SupervisionBench,
    estimated_at,
    max_safe_at,
    min_safe_at,
    mode,
)

pytestmark = pytest.mark.clause("3.12.5", "5.16.1")


def crossing(start=400, identity=1, stopping_area=None, *, is_protected=False):
    """20 m long, and to be passed at 20 km/h."""
    stop = {"Q_STOPLX": stopping_area is not None, "L_STOPLX": stopping_area}
    return packet(
        88, NID_LX=identity, D_LX=start, L_LX=20, Q_LXSTATUS=not is_protected, V_LX=4, **stop
    )


def in_fs(*content):
    return SupervisionBench().in_fs(*content)


def end(bench):
    """The supervised one, from the LRBG."""
    return round(bench.display.eoa_distance_m + bench.metres - 100)


def is_shown(bench):
    return bench.display.level_crossing_unprotected


def state(bench):
    return bench.permitted_kmh, is_shown(bench)


# The permitted limit at 20 km/h: the two build-up times are 3 s and 4 s, and the driver has 4 s.
PERMITTED_BEFORE_M = (20 / 3.6) ** 2 / 2 + 20 / 3.6 * 11


def test_it_is_an_end_with_no_release_speed_and_is_shown_once_it_is_the_displayed_target():
    bench = in_fs(authority(1000, danger_point=100, release=8), crossing())
    bench.run_to(max_safe_at(400 - 250) - 0.1)
    assert (bench.shown.monitoring, is_shown(bench)) == ("CSM", False)
    bench.wait(0.2)
    assert (bench.shown.target_mps, bench.shown.release_mps, is_shown(bench)) == (0, None, True)


def test_each_crossing_is_replaced_by_its_identity_alone():
    bench = in_fs(crossing(200))
    bench.rbc(24, crossing(900, identity=2))
    assert (end(bench), is_shown(bench)) == (200, True)
    bench.rbc(24, crossing(200, is_protected=True))
    assert (end(bench), is_shown(bench)) == (900, False)


@pytest.mark.clause("5.16.2", "3.11.9")
def test_a_stop_inside_the_stopping_area_lets_the_train_cross_at_the_crossings_speed():
    bench = in_fs(crossing(stopping_area=60))
    for metres, expected in ((339.9, 400), (340.1, 5000)):
        bench.run_to(estimated_at(metres), kmh=15)
        assert end(bench) == 400
        bench.stop()
        assert end(bench) == expected
    assert state(bench) == (20, True)
    assert bench.around(min_safe_at(420), state, kmh=20) == ((20, True), (160, False))


@pytest.mark.clause("5.16.2")
def test_a_train_that_does_not_stop_as_it_must_is_tripped():
    assert in_fs(crossing(100, stopping_area=60)).around(min_safe_at(100), mode) == ("FS", "TR")


@pytest.mark.clause("5.16.3", "3.11.9", "3.13.9.3.5.11")
def test_with_no_stop_its_speed_takes_over_where_the_permitted_speed_has_fallen_to_it():
    bench = in_fs(crossing())
    bench.run_to(max_safe_at(400 - PERMITTED_BEFORE_M) - 0.1, kmh=20)
    assert (end(bench), bench.permitted_kmh) == (400, pytest.approx(20, abs=0.1))
    bench.wait(0.1)
    assert (end(bench), bench.permitted_kmh, bench.shown.monitoring) == (5000, 20, "CSM")


@pytest.mark.clause("5.16.3")
def test_an_earlier_end_neither_shows_the_crossing_nor_starts_its_speed():
    bench = in_fs(crossing(), packets.mode_profile(150, 500, acknowledgement=0))
    bench.run_to(max_safe_at(140), kmh=10)
    assert (bench.shown.target_mps, is_shown(bench)) == (0, False)
    bench.run_to(max_safe_at(160), kmh=10)
    assert (bench.mode, end(bench), bench.permitted_kmh) == ("OS", 400, 30)


@pytest.mark.clause("A.3.5")
def test_a_repetition_does_not_stop_the_train_again_on_the_crossing_or_after_it():
    given = crossing(100, stopping_area=100)
    bench = in_fs(given)
    bench.stop()
    for metres, kmh in ((110, 20), (125, 160)):
        bench.run_to(min_safe_at(metres), kmh=20)
        bench.rbc(24, given)
        assert (bench.mode, bench.permitted_kmh) == ("FS", kmh)


def test_one_that_was_passed_in_sr_does_not_trip_the_train_in_fs():
    bench = SupervisionBench().in_sr()
    bench.group(1, 100)
    bench.rbc(24, crossing(20, stopping_area=10))
    bench.run_to(200)
    bench.give_authority()
    bench.step()
    assert (bench.mode, end(bench)) == ("FS", 5000)
