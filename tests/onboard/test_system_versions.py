"""The operated system version, and trackside of other versions."""

import re

import pytest

from etcs.signals import BaliseRead
from tests.support import language, packets
from tests.support.kernel import RBC
from tests.support.packets import packet
from tests.support.radio import NEXT_RBC, RadioBench, level_order, session_order, transition_order

V1, V2_0, V2, V2_2, V3 = 0x11, 0x20, 0x21, 0x22, 0x30


def operated(bench):
    return int(["2", *re.findall(r"system version (\d) is operated", bench.notes)][-1])


def order(version):
    return packet(2, M_VERSION=version)


def after_groups(bench, *groups):
    """The version that is operated after each (M_VERSION, packets)."""
    found = []
    for version, *content in groups:
        bench.group(int(bench.metres) + 10, bench.metres + 2, *content, M_VERSION=version)
        found.append(operated(bench))
    return found


@pytest.mark.clause("3.17.2")
def test_balises_raise_the_version_and_only_an_order_lowers_it():
    groups = [(V1,), (V2, order(V1)), (V1,), (V1, order(V3)), (V2_0,)]
    assert after_groups(RadioBench().in_level_1_fs(), *groups) == [2, 1, 1, 1, 2]


@pytest.mark.clause("3.17.2")
def test_a_group_outside_the_countries_of_the_national_values_sets_the_version():
    bench = RadioBench().in_level_1_fs(packets.national())
    bench.group(2, 20, M_VERSION=V1, NID_C=2)
    assert operated(bench) == 1


@pytest.mark.clause("3.17.2")
def test_the_version_outlasts_a_power_off():
    bench = RadioBench().in_level_1_fs(order(V1))
    bench.stop()
    bench.switch(powered=False)
    bench.switch(powered=True)
    assert after_groups(bench, (V1,), (V2,)) == [1, 2]


@pytest.mark.clause("3.17.2")
def test_the_rbc_sets_the_version_from_the_entry_into_level_2_to_the_exit():
    bench = RadioBench(version=V1).in_level("1")
    bench.group(1, 5, session_order(RBC, establish=True))
    bench.answer(RBC)
    groups = [(V2,), (V2, level_order(3)), (V2, order(V2)), (V1, level_order(2)), (V2,)]
    assert after_groups(bench, *groups) == [2, 1, 1, 1, 2]


@pytest.mark.clause("3.17.2")
@pytest.mark.parametrize("answers", [True, False])
def test_beyond_an_rbc_border_the_accepting_rbc_sets_the_version_or_else_the_balises(answers):
    bench = RadioBench().in_fs(transition_order(50))
    bench.versions[NEXT_RBC] = V1
    if answers:
        bench.answer(NEXT_RBC)
    assert after_groups(bench, (V1, order(V1))) == [2]
    bench.run_to(150)
    assert operated(bench) == (1 if answers else 2)
    assert after_groups(bench, (V1, order(V1)), (V2,)) == [1, 1 if answers else 2]


@pytest.mark.clause("6.6.2")
@pytest.mark.parametrize(("version", "mode"), [(V1, "TR"), (V2, "SR")])
def test_in_version_1_a_listed_group_still_stops_a_train_in_sr(version, mode):
    bench = RadioBench(version).in_sr()
    listed = packet(63, Q_DIR=2, groups=[{"Q_NEWCOUNTRY": 1, "NID_C": 1, "NID_BG": 5}])
    bench.rbc(2, listed, Q_SCALE=1, D_SR=1000)
    bench.group(5, 10, packet(137, Q_SRSTOP=0), M_VERSION=version)
    assert bench.mode == mode


@pytest.mark.clause("3.5.3", "3.17.3", "6.6.3", "6.6.4")
@pytest.mark.parametrize(("version", "number"), [(0x10, 3), (V1, 3), (V2_0, 3), (V2, 2), (V2_2, 2)])
def test_a_mission_starts_with_an_rbc_of_any_compatible_version(version, number):
    bench = RadioBench(version).in_fs()
    (established,) = bench.messages(159)
    assert ([each.number for each in established.packets], bench.mode) == ([number], "FS")


@pytest.mark.clause("3.5.3", "3.17.3")
@pytest.mark.parametrize("version", [0x05, V3])
def test_an_incompatible_rbc_is_told_so_and_left(version):
    bench = RadioBench().in_level_1_fs(session_order(RBC, establish=True))
    bench.connect()
    bench.deliver(language.from_rbc(32, f"{version}/7"))
    assert bench.numbers() == [155, 154, 156]
    assert "Trackside not compatible" in bench.display.texts


@pytest.mark.clause("6.6.3")
def test_an_rbc_of_version_1_gets_each_running_number_once_and_with_the_train_data():
    bench = RadioBench(V1).in_fs()
    for button in ("main", "train_running_number"):
        bench.press(button)
    bench.press("enter", number="777")
    numbers = [message.packet(11)["NID_OPERATIONAL"] for message in bench.messages(129)]
    assert numbers == [0x42FF_FFFF, 0x777F_FFFF]


def version_1_national_values():
    return packet(3, **packets.national().values | {"D_VALIDNV": 0, "Q_DIR": 1})


@pytest.mark.clause("6.6.3")
@pytest.mark.parametrize(("orders", "accuracy"), [([], 3), ([order(V1)], 12)])
def test_old_national_values_reset_the_newer_ones_only_if_version_1_is_operated(orders, accuracy):
    bench = RadioBench().in_level_1_fs(packets.national(q_nvlocacc=3))
    bench.group(2, 20, version_1_national_values(), *orders, M_VERSION=V1)
    bench.group(3, 30, M_VERSION=V1)
    assert bench.position.max_safe_m == pytest.approx(3.15 + accuracy, abs=0.01)


@pytest.mark.clause("6.6.3")
def test_packet_206_in_one_balise_supersedes_packet_68_in_another():
    def conditions(number, kind):
        element = {"D_TRACKCOND": 0, "L_TRACKCOND": 100, "M_TRACKCOND": kind}
        return packet(number, Q_TRACKINIT=0, elements=[element])

    both, alone = RadioBench().in_level_1_fs(), RadioBench().in_level_1_fs()
    for bench, first in ((both, [conditions(68, 4)]), (alone, [])):
        bench.balise(2, 0, content=first, M_VERSION=V1)
        bench.balise(2, 1, content=[conditions(206, 5)], M_VERSION=V1)
        bench.wait(0.5)
    assert both.display.track_conditions == alone.display.track_conditions != ()


@pytest.mark.clause("3.17.3")
@pytest.mark.parametrize(("version", "brakes"), [(V2, "service"), (V2_2, None)])
def test_an_unknown_packet_is_skipped_only_in_a_telegram_of_a_later_version(version, brakes):
    bench = RadioBench().in_level_1_fs()
    bits = language.telegram(version, language.packet(99, "5/9"), language.packet(254, q_dir=2))
    bench.give(BaliseRead(bench.odometry(), 0, bits.to_bytes()))
    assert (bench.brakes, "Trackside malfunction" in bench.display.texts) == (brakes, not brakes)


@pytest.mark.clause("3.17.3", "8.4.4")
@pytest.mark.parametrize(("number", "body"), [(99, "7/12"), (24, language.packet(99, "5/9"))])
@pytest.mark.parametrize(("version", "errors", "answers"), [(V2, [3], 0), (V2_2, [], 1)])
def test_what_is_unknown_is_no_error_from_a_later_rbc(version, errors, answers, number, body):
    bench = RadioBench(version).in_fs()
    rest = f"{bench.next_stamp()}/32 1/1 5/24 {body}"
    length = (18 + language.bits(rest).length + 7) // 8
    bench.deliver(language.bits(f"{number}/8 {length}/10 {rest}").to_bytes())
    assert (bench.errors, len(bench.messages(146))) == (errors, answers)


@pytest.mark.clause("3.17.3")
def test_in_level_0_a_balise_of_a_higher_version_is_only_ignored():
    bench = RadioBench().in_level("0")
    bench.group(1, 10, level_order(2), M_VERSION=V3)
    assert (bench.mode, bench.display.level, bench.brakes, operated(bench)) == ("UN", "0", None, 2)
