"""Roll away protection, reverse movement protection and standstill supervision."""

import pytest

from etcs.signals import Controller
from tests.support import packets
from tests.support.supervision import SupervisionBench, brakes

pytestmark = pytest.mark.clause("3.14.1")


def standing(direction, *content, **train):
    bench = SupervisionBench(**train).in_fs(*content)
    bench.run_to(130)
    bench.stop()
    bench.switch(direction=direction)
    return bench


def brakes_around(bench, metres):
    """5 cm before a movement of that length is complete, and 5 cm after."""
    start, results = bench.metres, []
    for length in (abs(metres) - 0.05, abs(metres) + 0.05):
        bench.run_to(start + length * metres / abs(metres), kmh=5)
        results.append(bench.brakes)
    return results


@pytest.mark.clause("3.14.2", "3.14.3")
@pytest.mark.parametrize(
    ("direction", "metres", "reason"),
    [
        (Controller.NEUTRAL, 2, "roll away protection"),
        (Controller.BACKWARD, 2, "roll away protection"),
        (Controller.FORWARD, -2, "reverse movement protection"),
        (Controller.BACKWARD, -2, "reverse movement protection"),
    ],
)
def test_a_forbidden_movement_is_braked_after_the_national_distance(direction, metres, reason):
    bench = standing(direction)
    assert brakes_around(bench, metres) == [None, "service"]
    assert bench.command.reason == reason
    assert reason.capitalize() in bench.display.texts


@pytest.mark.clause("3.14.1.5", "3.14.1.8", "3.14.2.7", "3.14.3.5")
@pytest.mark.parametrize("metres", [5, -5])
def test_it_is_released_by_an_acknowledgement_at_standstill_and_then_counts_anew(metres):
    bench = standing(Controller.NEUTRAL, packets.national(d_nvroll=5))
    bench.run_to(bench.metres + 1.5 * metres)
    bench.acknowledge()
    assert (bench.brakes, bench.display.acknowledgement) == ("service", None)
    bench.stop()
    assert (bench.brakes, bench.display.acknowledgement) == ("service", "brake")
    bench.acknowledge()
    assert brakes_around(bench, metres) == [None, "service"]


@pytest.mark.clause("3.14.3")
def test_small_movements_backward_add_up_from_the_furthest_place():
    bench = standing(Controller.FORWARD)
    bench.run_to(150)
    bench.run_to(148.5, kmh=5)
    bench.stop()
    bench.run_to(149, kmh=5)
    assert brakes_around(bench, -1) == [None, "service"]


@pytest.mark.clause("3.14.2")
def test_an_infinite_distance_switches_the_protection_off():
    bench = standing(Controller.NEUTRAL, packets.national(d_nvroll=None))
    bench.run_to(300)
    assert bench.brakes is None


@pytest.mark.clause("3.14.2")
def test_with_no_service_brake_interface_the_emergency_brake_protects():
    bench = standing(Controller.NEUTRAL, service_brake_interface=False)
    assert bench.around(bench.metres + 2, brakes) == (None, "emergency")


@pytest.mark.clause("3.14.3.6")
def test_balises_that_are_read_while_rolling_back_are_ignored():
    bench = standing(Controller.FORWARD)
    bench.run_to(150)
    bench.group(2, 140, packets.national(v_nvstff=20), order=(1, 0))
    assert bench.position.lrbg == packets.COUNTRY << 14 | 1


@pytest.mark.clause("3.14.4")
@pytest.mark.parametrize("metres", [2, -2])
def test_in_stand_by_any_movement_is_braked(metres):
    bench = SupervisionBench().power_up()
    for _ in range(2):
        assert brakes_around(bench, metres) == [None, "service"]
        assert "Standstill supervision" in bench.display.texts
        bench.stop()
        bench.acknowledge()
        assert (bench.brakes, bench.display.texts) == (None, ())
