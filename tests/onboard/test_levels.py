from itertools import permutations

import pytest

from etcs.dmi import Display
from etcs.signals import Cab
from tests.support import packets
from tests.support.modes import in_mode

LEVELS = ["0", "NTC", "1", "2", "3"]
MODE_IN = {"0": "UN", "NTC": "SN"}


def running_in(level, **train):
    return in_mode(MODE_IN.get(level, "FS"), level, **train)


def order(level, **details):
    return packets.level_order(0 if level == "NTC" else level, **details)


def requests_for(bench, subject):
    """How often it has newly appeared."""
    shown = [each.acknowledgement == subject for each in bench.outputs[Display]]
    return sum(now and not before for before, now in zip([False, *shown], shown, strict=False))


@pytest.mark.clause("5.10", "4.8.3", "4.8.5")
@pytest.mark.parametrize(("former", "new"), list(permutations(LEVELS, 2)))
def test_an_announced_transition_takes_place_at_the_border(former, new):
    bench = running_in(former)
    if new in "23" and not bench.has_radio:
        bench.open_session_from_balise()
    level_1 = [packets.level_1_authority(700), *packets.plain_track()] if new == "1" else []
    bench.pass_group(order(new, at=60, acknowledgement=30), *level_1)
    border = bench.metres - 3 + 60
    if new in "23":
        bench.give_authority(length=700)
    assert (bench.display.announced_level, bench.asked) == (new, None)
    bench.run_to(border - 0.1, kmh=25)
    needs_acknowledgement = new in MODE_IN or former == "NTC"
    assert (bench.level, bench.asked) == (former, f"level {new}" if needs_acknowledgement else None)
    bench.run_to(border + 0.1, kmh=25)
    assert (bench.level, bench.mode) == (new, MODE_IN.get(new, "FS"))
    assert bench.display.announced_level is None
    assert bench.position.eoa_m == (None if new in MODE_IN else pytest.approx(700))


@pytest.mark.clause("5.10")
def test_the_acknowledgement_is_asked_when_the_max_safe_front_end_enters_its_area():
    bench = running_in("1")
    bench.pass_group(order("0", at=300, acknowledgement=100))
    reached = bench.metres - 3 + (200 - 12) / 1.05
    bench.run_to(reached - 0.1)
    assert bench.asked is None
    bench.run_to(reached + 0.1)
    assert bench.asked == "level 0"


@pytest.mark.clause("5.10", "A.3.1")
def test_a_transition_not_acknowledged_in_five_seconds_brakes_until_it_is():
    bench = running_in("1")
    bench.pass_group(order("0"))
    bench.wait(4.9)
    assert (bench.mode, bench.brakes) == ("UN", None)
    bench.wait(0.2)
    assert bench.brakes == "service"
    bench.acknowledge()
    assert bench.brakes is None


@pytest.mark.clause("5.10", "A.3.5")
@pytest.mark.parametrize("acknowledged_after", [0, 1, 2])
def test_a_transition_by_radio_and_again_by_balise_is_acknowledged_once(acknowledged_after):
    bench = running_in("2")
    tellings = [
        lambda: bench.rbc(24, order("0", at=40)),
        lambda: bench.pass_group(order("0", at=31)),
        lambda: bench.pass_group(order("0")),
    ]
    for index, tell in enumerate(tellings):
        tell()
        if index == acknowledged_after:
            bench.acknowledge()
    bench.run(40)
    bench.pass_group(order("0"))
    assert (bench.mode, bench.brakes, requests_for(bench, "level 0")) == ("UN", None, 1)


@pytest.mark.clause("5.10")
def test_a_border_group_just_beyond_the_announced_place_asks_nothing_more():
    bench = running_in("1")
    bench.pass_group(order("0", at=6))
    bench.acknowledge()
    bench.pass_group(order("0"))
    assert (bench.mode, bench.asked, requests_for(bench, "level 0")) == ("UN", None, 1)


@pytest.mark.clause("5.10", "4.8.5")
def test_a_new_order_replaces_the_former_with_its_request_and_its_buffer():
    bench = running_in("NTC")
    bench.authorise(order("1", at=50))
    assert bench.asked == "level 1"
    bench.pass_group(order("0", at=500))
    assert (bench.display.announced_level, bench.asked) == ("0", None)
    bench.pass_group(order("1"))
    assert bench.last_change == ("SN", "TR", 39)


@pytest.mark.clause("5.10")
@pytest.mark.parametrize(
    ("fitted", "systems", "chosen"),
    [
        (("0", "1", "NTC"), (7,), "NTC"),
        (("0", "1", "NTC"), (8,), "1"),
        (("0", "1", "2"), (), "2"),
    ],
)
def test_the_first_level_of_the_table_that_the_train_can_use_is_chosen(fitted, systems, chosen):
    bench = running_in("0", levels=fitted, national_systems=systems)
    bench.pass_group(packets.level_order("2", 7, "1", 8, at=500))
    assert bench.display.announced_level == chosen


@pytest.mark.clause("5.10")
def test_with_no_usable_level_the_last_is_taken():
    bench = running_in("0", levels=("0", "1"))
    bench.pass_group(packets.level_order("3", "2"))
    assert (bench.level, bench.mode) == ("2", "TR")


@pytest.mark.clause("5.10", "3.15.6", "4.4.17")
def test_a_change_of_national_system_is_acknowledged_and_stays_in_sn():
    bench = running_in("NTC", national_systems=(0, 9))
    bench.pass_group(packets.level_order(9))
    assert (bench.mode, bench.asked, bench.shown) == ("SN", "level NTC", None)


@pytest.mark.clause("5.10", "3.18.4")
def test_a_conditional_order_changes_only_a_level_outside_its_table():
    bench = running_in("1")
    bench.pass_group(packets.level_order("0", "1", number=46))
    assert (bench.level, bench.asked) == ("1", None)
    bench.select("level")
    bench.press("enter", level="2")
    assert bench.display.window.error == "level: enter one of 0, 1"
    bench.pass_group(packets.level_order("0", "2", number=46))
    assert (bench.level, bench.asked) == ("0", "level 0")


@pytest.mark.clause("4.8.3")
def test_a_conditional_order_yields_to_an_announced_transition():
    bench = running_in("1")
    bench.pass_group(order("2", at=500))
    bench.pass_group(packets.level_order("0", number=46))
    assert (bench.level, bench.display.announced_level) == ("1", "2")


@pytest.mark.clause("5.10", "4.10")
@pytest.mark.parametrize("new", ["0", "NTC"])
def test_an_old_eoa_causes_no_release_speed_monitoring_outside_etcs(new):
    bench = running_in("2")
    bench.give_authority(packets.authority(40, danger_point=5, release=6))
    bench.run(20)
    assert bench.shown.monitoring == "RSM"
    bench.pass_group(order(new))
    bench.acknowledge()
    seen = len(bench.outputs[Display])
    bench.run(100, kmh=60)
    shown = {
        each.supervision and each.supervision.monitoring for each in bench.outputs[Display][seen:]
    }
    assert shown == {"CSM" if new == "0" else None}
    assert (bench.mode, bench.brakes, bench.position.eoa_m) == (MODE_IN[new], None, None)


@pytest.mark.clause("5.10")
@pytest.mark.parametrize(("former", "new"), [("1", "2"), ("2", "1")])
def test_the_former_authority_holds_when_the_new_level_has_given_none(former, new):
    bench = running_in(former)
    remaining = bench.display.eoa_distance_m
    bench.pass_group(order(new))
    assert (bench.level, bench.mode) == (new, "FS")
    assert bench.display.eoa_distance_m == pytest.approx(remaining - 8)


@pytest.mark.clause("5.10", "3.6.5")
def test_leaving_level_2_is_reported_again_by_the_rear_until_the_session_ends():
    bench = in_mode("FS", "2", length_m=20)
    bench.pass_group(order("1"))
    assert bench.messages(136)[-1].packet(0)["M_LEVEL"] == 2
    reports = len(bench.messages(136))
    bench.run(30)
    assert len(bench.messages(136)) == reports
    bench.run(10)
    bench.stop()
    assert len(bench.messages(136)) > reports
    bench.wait(55)
    assert not bench.messages(156)
    bench.wait(6)
    assert bench.messages(156)


@pytest.mark.clause("5.10", "3.18.4")
def test_the_driver_changes_the_level_only_at_standstill():
    bench = running_in("2")
    bench.at_speed(10)
    assert "level" not in bench.open_menu()
    bench.stop()
    bench.select("level")
    bench.press("enter", level="0")
    assert bench.last_change == ("FS", "UN", 21)
    assert bench.messages(136)[-1].packet(0)["M_LEVEL"] == 0


@pytest.mark.clause("5.10")
def test_after_choosing_level_2_with_no_authority_the_rbc_is_asked_for_in_pt():
    bench = running_in("0")
    bench.select("level")
    bench.press("enter", level="2")
    assert (bench.mode, bench.display.window.name) == ("TR", "default")
    bench.step()
    bench.acknowledge()
    assert (bench.mode, bench.display.window.name) == ("PT", "rbc_contact")


@pytest.mark.clause("5.10", "4.4.15", "4.4.6")
@pytest.mark.parametrize("mode", ["NL", "SL"])
def test_a_slave_engine_follows_the_levels_unasked(mode):
    bench = in_mode(mode, "1")
    bench.pass_group(order("0"))
    bench.wait(6)
    assert (bench.mode, bench.level, bench.asked, bench.brakes) == (mode, "0", None, None)


@pytest.mark.clause("4.4.8", "4.4.20", "4.8.4")
def test_shunting_postpones_an_immediate_order_and_drops_an_announcement():
    bench = in_mode("SH", "1")
    bench.pass_group(order("0"))
    bench.pass_group(order("NTC", at=1))
    assert (bench.level, bench.display.announced_level) == ("1", None)
    bench.select("maintain_shunting")
    bench.switch(cab=Cab.NONE, passive_shunting=True)
    bench.switch(cab=Cab.A)
    assert (bench.mode, bench.level) == ("SH", "1")
    bench.select("exit_shunting")
    bench.step()
    assert (bench.mode, bench.level) == ("SB", "0")


@pytest.mark.clause("4.9")
def test_entering_level_1_deletes_the_report_parameters():
    bench = running_in("2")
    bench.rbc(24, packets.packet(58, T_CYCLOC=1, D_CYCLOC=32767, M_LOC=2, locations=[]))
    reports = len(bench.messages(136))
    bench.wait(3.05)
    assert len(bench.messages(136)) == reports + 3
    bench.pass_group(order("1"))
    reports = len(bench.messages(136))
    bench.wait(3)
    assert len(bench.messages(136)) == reports


@pytest.mark.clause("5.10", "4.6.1")
@pytest.mark.parametrize("area", ["OS", "LS", "SH"])
def test_an_area_that_starts_at_the_way_out_of_etcs_is_not_entered(area):
    bench = running_in("2")
    bench.give_authority(packets.mode_profile(0, 500, area), order("0"))
    assert bench.mode == "UN"
    bench = running_in("2")
    bench.give_authority(packets.mode_profile(50, 500, area, acknowledgement=0), order("0", at=37))
    bench.run_to(30)
    bench.at_speed(100)
    bench.step(400_000)
    assert bench.last_change == ("FS", "UN", 21)


@pytest.mark.clause("5.9", "5.4")
def test_an_area_offered_in_sb_is_dropped_with_its_level():
    bench = in_mode("SB")
    bench.select("level")
    bench.authorise(packets.mode_profile(0, 500))
    assert bench.asked == "OS"
    bench.press("enter", level="0")
    bench.acknowledge()
    assert (bench.mode, bench.asked) == ("SB", None)
