import pytest

from onboard.train_data import TractionSystem
from tests.support.packets import authority, packet
from tests.support.supervision import SupervisionBench, min_safe_at, mode

pytestmark = pytest.mark.clause("3.12.2")
TRAIN = {
    "loading_gauge": "GB",
    "axle_load_category": "C2",
    "traction_systems": (TractionSystem(1, 7), TractionSystem(3, 9)),
}


def gauge(accepted, at=300):
    return {"D_SUITABILITY": at, "Q_SUITABILITY": 0, "M_LINEGAUGE": accepted}


def axle_load(category, at=300):
    return {"D_SUITABILITY": at, "Q_SUITABILITY": 1, "M_AXLELOADCAT": category}


def traction(voltage, country=None, at=300):
    return {"D_SUITABILITY": at, "Q_SUITABILITY": 2, "M_VOLTAGE": voltage, "NID_CTRACTION": country}


def route(*elements):
    return packet(70, Q_TRACKINIT=0, elements=list(elements))


def in_fs(*content):
    return SupervisionBench(**TRAIN).in_fs(*content)


def end(bench):
    """The supervised one, from the LRBG."""
    return round(bench.display.eoa_distance_m + bench.metres - 100)


def reasons(bench):
    prefix = "Route unsuitable: "
    return {text.removeprefix(prefix) for text in bench.display.texts if text.startswith(prefix)}


@pytest.mark.parametrize(
    ("element", "expected"),
    [
        (gauge(0b0100), set()),
        (gauge(0b1011), {"loading gauge"}),
        (axle_load(4), set()),
        (axle_load(3), {"axle load"}),
        (traction(3, 9), set()),
        (traction(3, 7), {"traction system"}),
        (traction(0), {"traction system"}),
    ],
)
def test_the_route_is_compared_with_the_train_data_and_the_driver_told(element, expected):
    bench = in_fs(route(element))
    assert (end(bench), reasons(bench)) == (300 if expected else 5000, expected)


def test_the_closest_unsuitability_is_an_end_with_no_release_speed_that_trips():
    bench = in_fs(
        authority(400, danger_point=100, release=8), route(gauge(1, 200), axle_load(0, 50))
    )
    assert reasons(bench) == {"loading gauge", "axle load"}
    assert (bench.shown.target_distance_m, bench.shown.release_mps) == (
        pytest.approx(200 - 15.15, abs=0.01),
        None,
    )
    assert bench.around(min_safe_at(200), mode) == ("FS", "TR")


@pytest.mark.clause("3.7.3.1", "3.7.3.2")
def test_each_kind_replaces_its_own_and_the_initial_state_clears_all():
    bench = in_fs(route(gauge(1, 200), axle_load(0, 50)))
    bench.rbc(24, route(gauge(0b0100, 900)))
    assert (end(bench), reasons(bench)) == (250, {"axle load"})
    bench.rbc(24, packet(70, Q_TRACKINIT=1, D_TRACKINIT=240))
    assert (end(bench), reasons(bench)) == (5000, set())


@pytest.mark.clause("A.3.4")
def test_an_unsuitability_beyond_a_shortened_authority_is_forgotten():
    bench = in_fs(route(gauge(1, 900)))
    bench.give_authority(length=800)
    bench.give_authority()
    assert (end(bench), reasons(bench)) == (5000, set())


@pytest.mark.clause("3.7.2.2")
def test_an_loa_does_not_hide_an_unsuitability_just_beyond_it():
    bench = in_fs(authority(200, V_EMA=32), route(gauge(1, 210)))
    assert (bench.shown.monitoring, bench.shown.target_mps) == ("TSM", 0)
