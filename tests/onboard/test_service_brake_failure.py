import pytest

from etcs.signals import Controller
from etcs.units import SECOND
from tests.support.supervision import SupervisionBench, brakes

pytestmark = pytest.mark.clause("3.14.1.2")


def braked_for_rolling_away(check_s):
    bench = SupervisionBench(service_brake_check_s=check_s).in_fs()
    bench.switch(direction=Controller.NEUTRAL)
    bench.step(110_000)
    assert bench.brakes == "service"
    return bench


def test_the_emergency_brake_follows_a_service_brake_that_has_no_effect_and_holds_to_standstill():
    bench = braked_for_rolling_away(check_s=6)
    assert bench.around_time(bench.now + 6 * SECOND, brakes) == ("service", "emergency")
    bench.at_speed(10)
    assert (bench.brakes, bench.command.reason) == ("emergency", "service brake failed")
    bench.stop()
    assert bench.brakes == "service"


def test_a_train_that_gains_speed_until_its_brake_is_built_up_is_left_to_that_brake():
    bench = braked_for_rolling_away(check_s=6)
    for kmh in (37, 38, 39, 40, 39.5, 38.5, 37.5, 36.5, 35.5):
        bench.at_speed(kmh)
        bench.wait(1)
        assert bench.brakes == "service"


def test_by_default_the_effect_is_not_checked():
    bench = braked_for_rolling_away(check_s=None)
    bench.wait(10)
    assert bench.brakes == "service"
