import pytest

from etcs.component import Tick
from etcs.signals import BrakeCommand, BrakeLines, DeskSwitches
from onboard.tiu import TrainInterface
from tests.support import packets, reference
from tests.support.kernel import KernelBench
from tests.support.runs import cli


@pytest.mark.clause("4.6.2")
def test_the_table_is_the_reference_table():
    assert (
        cli("modes", "table", "--csv").stdout == reference.path("mode_transitions.csv").read_text()
    )


@pytest.mark.clause("4.4.4", "4.10")
def test_no_power_brakes_and_leaves_the_position_invalid():
    bench = KernelBench().in_fs()
    bench.stop()
    bench.switch(powered=False)
    assert (bench.last_change, bench.brakes) == (("FS", "NP", 29), "emergency")
    bench.open_session()
    assert bench.messages(157)[-1]["Q_STATUS"] == 0
    assert (bench.mode, bench.brakes, bench.position.lrbg) == ("SB", None, None)


def test_cycles_before_the_first_train_inputs_do_not_brake():
    bench = KernelBench()
    for _ in range(19):
        bench.step()
    bench.switch(powered=True)
    assert bench.mode == "SB" and set(bench.outputs[BrakeCommand]) == {BrakeCommand()}


@pytest.mark.clause("4.4.4")
def test_power_that_is_off_from_the_start_or_never_reported_brakes():
    off, unheard = KernelBench(), KernelBench()
    off.switch(powered=False)
    unheard.step(2_000_000)
    assert off.command.reason == unheard.command.reason == "no power"


@pytest.mark.clause("4.4.5")
def test_odometry_silent_for_over_a_second_is_a_system_failure():
    bench = KernelBench().in_fs()
    bench.pass_time(1_000_000)
    assert (bench.mode, bench.brakes) == ("FS", None)
    bench.pass_time(1_000)
    assert (bench.last_change, bench.brakes) == (("FS", "SF", 13), "emergency")
    bench.stop()
    bench.wait(5)
    assert (bench.mode, bench.brakes) == ("SF", "emergency")


@pytest.mark.clause("4.4.3", "4.6.1")
def test_isolation_wins_over_everything_and_has_no_way_out():
    bench = KernelBench().in_fs()
    bench.switch(isolated=True, powered=False)
    assert (bench.last_change, bench.brakes) == (("FS", "IS", 1), None)
    bench.switch(isolated=False, powered=True)
    assert bench.mode == "IS"


@pytest.mark.clause("4.4.13", "4.4.14", "5.11", "3.13.10")
def test_passing_the_eoa_trips_and_the_trip_procedure_leads_back_to_fs():
    bench = KernelBench().in_fs(length=200)
    passed_at = 100 + (200 + 12) / 0.95
    bench.run_to(passed_at - 0.1)
    assert bench.mode == "FS"
    bench.run_to(passed_at + 0.1)
    bench.acknowledge()
    assert (bench.last_change, bench.brakes) == (("FS", "TR", 16), "emergency")
    bench.stop()
    bench.acknowledge()
    assert (bench.last_change, bench.brakes) == (("TR", "PT", 7), None)
    bench.give_authority()
    assert bench.mode == "PT"
    bench.rbc(6)
    bench.press("main")
    bench.press("start")
    bench.give_authority()
    assert bench.last_change == ("PT", "FS", 31)


@pytest.mark.clause("4.4.11")
def test_sr_is_tripped_beyond_its_distance_and_by_a_stop_balise():
    far = KernelBench().in_sr(distance=300)
    far.run_to(299.9)
    assert far.mode == "SR"
    far.run_to(300.1)
    assert far.last_change == ("SR", "TR", 42)
    stopped = KernelBench().in_sr()
    stopped.group(1, 100, packets.packet(137, Q_SRSTOP=0))
    assert stopped.last_change == ("SR", "TR", 54)


@pytest.mark.clause("3.10.1", "3.10.2")
def test_an_unconditional_emergency_stop_trips_at_once_and_is_acknowledged():
    bench = KernelBench().in_fs()
    bench.rbc(16, NID_EM=3)
    (answer,) = bench.messages(147)
    assert (bench.last_change, answer["NID_EM"], answer["Q_EMERGENCYSTOP"]) == (
        ("FS", "TR", 20),
        3,
        2,
    )


@pytest.mark.clause("3.10.2", "3.10.3")
@pytest.mark.parametrize(
    ("stop_at", "outcome", "eoa"), [(2000, 0, 2000), (6000, 1, 5000), (400, 3, 5000)]
)
def test_a_conditional_emergency_stop(stop_at, outcome, eoa):
    bench = KernelBench().in_fs()
    bench.run_to(600)
    bench.rbc(15, NID_EM=1, Q_SCALE=1, D_REF=0, Q_DIR=1, D_EMERGENCYSTOP=stop_at)
    assert bench.messages(147)[-1]["Q_EMERGENCYSTOP"] == outcome
    bench.give_authority(length=9000)
    assert bench.position.eoa_m == pytest.approx(9000 if outcome == 3 else eoa)
    bench.rbc(18, NID_EM=1)
    bench.give_authority(length=9000)
    assert bench.position.eoa_m == pytest.approx(9000)


@pytest.mark.clause("5.9", "4.4.12", "3.12.4")
def test_on_sight_is_offered_in_its_rectangle_and_left_with_the_min_safe_front_end():
    bench = KernelBench().in_fs(packets.mode_profile(1000, 300, acknowledgement=200))
    bench.run_to(899, kmh=25)
    assert bench.display.acknowledgement is None
    bench.run_to(910, kmh=35)
    assert bench.display.acknowledgement is None
    bench.at_speed(25)
    bench.acknowledge()
    assert bench.last_change == ("FS", "OS", 15)
    assert bench.shown.permitted_mps == pytest.approx(30 / 3.6)
    left_at = 100 + (1300 + 12) / 0.95
    bench.run_to(left_at - 0.1, kmh=25)
    assert (bench.mode, bench.brakes) == ("OS", None)
    bench.run_to(left_at + 0.1, kmh=25)
    assert bench.last_change == ("OS", "FS", 31)


@pytest.mark.clause("5.9")
def test_an_acknowledgement_not_given_in_five_seconds_brakes_until_it_is_given():
    bench = KernelBench().in_fs()
    bench.at_speed(20)
    bench.give_authority(packets.mode_profile(0, 1000))
    assert bench.last_change == ("FS", "OS", 40)
    bench.wait(4.9)
    assert bench.brakes is None
    bench.wait(0.1)
    assert bench.brakes == "service"
    bench.stop()
    bench.wait(10)
    assert bench.brakes == "service"
    bench.acknowledge()
    assert (bench.mode, bench.brakes) == ("OS", None)


def test_the_train_interface_brakes_when_the_kernel_falls_silent_unless_isolated():
    tiu = TrainInterface()
    assert tiu.step(0, BrakeCommand()) == []
    assert tiu.step(tiu.due, Tick()) == [BrakeLines(emergency=True, reason="kernel silent")]
    assert BrakeLines() in tiu.step(2_000_000, DeskSwitches(isolated=True))
