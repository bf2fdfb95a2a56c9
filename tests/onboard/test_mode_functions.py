"""What each mode supervises, offers, accepts and keeps."""

import pytest

from etcs.signals import Cab, Controller
from etcs.terms import Mode
from tests.support import packets
from tests.support.modes import in_mode

CEILING_KMH = {"FS": 160, "LS": 100, "UN": 100, "SR": 40, "OS": 30, "SH": 30, "RV": 30}
RESTRICTION = packets.packet(65, NID_TSR=1, D_TSR=0, L_TSR=5000, Q_FRONT=1, V_TSR=3)


def permitted_kmh(bench):
    return bench.shown and round(bench.shown.permitted_mps * 3.6)


@pytest.mark.clause("4.5", "4.4.2", "4.4.9", "4.4.10", "4.4.17", "4.4.19", "3.11.7", "A.3.2")
@pytest.mark.parametrize(
    ("mode", "kmh"),
    [(mode, CEILING_KMH.get(mode)) for mode in Mode],
)
def test_the_ceiling_speed_of_each_mode(mode, kmh):
    bench = in_mode(mode)
    if mode in ("FS", "LS"):
        bench.authorise(*[packets.mode_profile(0, 9000, "LS")] * (mode == "LS"), length=9000)
    assert permitted_kmh(bench) == kmh


@pytest.mark.clause("4.4.10", "4.8.4", "4.5")
@pytest.mark.parametrize(
    ("mode", "level", "kmh"),
    [("UN", "0", 15), ("SR", "1", 15), ("OS", "1", 15), ("FS", "2", 15), ("SH", "1", 30)],
)
def test_which_modes_obey_a_temporary_restriction(mode, level, kmh):
    bench = in_mode(mode, level)
    bench.pass_group(RESTRICTION)
    assert permitted_kmh(bench) == kmh


@pytest.mark.clause("4.10")
def test_a_temporary_restriction_outlasts_a_trip_but_not_the_mission():
    bench = in_mode("FS", "1")
    bench.pass_group(RESTRICTION, packets.level_1_authority(0, signalled_kmh=0))
    bench.acknowledge()
    bench.start()
    assert (bench.mode, permitted_kmh(bench), bench.position.eoa_m) == ("SR", 15, None)
    bench.switch(cab=Cab.NONE)
    bench.switch(cab=Cab.A)
    bench.press("enter")
    bench.enter_train_data()
    bench.start()
    assert (bench.mode, permitted_kmh(bench)) == ("SR", 40)


@pytest.mark.clause("4.8.3")
def test_each_level_takes_an_authority_only_from_its_own_medium():
    by_balise = in_mode("SR", "2")
    by_balise.pass_group(packets.level_1_authority(500), *packets.plain_track())
    by_radio = in_mode("SR", "1")
    by_radio.open_session_from_balise()
    by_radio.give_authority()
    unfitted = in_mode("UN")
    unfitted.authorise()
    unfitted.pass_group(packets.level_order("1"))
    assert (by_balise.mode, by_radio.mode, unfitted.mode) == ("SR", "SR", "TR")


@pytest.mark.clause("4.4.14", "4.8.4")
def test_post_trip_allows_200_m_backward_and_in_level_1_takes_no_authority():
    bench = in_mode("PT", "1")
    bench.switch(direction=Controller.BACKWARD)
    bench.run(-199.9)
    assert bench.brakes is None
    bench.run(-0.2)
    assert bench.brakes == "service"
    bench.authorise()
    assert bench.mode == "PT"


@pytest.mark.clause("4.7")
@pytest.mark.parametrize(
    ("mode", "buttons"),
    [
        ("SB", "start driver_id train_data level train_running_number shunting radio_data"),
        ("FS", "driver_id train_data level train_running_number shunting radio_data"),
        ("SH", "driver_id exit_shunting maintain_shunting"),
        ("NL", "driver_id level train_running_number radio_data"),
        ("PT", "start shunting radio_data"),
        ("RV", ""),
    ],
)
def test_what_the_main_window_offers(mode, buttons):
    assert set(in_mode(mode, "1").open_menu()) == {*buttons.split(), "close"}


@pytest.mark.clause("4.4.7", "5.4")
def test_a_closed_desk_takes_no_input_and_makes_the_entries_invalid():
    bench = in_mode("SB", "1")
    bench.switch(cab=Cab.NONE)
    bench.press("start")
    assert (bench.asked, bench.display.window.buttons) == (None, ())
    bench.switch(cab=Cab.A)
    assert bench.display.window.fields == {"driver_id": "7"}
    bench.press("enter")
    assert "start" not in bench.open_menu()


@pytest.mark.clause("3.18.6", "3.18.4")
def test_the_data_view_shows_only_valid_data():
    bench = in_mode("FS", "1")
    bench.open_menu("data_view")
    fields = bench.display.window.fields
    assert (fields["driver_id"], fields["number"], fields["length_m"]) == ("7", "42", "200")
    bench.shunt()
    bench.open_menu("data_view")
    assert bench.display.window.fields == {"driver_id": "7", "number": "42"}


@pytest.mark.clause("4.4.6", "4.4.15", "3.15.2")
@pytest.mark.parametrize(("mode", "signal"), [("SL", "sleeping"), ("NL", "non_leading")])
def test_a_slave_engine_never_brakes_and_stays_one_until_standstill(mode, signal):
    bench = in_mode(mode, "1")
    bench.pass_group(packets.level_1_authority(0, signalled_kmh=0))
    bench.pass_group(order=(0,))
    bench.run(-100, kmh=200)
    bench.switch(**{signal: False})
    assert (bench.mode, bench.brakes, bench.position.lrbg & 0x3FFF) == (mode, None, 2)
    bench.stop()
    assert bench.mode == "SB"


@pytest.mark.clause("4.4.6", "4.4.15")
@pytest.mark.parametrize(("mode", "signal"), [("SL", "sleeping"), ("NL", "non_leading")])
def test_a_fault_in_a_slave_engine_is_remembered_for_later(mode, signal):
    bench = in_mode(mode, "1")
    bench.pass_time(2_000_000)
    assert (bench.mode, bench.brakes) == (mode, None)
    bench.switch(**{signal: False})
    assert bench.last_change == ("SB", "SF", 13)


@pytest.mark.clause("4.4.6", "5.14")
def test_waking_in_level_2_is_reported_to_the_rbc():
    bench = in_mode("SB")
    bench.switch(cab=Cab.NONE)
    bench.rbc(39)
    for sleeping, m_mode in ((True, 5), (False, 6)):
        bench.switch(sleeping=sleeping)
        bench.answer_call()
        assert bench.messages(136)[-1].packet(0)["M_MODE"] == m_mode
        bench.end_session()


@pytest.mark.clause("4.4.11")
def test_the_driver_sets_the_sr_speed_and_distance():
    bench = in_mode("SR", "1")
    bench.select("sr_limits", "special")
    bench.press("enter", kmh="20", distance_m="2000")
    assert permitted_kmh(bench) == 20
    bench.select("sr_limits", "special")
    bench.press("enter", distance_m="10")
    bench.run(10.1)
    assert bench.last_change == ("SR", "TR", 42)


@pytest.mark.clause("4.4.11")
def test_a_group_listed_for_sr_may_say_stop():
    bench = in_mode("SR")
    bench.rbc(2, packets.listed_groups(63, 2), Q_SCALE=1, D_SR=32767)
    bench.pass_group(packets.packet(137, Q_SRSTOP=0))
    assert bench.mode == "SR"


@pytest.mark.clause("4.4.9")
def test_entering_fs_is_shown_until_the_whole_train_is_on_known_track():
    bench = in_mode("FS", length_m=50)
    known = (50 + 12) / 0.95
    bench.run_to(known - 0.1)
    assert "Entering FS" in bench.display.texts
    bench.run_to(known + 0.1)
    assert not bench.display.texts


@pytest.mark.clause("5.19", "4.4.19")
def test_limited_supervision_is_offered_under_its_speed_and_ends_with_its_area():
    bench = in_mode("FS")
    bench.at_speed(90)
    bench.authorise(packets.mode_profile(100, 100, "LS", kmh=80), length=5000)
    assert bench.asked is None
    bench.at_speed(70)
    bench.acknowledge()
    assert (bench.last_change, permitted_kmh(bench)) == (("FS", "LS", 70), 80)
    bench.run_to((200 + 12) / 0.95 + 0.1, kmh=70)
    assert bench.last_change == ("LS", "FS", 31)


@pytest.mark.clause("4.4.19")
def test_the_lowest_speed_in_the_authority_is_shown_by_order_of_the_trackside():
    bench = in_mode("LS", "1")
    assert bench.display.lssma_mps == 0
    bench.pass_group(
        packets.authority(900, number=12, V_MAIN=32, V_EMA=16),
        packets.speeds((0, 120), (600, 60)),
        packets.mode_profile(0, 900, "LS"),
        packets.packet(181),
        packets.packet(180, Q_LSSMA=1, T_LSSMA=3),
    )
    bench.wait(2.4)  # the delay counts from the first balise, 0.43 s ago
    assert bench.display.lssma_mps is None
    bench.wait(0.3)
    assert bench.display.lssma_mps == pytest.approx(60 / 3.6)
    bench.pass_group(packets.packet(180, Q_LSSMA=0))
    assert bench.display.lssma_mps is None


@pytest.mark.clause("5.9", "5.19")
def test_adjoining_areas_do_not_make_the_mode_flicker():
    bench = in_mode("OS")
    profile = packets.mode_profile(0, 100)
    profile["areas"].extend(packets.mode_profile(100, 100, "LS", acknowledgement=0)["areas"])
    bench.authorise(profile)
    seen = [bench.mode]
    for _ in range(330):
        bench.at_speed(25)
        bench.step()
        bench.acknowledge()
        if bench.mode != seen[-1]:
            seen.append(bench.mode)
    assert seen == ["OS", "LS", "FS"]


@pytest.mark.clause("4.4.11", "3.18.2")
def test_a_new_national_sr_distance_counts_from_the_entry_into_sr():
    bench = in_mode("SR", "1")
    entered_at = bench.metres
    bench.run(20)
    bench.pass_group(packets.national(d_nvstff=50))
    bench.run_to(entered_at + 49.9)
    assert bench.mode == "SR"
    bench.run(0.2)
    assert bench.last_change == ("SR", "TR", 42)


@pytest.mark.clause("A.3.6")
@pytest.mark.parametrize(("run_m", "mode"), [(370, "FS"), (390, "TR")])
def test_the_track_description_is_kept_for_300_m_behind_the_rear(run_m, mode):
    bench = in_mode("FS", length_m=20)
    bench.authorise(packets.speeds((0, 160), (50, 150)))
    bench.run_to(run_m, kmh=100)  # at the next group the min safe rear is run_m + 8 - 12 - 20
    bench.pass_group()
    bench.rbc(24, packets.gradients((0, 0)))  # room is made when something is stored
    bench.run_to(40, kmh=100)
    assert bench.mode == mode


@pytest.mark.clause("A.3.3")
def test_information_acts_only_once_it_has_passed_every_check():
    bench = in_mode("SR", "1")
    stop = packets.packet(137, Q_SRSTOP=0)
    bench.pass_group(stop, M_MCOUNT=254)
    assert bench.position.lrbg & 0x3FFF == 1
    bench.pass_group(packets.packet(137, Q_SRSTOP=0, Q_DIR=0))
    bench.pass_group(stop, M_VERSION=0x01)
    assert (bench.mode, bench.position.lrbg & 0x3FFF) == ("SR", 3)
    bench.pass_group(stop)
    assert bench.mode == "TR"
