import pytest

from onboard.train_data import GammaBrakes
from tests.support import packets
from tests.support.kernel import KernelBench

pytestmark = pytest.mark.clause("3.13.10")
GAMMA = GammaBrakes(((0, 1),), ((0, 1),), 3, 4, ((0, 1),), ((0, 1),))


def at_100_kmh(*content, **train):
    return KernelBench(**train).in_fs(packets.speeds((0, 100)), *content, length=20_000)


@pytest.mark.parametrize(
    ("kmh", "status", "brakes"),
    [
        (100, "normal", None),
        (100.1, "overspeed", None),
        (103.9, "overspeed", None),
        (104.1, "warning", None),
        (105.4, "warning", None),
        (105.6, "intervention", "service"),
        (107.4, "intervention", "service"),
        (107.6, "intervention", "emergency"),
    ],
)
def test_ceiling_limits(kmh, status, brakes):
    bench = at_100_kmh()
    bench.at_speed(kmh)
    assert (bench.shown.monitoring, bench.shown.status, bench.brakes) == ("CSM", status, brakes)


def test_the_service_brake_holds_through_overspeed_and_releases_only_at_the_permitted_speed():
    bench = at_100_kmh()
    for kmh in [106] * 50 + [105.4, 105.6] * 10 + [104, 102, 100.1]:
        bench.at_speed(kmh)
        bench.step()
        assert (bench.shown.status, bench.brakes) == ("intervention", "service")
    bench.at_speed(100)
    assert (bench.shown.status, bench.brakes) == ("normal", None)


@pytest.mark.parametrize(("permission", "at_permitted"), [(False, "emergency"), (True, None)])
def test_the_emergency_brake_releases_as_the_national_value_says(permission, at_permitted):
    bench = at_100_kmh(packets.national(q_nvemrrls=permission))
    bench.at_speed(110)
    bench.at_speed(99)
    assert bench.brakes == at_permitted
    bench.stop()
    assert bench.brakes is None


def test_with_no_service_brake_the_emergency_brake_stands_in_and_releases_like_it():
    bench = at_100_kmh(service_brake_interface=False)
    bench.at_speed(106)
    assert bench.brakes == "emergency"
    bench.at_speed(100)
    assert bench.brakes is None


@pytest.mark.clause("3.13.9", "3.14.1")
def test_statuses_change_at_the_limits_of_an_eoa():
    # At 20 m/s the SBD lies 200 m before it, the SBI 80 m, W 40 m, P 80 m and I 180 m further.
    bench = KernelBench(gamma=GAMMA).in_fs(packets.authority(2000, danger_point=1000))
    eoa = 2100
    steps = [(540, "normal", "indication"), (360, "indication", "overspeed")]
    for distance, before, after in [
        *steps,
        (320, "overspeed", "warning"),
        (280, "warning", "intervention"),
    ]:
        bench.run_to(eoa - distance - 0.1, kmh=72)
        assert bench.shown.status == before
        bench.run_to(eoa - distance + 0.1, kmh=72)
        assert bench.shown.status == after
    assert (bench.shown.monitoring, bench.brakes) == ("TSM", "service")
    assert (bench.shown.target_mps, bench.shown.target_distance_m) == (
        0,
        pytest.approx(279.9, abs=0.01),
    )


def test_the_svl_is_supervised_with_the_max_safe_front_end():
    # EBI: 200 m of braking and 60 m of build-up. The max safe front is 12 m and 5 % ahead.
    bench = KernelBench(gamma=GAMMA).in_fs(packets.authority(2000))
    reached_at = 100 + (2000 - 260 - 12) / 1.05
    bench.run_to(reached_at - 0.1, kmh=72)
    assert bench.brakes == "service"
    bench.run_to(reached_at + 0.1, kmh=72)
    assert bench.brakes == "emergency"


def test_traction_is_cut_off_at_the_warning_limit_of_a_target():
    bench = KernelBench(gamma=GAMMA, traction_cut_off_interface=True)
    bench.in_fs(packets.authority(2000, danger_point=1000))
    for distance, is_cut in ((321, False), (319, True)):
        bench.run_to(2100 - distance, kmh=72)
        assert bench.command.traction_cut_off == is_cut


def test_release_speed_monitoring():
    bench = KernelBench(gamma=GAMMA).in_fs(packets.authority(1000, danger_point=200, release=4))
    bench.run_to(1095, kmh=20)
    assert (bench.shown.monitoring, bench.shown.status, bench.brakes) == ("RSM", "indication", None)
    assert bench.shown.release_mps == pytest.approx(20 / 3.6)
    for kmh, brakes in ((20.1, "emergency"), (5, "emergency"), (0, None)):
        bench.at_speed(kmh)
        assert bench.brakes == brakes


def test_a_longer_authority_ends_target_speed_monitoring_and_its_brake():
    bench = KernelBench(gamma=GAMMA).in_fs(packets.authority(2000, danger_point=1000))
    bench.run_to(1830, kmh=72)
    assert bench.brakes == "service"
    bench.give_authority(length=9000)
    assert (bench.shown.monitoring, bench.shown.status, bench.brakes) == ("CSM", "normal", None)


def test_a_restriction_below_the_release_speed_is_still_braked_for():
    content = (
        packets.speeds((0, 100), (500, 20)),
        packets.authority(5000, danger_point=0, release=8),
    )
    bench = KernelBench(gamma=GAMMA).in_fs(*content)
    bench.run_to(540, kmh=35)
    assert (bench.shown.monitoring, bench.brakes) == ("TSM", "emergency")


@pytest.mark.clause("3.13.7", "3.11.3")
@pytest.mark.parametrize(("q_front", "delay_m"), [(0, 200), (1, 0)])
def test_a_speed_increase_waits_for_the_min_safe_end(q_front, delay_m):
    bench = KernelBench(length_m=200).in_fs(packets.speeds((0, 60), (500, 120), front=q_front))
    clear_at = 100 + (500 + delay_m + 12) / 0.95
    for metres, kmh in ((clear_at - 0.1, 60), (clear_at + 0.1, 120)):
        bench.run_to(metres)
        assert bench.shown.permitted_mps == pytest.approx(kmh / 3.6)


@pytest.mark.clause("3.11.8", "3.11.7")
def test_the_train_and_the_mode_limit_the_speed():
    assert KernelBench(max_kmh=90).in_fs().shown.permitted_mps == pytest.approx(25)
    assert KernelBench().in_sr().shown.permitted_mps == pytest.approx(40 / 3.6)
