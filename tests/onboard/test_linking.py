"""Which group is expected, and where: order, countries, repositioning and infill."""

import pytest

from tests.support import packets
from tests.support.packets import NO_REACTION, SERVICE_BRAKE, TRIP, packet
from tests.support.radio import RadioBench

UNKNOWN = 16383


def identity(group, country=packets.COUNTRY):
    return country << 14 | group


def reference(group, country=None):
    return {"Q_NEWCOUNTRY": country is not None, "NID_C": country, "NID_BG": group}


def links_abroad(*groups):
    """(group, country or None for the one before), 100 m apart."""
    link = {"D_LINK": 100, "Q_LINKORIENTATION": 1, "Q_LINKREACTION": TRIP, "Q_LOCACC": 5}
    return packet(5, links=[link | reference(*group) for group in groups])


def expecting(*groups, **options):
    return RadioBench().in_fs(packets.linking(*groups, **options))


@pytest.mark.clause("3.4.4.4", "3.16.2.3")
def test_the_next_group_inside_the_window_of_a_missed_one_is_accepted_after_the_reaction():
    bench = expecting((2, 100), (3, 115), reaction=SERVICE_BRAKE)
    bench.group(3, 212)
    assert (bench.position.lrbg, bench.brakes, bench.errors) == (identity(3), "service", [0])


@pytest.mark.clause("3.4.4.4", "3.16.2.3", "3.16.2.7")
def test_a_group_two_places_early_is_rejected_and_costs_only_the_expected_one():
    bench = expecting((2, 100), (3, 200), (4, 300), reaction=NO_REACTION)
    bench.group(4, 200, kmh=72)
    assert (bench.position.lrbg, bench.brakes, bench.errors) == (identity(1), None, [0])
    bench.group(3, 300, kmh=72)
    assert bench.position.lrbg == identity(3)


@pytest.mark.clause("3.4.4.4", "3.16.2.3")
def test_a_later_group_heard_before_any_window_opens_is_only_rejected():
    bench = expecting((2, 100), (3, 200))
    bench.group(3, 130)
    bench.group(2, 200)
    assert (bench.mode, bench.position.lrbg, bench.errors) == ("FS", identity(2), [])


@pytest.mark.clause("3.4.4.2", "3.4.4.4")
def test_beyond_the_last_announced_group_every_group_counts_again():
    bench = expecting((2, 50))
    bench.group(2, 150)
    bench.group(9, 180)
    assert (bench.position.lrbg, bench.errors) == (identity(9), [])


@pytest.mark.clause("3.4.4.3", "3.4.4.4", "3.4.3")
def test_an_unlinked_group_is_obeyed_although_linking_does_not_announce_it():
    bench = expecting((2, 500))
    bench.group(7, 120, packet(254), Q_LINK=0)
    assert "Trackside malfunction" in bench.display.texts


@pytest.mark.clause("3.4.4.4", "3.16.2.3")
@pytest.mark.parametrize(("passed", "accuracy"), [((2, 110), 5), ((2, 40), 12), ((9, 150), 12)])
def test_groups_that_were_passed_or_missed_in_sr_are_not_expected_in_fs(passed, accuracy):
    bench = RadioBench().in_level("1")
    bench.group(1, 10, packets.linking((2, 100), (3, 300)))
    bench.group(*passed, packets.authority(1000, number=12, V_MAIN=32), *packets.plain_track())
    assert bench.position.max_safe_m == pytest.approx(3.15 + accuracy, abs=0.01)
    bench.group(3, 310, kmh=72)
    assert (bench.mode, bench.brakes, bench.position.lrbg) == ("FS", None, identity(3))


@pytest.mark.clause("3.6.4.3")
def test_new_linking_that_begins_behind_the_lrbg_expects_only_what_lies_ahead():
    bench = expecting((2, 100), (3, 200))
    bench.group(2, 204, kmh=72)
    bench.group(3, 308, kmh=72)
    bench.stop()
    before = bench.position
    bench.rbc(24, packets.linking((2, 100), (3, 200), (4, 300)), NID_LRBG=identity(1))
    bench.step()
    assert (bench.position.estimated_m, bench.position.eoa_m) == (before.estimated_m, 4800)
    bench.group(4, 408, kmh=72)
    assert (bench.mode, bench.position.lrbg, bench.errors) == ("FS", identity(4), [])


@pytest.mark.clause("3.4.1", "3.4.4.2", "3.6.5.1")
def test_linking_keeps_groups_of_one_number_in_two_countries_apart():
    bench = RadioBench().in_fs(links_abroad((1, 2), (2, None), (2, 1)))
    bench.group(1, 190, kmh=72)
    bench.group(1, 200, NID_C=2, kmh=72)
    bench.group(2, 300, NID_C=2, kmh=72)
    bench.group(2, 400, kmh=72)
    reported = [report["NID_LRBG"] for report in bench.reports[-3:]]
    assert reported == [identity(1, 2), identity(2, 2), identity(2, 1)]
    assert (bench.mode, bench.errors) == ("FS", [])


@pytest.mark.clause("3.4.4.4", "3.16.2.3")
def test_a_namesake_from_another_country_does_not_stand_in_for_the_expected_group():
    bench = expecting((2, 100))
    bench.group(2, 200, NID_C=2, kmh=72)
    bench.run_to(240, kmh=72)
    assert (bench.mode, bench.position.lrbg) == ("TR", identity(1))


@pytest.mark.clause("3.4.1", "3.16.2.4")
def test_balises_of_two_countries_do_not_make_up_one_group():
    bench = RadioBench().in_fs()
    bench.balise(2, 0)
    bench.balise(2, 1, NID_C=2)
    assert (bench.position.lrbg, bench.brakes) == (identity(1), "service")


@pytest.mark.clause("3.6.2.2")
@pytest.mark.parametrize(("country", "eoa"), [(1, 900), (2, 1000)])
def test_a_message_counts_from_the_earlier_lrbg_of_its_own_country(country, eoa):
    bench = RadioBench().in_fs()
    bench.group(1, 200, NID_C=2, kmh=72)
    bench.rbc(3, packets.authority(1000), NID_LRBG=identity(1, country))
    assert bench.position.eoa_m == pytest.approx(eoa, abs=0.01)


@pytest.mark.clause("3.4.1", "4.4.8", "4.4.11")
@pytest.mark.parametrize("mode", ["SR", "SH"])
def test_a_list_of_groups_does_not_cover_their_namesakes_abroad(mode):
    groups, bench = [reference(5, 2), reference(6)], RadioBench()
    if mode == "SH":
        bench.in_sh(packet(49, Q_DIR=2, groups=groups))
    else:
        bench.in_sr().rbc(2, packet(63, Q_DIR=2, groups=groups), Q_SCALE=1, D_SR=1000)
    bench.group(5, 5, NID_C=2, kmh=25)
    bench.group(6, 15, NID_C=2, kmh=25)
    assert bench.mode == mode
    bench.group(6, 25, kmh=25)
    assert bench.mode == "TR"


def awaiting_repositioning():
    """Somewhere in the 200 m after group 1."""
    return RadioBench().in_level_1_fs(packets.linking((UNKNOWN, 200)))


def repositioning(length, **values):
    return packet(16, L_SECTION=length, **values)


@pytest.mark.clause("3.8.5.2", "3.8.5.3", "3.4.4.2", "3.4.4.4")
def test_repositioning_gives_the_section_a_new_end_anywhere_before_the_announced_place():
    bench = awaiting_repositioning()
    bench.group(7, 40, repositioning(1200))
    assert (bench.position.lrbg, bench.position.eoa_m) == (identity(7), pytest.approx(1200))


@pytest.mark.clause("3.8.5.2")
def test_repositioning_moves_the_sections_that_follow():
    bench = RadioBench().in_level("1")
    first = [{"L_SECTION": 400, "Q_SECTIONTIMER": 0}]
    authority = packets.authority(500, number=12, V_MAIN=32, sections=first)
    bench.group(1, 10, authority, *packets.plain_track(), packets.linking((UNKNOWN, 200)))
    bench.group(7, 40, repositioning(450))
    assert bench.position.eoa_m == pytest.approx(450 + 500)


@pytest.mark.clause("3.4.4.4", "3.16.2.3")
@pytest.mark.parametrize(
    "pass_it",
    [
        lambda bench: bench.group(7, 40),
        lambda bench: bench.group(7, 40, repositioning(1200, Q_DIR=0)),
        lambda bench: bench.group(7, 40, repositioning(1200, Q_DIR=2), order=(1, 0)),
        lambda bench: bench.balise(7, total=1, content=[repositioning(1200, Q_DIR=2)]),
    ],
    ids=["no repositioning", "for the other direction", "passed in reverse", "single balise"],
)
def test_a_group_that_cannot_be_the_unknown_one_is_ignored(pass_it):
    bench = awaiting_repositioning()
    pass_it(bench)
    bench.step()
    assert (bench.mode, bench.position.lrbg, bench.brakes) == ("FS", identity(1), None)
    bench.run_to(250, kmh=100)
    assert bench.mode == "TR"


@pytest.mark.clause("3.8.5.2")
def test_repositioning_that_linking_did_not_announce_is_ignored():
    bench = awaiting_repositioning()
    bench.group(7, 40, repositioning(1200))
    bench.group(8, 60, repositioning(3000), Q_LINK=0)
    assert bench.position.eoa_m == pytest.approx(1200)


@pytest.mark.clause("3.16.2.7")
@pytest.mark.parametrize(("at", "brakes"), [(200, "service"), (240, None)])
def test_a_second_repositioning_group_inside_the_window_brakes_the_train(at, brakes):
    bench = awaiting_repositioning()
    bench.group(7, 40, repositioning(1200), kmh=72)
    bench.group(9, 60, kmh=72)
    bench.group(8, at, repositioning(3000), kmh=72)
    assert bench.brakes == brakes
    assert bench.position.eoa_m - bench.position.estimated_m == pytest.approx(1240 - bench.metres)


def infill(group, length, country=None):
    authority = packets.authority(length, number=12, V_MAIN=32)
    return packet(136, **reference(group, country)), authority


def approaching_a_signal():
    return RadioBench().in_level_1_fs(packets.linking((2, 50), (3, 900)))


@pytest.mark.clause("3.9.1", "3.6.2.3", "3.4.3", "8.4.1")
@pytest.mark.parametrize("length", [800, 20])
def test_infill_counts_from_the_group_at_the_signal(length):
    bench = approaching_a_signal()
    bench.group(2, 62, *infill(3, length))
    assert bench.position.eoa_m == pytest.approx(850 + length)


@pytest.mark.clause("3.9.1", "3.6.2.3")
@pytest.mark.parametrize(("group", "country"), [(4, None), (3, 2)])
def test_infill_for_a_group_that_is_not_announced_is_rejected(group, country):
    bench = approaching_a_signal()
    bench.group(2, 60, *infill(group, 800, country))
    assert bench.position.eoa_m == pytest.approx(950)


@pytest.mark.clause("3.9.1", "8.4.1")
def test_infill_builds_on_the_rest_of_its_message_and_may_be_spread_over_the_balises():
    bench = RadioBench().in_level_1_fs()
    location, authority = infill(3, 800)
    own = packets.linking((3, 900)), packets.speeds((0, 100))
    bench.balise(2, 0, content=[location, authority])
    bench.balise(2, 1, content=[*own, location, packets.speeds((0, 120))])
    bench.step()
    assert (bench.position.eoa_m, bench.brakes) == (pytest.approx(1700), None)


@pytest.mark.clause("3.9.1", "4.8.3")
@pytest.mark.parametrize(
    ("start", "kmh"), [(RadioBench.in_level_1_fs, 80), (RadioBench.in_fs, 160)]
)
def test_infill_is_for_level_1_only(start, kmh):
    bench = start(RadioBench(), packets.linking((2, 20), (3, 40)))
    restriction = packet(65, NID_TSR=1, D_TSR=0, L_TSR=100, Q_FRONT=1, V_TSR=80 // 5)
    bench.group(2, bench.metres + 17, packet(136, **reference(3)), restriction)
    bench.group(3, bench.metres + 17)
    assert bench.shown.permitted_mps == pytest.approx(kmh / 3.6)


@pytest.mark.clause("3.9.1")
def test_the_announcement_of_a_loop_or_a_radio_infill_unit_is_ignored_unless_fitted():
    bench = RadioBench(infill=()).in_level_1_fs()
    loop = packet(134, NID_LOOP=1, D_LOOP=5, L_LOOP=100, Q_LOOPDIR=1, Q_SSCODE=1)
    signal = {"NID_C": 1, "NID_BG": 3}
    unit = packet(133, Q_RIU=1, NID_C=1, NID_RIU=1, NID_RADIO=1, D_INFILL=5, main_signal=signal)
    bench.group(2, 30, loop, unit)
    assert (bench.position.eoa_m, bench.brakes, bench.calls) == (pytest.approx(980), None, [])
