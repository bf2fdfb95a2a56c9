import pytest

from etcs.signals import Controller
from tests.support import packets
from tests.support.packets import packet
from tests.support.supervision import SupervisionBench, brakes, estimated_at

pytestmark = pytest.mark.clause("3.15.4", "5.13")


def area(start=50, length=50):
    return packet(138, D_STARTREVERSE=start, L_REVERSEAREA=length)


def limits(distance=80, kmh=30):
    return packet(139, D_REVERSE=distance, V_REVERSE=kmh // 5)


def standing_at(metres, *content, direction=Controller.BACKWARD):
    bench = SupervisionBench().in_fs(area(), limits(), *content)
    bench.run_to(estimated_at(metres))
    bench.stop()
    bench.switch(direction=direction)
    return bench


def in_rv():
    bench = standing_at(70)
    bench.acknowledge()
    assert bench.mode == "RV"
    return bench


def offer(bench):
    return bench.display.reversing_permitted, bench.display.acknowledgement


@pytest.mark.parametrize(
    ("metres", "direction", "expected"),
    [
        (49.9, Controller.BACKWARD, (False, None)),
        (50.1, Controller.BACKWARD, (True, "RV")),
        (99.9, Controller.BACKWARD, (True, "RV")),
        (100.1, Controller.BACKWARD, (False, None)),
        (70, Controller.NEUTRAL, (True, None)),
        (70, Controller.FORWARD, (True, None)),
    ],
)
def test_it_is_offered_at_standstill_in_the_area_with_the_controller_backward(
    metres, direction, expected
):
    assert offer(standing_at(metres, direction=direction)) == expected


@pytest.mark.parametrize("obstacle", ["moving", "controller", "outside"])
def test_an_acknowledgement_that_comes_at_the_wrong_time_is_not_kept(obstacle):
    bench = standing_at(49 if obstacle == "outside" else 70)
    if obstacle == "moving":
        bench.at_speed(-1)
    elif obstacle == "controller":
        bench.switch(direction=Controller.NEUTRAL)
    assert bench.display.acknowledgement is None
    bench.acknowledge()
    bench.run_to(bench.metres + 1.5, kmh=5)
    bench.stop()
    bench.switch(direction=Controller.BACKWARD)
    assert (bench.mode, offer(bench)) == ("FS", (True, "RV"))


@pytest.mark.clause("A.3.5")
def test_rolling_back_into_the_area_does_not_open_it_again():
    bench = standing_at(100.5)
    bench.run_to(estimated_at(99.5), kmh=5)
    bench.stop()
    assert offer(bench) == (False, None)


@pytest.mark.clause("3.7.3.1")
def test_a_new_area_replaces_the_stored_one():
    bench = standing_at(70)
    bench.rbc(24, area(200), limits())
    assert offer(bench) == (False, None)


@pytest.mark.clause("3.15.4.2.1", "A.3.4")
def test_a_shortened_area_keeps_its_reference():
    bench = standing_at(60)
    bench.rbc(3, packets.authority(80))
    bench.acknowledge()
    assert bench.display.reversing_distance_m == pytest.approx(40)


@pytest.mark.clause("4.4.18", "3.11.7")
def test_the_emergency_brake_stands_in_at_the_sbi_of_the_reversing_speed():
    bench = in_rv()
    assert bench.permitted_kmh == 30
    for kmh, expected in ((35.4, None), (35.6, "emergency"), (30.1, "emergency"), (30, None)):
        bench.at_speed(-kmh)
        assert bench.brakes == expected


@pytest.mark.clause("4.4.18", "3.14.1.7.1")
def test_beyond_the_distance_every_further_movement_is_braked():
    bench = in_rv()
    bench.run_to(estimated_at(20.1), kmh=30)
    assert (bench.brakes, bench.display.reversing_distance_m) == (
        None,
        pytest.approx(0.1, abs=0.01),
    )
    for metres in (19.9, 19.8):
        bench.run_to(estimated_at(metres), kmh=5)
        bench.stop()
        assert bench.brakes == "emergency"
        bench.acknowledge()
        assert bench.brakes is None


@pytest.mark.clause("4.4.18")
def test_the_distance_is_also_supervised_while_the_train_is_braked_for_rolling_away():
    bench = in_rv()
    bench.switch(direction=Controller.NEUTRAL)
    results = []
    for metres in (20.1, 19.9):
        bench.run_to(estimated_at(metres), kmh=30)
        results.append(bench.brakes)
    assert results == ["service", "emergency"]


@pytest.mark.clause("3.14.1.7.1", "3.15.4.3")
@pytest.mark.parametrize(
    ("given", "remaining"),
    [([limits(120, 40)], 30), ([area(0, 30), limits(80, 40)], 60), ([limits(32767, 40)], None)],
)
def test_new_parameters_apply_at_once_and_release_the_brake(given, remaining):
    bench = in_rv()
    bench.run_to(estimated_at(10), kmh=30)
    assert bench.brakes == "emergency"
    bench.rbc(24, *given)
    assert (bench.brakes, bench.permitted_kmh) == (None, 40)
    assert bench.display.reversing_distance_m == pytest.approx(remaining, abs=0.01)


@pytest.mark.clause("4.4.18", "3.14.3")
def test_in_rv_it_is_the_forward_movement_that_is_braked():
    bench = in_rv()
    bench.switch(direction=Controller.FORWARD)
    assert bench.around(bench.metres + 2, brakes, kmh=5) == (None, "service")
