"""How telegrams make up a message: size, duplicates, repetitions and covers."""

from itertools import count

import pytest

from etcs.signals import BaliseRead
from tests.support import language, packets
from tests.support.packets import packet
from tests.support.radio import RadioBench

GROUP_1, GROUP_2 = (packets.COUNTRY << 14 | number for number in (1, 2))
DAY_US = 86_400_000_000
UNUSED_NUMBERS = count(100)


def authority(length, q_dir=1):
    return packets.authority(length, number=12, V_MAIN=32, Q_DIR=q_dir)


def leave(bench):
    """Far enough to know that no balise of the group is still to come."""
    bench.run_to(bench.metres + 40, kmh=72)
    return bench


@pytest.mark.clause("3.4.1", "3.4.2.2", "3.6.2.1", "3.16.2.1")
@pytest.mark.parametrize("is_nominal", [True, False])
def test_eight_balises_make_one_message_that_counts_from_the_first(is_nominal):
    bench = RadioBench().in_level_1_fs()
    content = {3: [authority(700, q_dir=0)], 6: [authority(500)]}
    for place, index in enumerate(range(8) if is_nominal else reversed(range(8))):
        bench.run_to(20 + 10 * place, kmh=72)
        bench.balise(2, index, total=8, content=content.get(index, ()))
    bench.stop()
    believed = bench.position.estimated_m, bench.position.eoa_m
    assert believed == pytest.approx((70, 500) if is_nominal else (0, 700), abs=0.01)


@pytest.mark.clause("3.16.2.2", "3.16.2.4")
@pytest.mark.parametrize(
    "read",
    [
        [(0, 3), (2, 3)],
        [(1, 3), (2, 3)],
        [(2, 3), (1, 3)],
        [(0, 3), (1, 2), (2, 3)],
        [(0, 2), (1, 3), (2, 3)],
        [(2, 3), (1, 3), (0, 4)],
        [(0, 2), (1, 1)],
    ],
    ids=str,
)
def test_a_group_with_a_balise_too_few_or_an_odd_size_is_not_used(read):
    bench = RadioBench().in_level_1_fs()
    for place, (index, total) in enumerate(read):
        bench.balise(2, index, total, content=[] if place else [authority(5000, q_dir=2)])
    leave(bench)
    assert (bench.position.lrbg, bench.position.eoa_m) == (GROUP_1, 1000)
    assert (bench.brakes, "Balise read error" in bench.display.texts) == ("service", True)


@pytest.mark.clause("3.16.2.2", "3.16.2.5", "3.16.4")
def test_a_group_of_which_nothing_is_decoded_counts_as_unlinked_and_shortens_the_authority():
    bench = RadioBench().in_fs(packets.linking((2, 1000)))
    bench.give(BaliseRead(bench.odometry(), 0, b""))
    assert (leave(bench).brakes, bench.errors) == ("service", [2])
    bench.stop()
    assert bench.position.eoa_m == pytest.approx(bench.position.estimated_m)


@pytest.mark.clause("3.16.2.2", "3.16.2.5")
def test_an_undecoded_balise_is_not_hidden_by_a_whole_group_close_behind_it():
    bench = RadioBench().in_fs()
    bench.give(BaliseRead(bench.odometry(), 0, b""))
    bench.group(2, 110)
    assert (bench.brakes, bench.errors, bench.position.lrbg) == ("service", [2], GROUP_2)


@pytest.mark.clause("3.16.2.4", "3.16.2.5")
@pytest.mark.parametrize(("link", "error"), [(1, 1), (0, 2)])
def test_packet_145_spares_the_brake_for_a_missed_balise_but_not_for_a_wrong_counter(link, error):
    bench = RadioBench().in_fs()
    bench.balise(2, 0, content=[packet(145)], Q_LINK=link)
    assert (leave(bench).brakes, bench.errors, bench.position.lrbg) == (None, [error], GROUP_1)
    bench.group(3, 150, packet(145), Q_LINK=link, M_MCOUNT=254)
    assert bench.brakes == "service"


@pytest.mark.clause("3.16.2.4")
def test_a_counter_that_fits_all_goes_with_any_other():
    bench = RadioBench().in_fs()
    for index, counter in enumerate((7, 255, 7)):
        bench.balise(2, index, total=3, M_MCOUNT=counter)
    bench.step()
    assert (bench.position.lrbg, bench.brakes) == (GROUP_2, None)


@pytest.mark.clause("3.16.2.4", "8.4.1")
@pytest.mark.parametrize(
    ("is_default", "eoa", "is_told"),
    [((0, 0), 600, False), ((1, 0), 600, False), ((0, 1), 500, False), ((1, 1), 600, True)],
)
def test_of_two_duplicates_the_last_counts_unless_it_alone_is_a_default(is_default, eoa, is_told):
    bench = RadioBench().in_level_1_fs()
    for index, length in enumerate((500, 600)):
        content = [authority(length), *[packet(254)] * is_default[index]]
        bench.balise(2, index, content=content, M_DUP=1 + index, M_MCOUNT=index)
    bench.step()
    assert bench.position.eoa_m == pytest.approx(eoa)
    assert ("Trackside malfunction" in bench.display.texts) == is_told


@pytest.mark.clause("3.4.2.4", "3.16.2.4", "3.16.2.5")
@pytest.mark.parametrize("link", [0, 1])
@pytest.mark.parametrize(("q_dir", "brakes"), [(2, None), (1, "service")])
def test_one_duplicate_is_enough_without_linking_only_if_it_needs_no_direction(link, q_dir, brakes):
    bench = RadioBench().in_fs()
    bench.balise(2, 1, content=[packet(254, Q_DIR=q_dir)], M_DUP=2, Q_LINK=link)
    assert leave(bench).brakes == brakes
    assert ("Trackside malfunction" in bench.display.texts) == (brakes is None)


@pytest.mark.clause("3.4.2.3", "3.6.3.1")
@pytest.mark.parametrize(("nominal", "eoa"), [(1, 500), (0, 700), (None, 950)])
def test_a_single_balise_takes_its_direction_from_linking(nominal, eoa):
    linking = [] if nominal is None else [packets.linking((2, 50), nominal=nominal)]
    bench = RadioBench().in_level_1_fs(*linking)
    bench.run_to(60)
    bench.balise(2, total=1, content=[authority(500), authority(700, q_dir=0)])
    bench.step()
    assert (bench.position.lrbg, bench.position.eoa_m) == (GROUP_2, pytest.approx(eoa))


@pytest.mark.clause("8.4.1", "3.16.1")
@pytest.mark.parametrize(("q_dir", "brakes", "eoa"), [(0, None, 500), (2, "service", 1000)])
def test_a_packet_may_come_once_for_each_direction(q_dir, brakes, eoa):
    bench = RadioBench().in_level_1_fs()
    bench.balise(2, 0, content=[authority(500)])
    bench.balise(2, 1, content=[authority(700, q_dir)])
    bench.step()
    assert (bench.brakes, bench.position.eoa_m) == (brakes, pytest.approx(eoa))


def cover(marker=9, country=packets.COUNTRY, days=1):
    return packet(6, Q_VBCO=days is not None, NID_VBCMK=marker, NID_C=country, T_VBC=days)


def is_heard(bench, marker=9, country=packets.COUNTRY):
    """A new single balise with that marker becomes the LRBG."""
    number = next(UNUSED_NUMBERS)
    bench.balise(number, total=1, content=[packet(0, NID_VBCMK=marker)], NID_C=country)
    bench.step()
    return bench.position.lrbg == country << 14 | number


@pytest.mark.clause("3.15.9", "8.4.2")
def test_a_cover_hides_its_marker_until_the_trackside_removes_it():
    bench = RadioBench().in_level_1_fs(cover(9), cover(10))
    assert [is_heard(bench, marker) for marker in (9, 10, 11)] == [False, False, True]
    bench.group(2, 30, cover(9, days=None))
    assert [is_heard(bench, marker) for marker in (9, 10)] == [True, False]


@pytest.mark.clause("3.15.9")
def test_a_cover_holds_for_its_country_and_ends_with_a_group_of_another():
    bench = RadioBench().in_level_1_fs(cover())
    bench.balise(5, total=1, NID_C=2, M_MCOUNT=254)  # not consistent
    assert [is_heard(bench, country=each) for each in (1, 2, 1)] == [False, True, True]


@pytest.mark.clause("3.15.9")
@pytest.mark.parametrize(("days", "heard"), [(1, True), (2, False)])
def test_the_newest_period_of_a_cover_runs_on_without_power(days, heard):
    bench = RadioBench().in_level_1_fs(cover(days=3 - days))
    bench.group(2, 30, cover(days=days))
    bench.stop()
    bench.switch(powered=False)
    bench.now += DAY_US
    bench.give(bench.odometry())
    bench.switch(powered=True)
    assert is_heard(bench) == heard


@pytest.mark.clause("3.15.9")
def test_the_driver_sets_and_removes_a_cover_at_the_start_of_mission():
    bench = RadioBench().open_session()
    for button, heard in (("set_vbc", False), ("remove_vbc", True)):
        for each in ("close", "settings", button):
            bench.press(each)
        bench.press("enter", marker="9", country="1", days="1")
        assert is_heard(bench) == heard


@pytest.mark.clause("3.15.9", "6.6.3")
@pytest.mark.parametrize(("marker", "brakes"), [(9, None), (8, "service")])
@pytest.mark.parametrize("version", [language.V1, language.V2])
def test_a_covered_telegram_may_be_faulty_after_its_marker(version, marker, brakes):
    bench = RadioBench().in_level_1_fs(cover(country=5))
    first = f"0/8 {marker}/6" if version == language.V2 else language.packet(200, f"{marker}/6", 2)
    bits = language.telegram(version, first, language.packet(99))
    bench.give(BaliseRead(bench.odometry(), 0, bits.to_bytes()))
    assert bench.brakes == brakes
