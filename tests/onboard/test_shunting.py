import pytest

from etcs.signals import Cab, Controller
from tests.support import packets
from tests.support.modes import in_mode

DANGER = packets.packet(132, Q_ASPECT=0)


@pytest.mark.clause("4.4.8", "3.11.7")
def test_shunting_is_limited_to_its_speed_and_may_go_either_way():
    bench = in_mode("SH", "1")
    assert bench.shown.permitted_mps == pytest.approx(30 / 3.6)
    bench.switch(direction=Controller.BACKWARD)
    bench.run(-50)
    assert bench.brakes is None
    bench.at_speed(-38)
    assert bench.brakes == "emergency"


@pytest.mark.clause("5.6", "5.5")
def test_in_level_2_the_rbc_is_asked_and_the_mission_ends():
    bench = in_mode("FS")
    bench.select("shunting")
    assert (bench.mode, bench.display.window.waiting) == ("FS", True)
    bench.answer_shunting_request(packets.listed_groups(49, 2))
    assert bench.messages(150)[-1].packet(0)["M_MODE"] == 3
    bench.pass_group()
    assert bench.mode == "SH"
    bench.pass_group()
    assert bench.last_change == ("SH", "TR", 52)


@pytest.mark.clause("5.6")
def test_a_refusal_leaves_the_mode_and_tells_the_driver():
    bench = in_mode("FS")
    bench.select("shunting")
    bench.answer_shunting_request(number=27)
    assert (bench.mode, bench.display.window.waiting) == ("FS", False)
    assert "Shunting refused" in bench.display.texts


@pytest.mark.clause("5.6")
def test_a_grant_that_answers_no_request_is_rejected():
    bench = in_mode("FS")
    bench.rbc(28, T_TRAIN_ANSWERED=0)
    bench.select("shunting")
    bench.rbc(28, T_TRAIN_ANSWERED=bench.messages(130)[-1]["T_TRAIN"] - 1)
    assert bench.mode == "FS"


@pytest.mark.clause("5.6", "A.3.1")
def test_an_unanswered_request_is_repeated_three_times_and_then_fails():
    bench = in_mode("SR")
    bench.select("shunting")
    bench.wait(60.2)
    assert (len(bench.messages(130)), len(bench.messages(156))) == (4, 1)
    assert "Shunting request failed" in bench.display.texts


@pytest.mark.clause("5.7")
def test_an_ordered_area_is_an_eoa_until_the_driver_acknowledges():
    bench = in_mode("FS")
    bench.authorise(packets.mode_profile(300, 0, "SH", acknowledgement=100, kmh=20))
    assert bench.display.eoa_distance_m == pytest.approx(300 - 1)
    bench.run(210, kmh=25)
    assert bench.asked is None
    bench.at_speed(15)
    bench.at_speed(21)
    assert (bench.mode, bench.asked) == ("FS", "SH")
    bench.acknowledge()
    assert (bench.mode, bench.asked) == ("SH", None)
    assert bench.shown.permitted_mps == pytest.approx(20 / 3.6)


@pytest.mark.clause("5.7")
def test_an_area_at_the_train_switches_at_once_and_wants_its_acknowledgement():
    bench = in_mode("FS", "1")
    bench.authorise(packets.mode_profile(0, 0, "SH"))
    bench.wait(5.1)
    assert (bench.mode, bench.asked, bench.brakes) == ("SH", "SH", "service")
    bench.acknowledge()
    assert bench.brakes is None


@pytest.mark.clause("4.4.8", "4.8.3")
def test_outside_etcs_danger_for_shunting_counts_only_at_the_border():
    bench = in_mode("SH", "0")
    bench.pass_group(DANGER)
    bench.pass_group(DANGER, packets.level_order(0))
    assert bench.mode == "SH"
    bench.pass_group(DANGER, packets.level_order("1"))
    assert bench.last_change == ("SH", "TR", 49)


@pytest.mark.clause("4.4.8", "3.6.3")
def test_danger_for_shunting_counts_in_the_direction_of_movement():
    bench = in_mode("SH", "1")
    bench.pass_group(packets.packet(132, Q_ASPECT=0, Q_DIR=0), packets.packet(132, Q_ASPECT=1))
    bench.run(5)
    bench.switch(direction=Controller.BACKWARD)
    assert bench.mode == "SH"
    bench.group(2, bench.metres - 5, packets.packet(132, Q_ASPECT=0, Q_DIR=0), kmh=25, order=(1, 0))
    assert bench.last_change == ("SH", "TR", 49)


@pytest.mark.clause("4.4.20")
def test_passive_shunting_supervises_nothing_and_is_good_for_one_closing_of_the_desk():
    bench = in_mode("PS", "1")
    bench.pass_group(DANGER)
    bench.run(-50, kmh=80)
    assert (bench.mode, bench.brakes, bench.display.window.buttons) == ("PS", None, ())
    bench.stop()
    bench.switch(cab=Cab.B)
    bench.switch(cab=Cab.NONE)
    assert bench.last_change == ("SH", "SB", 27)
