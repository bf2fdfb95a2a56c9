"""What a movement authority holds, how it is replaced, and its timers."""

import pytest

from etcs.units import SECOND
from tests.support import packets
from tests.support.packets import authority, packet
from tests.support.supervision import (
    SupervisionBench,
    ends,
    max_safe_at,
    min_safe_at,
    mode,
    monitoring,
)


def section(length, timeout=None, stops_after=50):
    return {
        "L_SECTION": length,
        "Q_SECTIONTIMER": timeout is not None,
        "T_SECTIONTIMER": timeout,
        "D_SECTIONTIMERSTOPLOC": stops_after,
    }


def overlap(starts_before=900, timeout=1023, length=200, release=0):
    return {
        "Q_OVERLAP": 1,
        "D_STARTOL": starts_before,
        "T_OL": timeout,
        "D_OL": length,
        "V_RELEASEOL": release,
    }


def end_timer(starts_before=900, timeout=10):
    return {"Q_ENDTIMER": 1, "T_ENDTIMER": timeout, "D_ENDTIMERSTARTLOC": starts_before}


def in_fs(*content):
    return SupervisionBench().in_fs(*content)


def standing(*content):
    bench = in_fs(*content)
    bench.stop()
    return bench


@pytest.mark.clause("3.8.1", "3.8.3", "3.8.4.5")
@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (authority(1000), (1000, 1000)),
        (authority(1000, sections=[section(300), section(200)]), (1500, 1500)),
        (authority(1000, danger_point=50), (1000, 1050)),
        (authority(1000, danger_point=50, **overlap()), (1000, 1200)),
        (authority(1000, danger_point=50, V_EMA=8), (1000, None)),
        (authority(150, danger_point=5, Q_SCALE=2), (1500, 1550)),
    ],
)
def test_the_eoa_and_the_svl(given, expected):
    assert in_fs(given).ends == expected


@pytest.mark.clause("3.7.2.3")
@pytest.mark.parametrize("profile", [packets.speeds, packets.gradients])
@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [(0, 1050, "FS"), (0, 1049, "SR"), (3, 2000, "FS"), (4, 2000, "SR")],
)
def test_both_profiles_must_reach_from_the_front_end_to_the_svl(profile, start, end, expected):
    assert (
        in_fs(authority(1000, danger_point=50), profile((start, 20), (end, None))).mode == expected
    )


@pytest.mark.clause("3.7.2.1", "3.8.5.1")
def test_an_extension_alone_counts_as_far_as_the_stored_description_goes():
    bench = in_fs(authority(1000), packets.speeds((0, 100), (2000, None)))
    bench.rbc(3, authority(2000))
    assert bench.ends == (2000, 2000)
    bench.rbc(3, authority(2001))
    assert bench.ends == (2000, 2000)


@pytest.mark.clause("3.8.5.1.3", "3.8.5.1.4", "3.8.5.2.4", "3.7.3.3", "A.3.4")
@pytest.mark.parametrize(
    ("first", "second", "is_shortening"),
    [
        (authority(2000), authority(1000), True),
        (authority(1000, danger_point=100), authority(1050), True),
        (authority(1000, V_EMA=8), authority(2000), True),
        (authority(2000), authority(1000, V_EMA=8), False),
        (authority(1050), authority(1000, danger_point=50), False),
    ],
)
def test_only_a_shortening_deletes_the_description_beyond_the_svl(first, second, is_shortening):
    bench = in_fs(first)
    bench.rbc(3, second)
    bench.rbc(3, authority(3000))
    assert bench.ends[0] == (second["L_ENDSECTION"] if is_shortening else 3000)


@pytest.mark.clause("A.3.4")
def test_a_shortening_deletes_an_axle_load_limit_beyond_it_but_no_temporary_restriction():
    limit = {"D_AXLELOAD": 600, "L_AXLELOAD": 200, "Q_FRONT": 1}
    limit["categories"] = [{"M_AXLELOADCAT": 0, "V_AXLELOAD": 8}]
    bench = in_fs(
        packet(51, Q_TRACKINIT=0, elements=[limit]),
        packet(65, NID_TSR=1, D_TSR=600, L_TSR=200, Q_FRONT=1, V_TSR=12),
    )
    bench.rbc(3, authority(500))
    bench.give_authority()
    bench.run_to(800)
    assert bench.permitted_kmh == 60


@pytest.mark.clause("3.8.4.2.1", "3.8.4.2.2")
def test_a_section_timer_counts_from_the_time_stamp_and_withdraws_to_the_sections_entry():
    bench = standing()
    stamp = bench.now // 10_000 + 1
    bench.wait(2)
    sections = [section(300), section(200, timeout=10)]
    bench.rbc(3, authority(500, sections=sections, V_EMA=8), T_TRAIN=stamp)
    assert bench.around_time(stamp * 10_000 + 10 * SECOND, ends) == ((1000, None), (300, 300))
    bench.run_to(380)
    assert bench.shown.release_mps == pytest.approx(40 / 3.6)


@pytest.mark.clause("3.8.4.2.1")
def test_in_level_1_a_section_timer_counts_from_the_first_balise():
    timer = {"Q_SECTIONTIMER": 1, "T_SECTIONTIMER": 5, "D_SECTIONTIMERSTOPLOC": 10}
    bench = SupervisionBench().in_level_1(
        authority(500, number=12, V_MAIN=20, sections=[section(300)], **timer)
    )
    first_balise_at = bench.now - 300_000  # 3 m back, at 10 m/s
    bench.stop()
    assert bench.around_time(first_balise_at + 5 * SECOND, ends) == ((800, 800), (300, 300))


@pytest.mark.clause("3.8.4.2.3")
@pytest.mark.parametrize(("beyond", "expected"), [(-0.1, "TR"), (0.1, "FS")])
def test_a_section_timer_stops_when_the_min_safe_front_end_passes_its_place(beyond, expected):
    bench = in_fs(authority(500, sections=[section(100), section(400, timeout=12)]))
    bench.run_to(min_safe_at(150) + beyond, kmh=60)
    bench.stop()
    bench.wait(3)
    assert bench.mode == expected


@pytest.mark.clause("3.8.4.1.1", "3.8.4.1.2", "A.3.4")
def test_the_end_section_timer_starts_with_the_max_safe_front_end_and_withdraws_to_the_train():
    bench = in_fs(authority(1000, V_EMA=8, **end_timer()))
    bench.run_to(max_safe_at(100) - 0.1)
    bench.stop()
    bench.wait(11)
    bench.run_to(max_safe_at(100) + 0.01)
    bench.stop()
    before, after = bench.around_time(bench.now + 10 * SECOND, ends)
    assert (before, after) == ((1000, None), pytest.approx((88 / 1.05, 100), abs=0.02))


@pytest.mark.clause("3.8.4.1.3", "3.8.4.4.4")
@pytest.mark.parametrize(
    ("timer", "expected"), [(end_timer(990), (3, 15.15)), (overlap(990), (1000, 1050))]
)
def test_a_timer_whose_start_is_already_passed_has_run_out(timer, expected):
    bench = in_fs()
    bench.give_authority(authority(1000, danger_point=50, **timer))
    assert bench.ends == expected


@pytest.mark.clause("3.8.4.1.4", "3.8.4.4.5")
@pytest.mark.parametrize("timer", [end_timer, overlap])
def test_a_running_timer_goes_on_with_the_time_out_of_a_new_authority(timer):
    bench = in_fs(authority(1000, **timer(timeout=5)))
    bench.run_to(max_safe_at(100) + 0.01)
    started = bench.now
    bench.wait(3)
    bench.give_authority(authority(1000, **timer(timeout=8)))
    given = bench.ends
    before, after = bench.around_time(started + 8 * SECOND, ends)
    assert before == given and after[1] < given[1]


@pytest.mark.clause("3.8.4.1.2", "A.3.4")
def test_an_emergency_stop_does_not_cancel_an_end_section_timer_in_rear_of_it():
    bench = in_fs(authority(1000, **end_timer(timeout=3)))
    bench.run_to(200)
    bench.stop()
    bench.rbc(15, NID_EM=1, Q_SCALE=1, D_REF=0, Q_DIR=1, D_EMERGENCYSTOP=800)
    bench.wait(3)
    assert bench.ends == (100, 117)


@pytest.mark.clause("3.8.4.4.1", "3.8.4.4.2")
def test_when_the_overlap_times_out_the_danger_point_and_its_release_speed_apply():
    bench = in_fs(authority(150, danger_point=50, release=3, **overlap(50, 3, release=6)))
    bench.run_to(max_safe_at(100) + 0.01, kmh=30)
    started = bench.now
    bench.run_to(205, kmh=30)
    bench.at_speed(10)
    shown = bench.around_time(started + 3 * SECOND, lambda b: (b.ends, b.shown.release_mps * 3.6))
    assert shown == (((150, 350), pytest.approx(30)), ((150, 200), pytest.approx(15)))


@pytest.mark.clause("3.8.4.4.3")
@pytest.mark.parametrize(("beyond", "svl"), [(-0.1, 1200), (0.1, 1000)])
def test_a_stop_after_the_overlap_timer_has_started_ends_the_overlap(beyond, svl):
    bench = in_fs(authority(1000, **overlap()))
    bench.run_to(max_safe_at(100) + beyond)
    bench.stop()
    assert bench.ends == (1000, svl)


@pytest.mark.clause("3.8.4.3")
def test_an_loa_becomes_an_eoa_when_its_speed_times_out():
    bench = standing(authority(1000, danger_point=50, V_EMA=8, T_EMA=5))
    assert bench.around_time(bench.now + 5 * SECOND, ends) == ((1000, None), (1000, 1050))


@pytest.mark.clause("3.13.8.2", "3.13.8.3.1", "3.13.10.2.6")
def test_an_loa_is_a_target_with_a_speed_and_still_trips_the_train():
    # From 20 m/s to 47.5 km/h, after 3 s of build-up and 17 s of indication, driver and service.
    bench = in_fs(authority(700, V_EMA=8))
    indication = 700 - (20**2 - (47.5 / 3.6) ** 2) / 2 - 20 * (3 + 17)
    assert bench.around(max_safe_at(indication), monitoring, kmh=72) == ("CSM", "TSM")
    assert (bench.shown.target_mps, bench.shown.release_mps) == (pytest.approx(40 / 3.6), None)
    assert bench.around(min_safe_at(700), mode, kmh=40) == ("FS", "TR")


@pytest.mark.clause("3.8.6")
@pytest.mark.parametrize(("eoa", "answer", "kept"), [(616, 137, 616), (615, 138, 5000)])
def test_a_shortening_is_granted_only_in_rear_of_its_indication(eoa, answer, kept):
    # At 20 m/s the indication lies 600 m before the SvL, and the max safe front end is at 15.15 m.
    bench = in_fs()
    bench.at_speed(72)
    stamp = bench.now // 10_000 + 1
    bench.rbc(9, authority(eoa), T_TRAIN=stamp)
    assert [message["T_TRAIN_ANSWERED"] for message in bench.messages(answer)] == [stamp]
    assert bench.ends == (kept, kept)


@pytest.mark.clause("3.8.4.6", "3.8.5.1", "3.11.6.2")
def test_an_infill_authority_and_its_speed_count_from_the_next_main_signal():
    bench = SupervisionBench().in_level_1(
        authority(510, number=12, V_MAIN=20), packets.linking((2, 100), (3, 500), (4, 3000))
    )
    reference = packet(136, Q_NEWCOUNTRY=0, NID_BG=3)
    bench.group(2, 200, reference, authority(2000, number=12, V_MAIN=12))
    assert (bench.ends, bench.permitted_kmh) == ((2400, 2400), 100)
    bench.group(3, 600)
    assert bench.permitted_kmh == 60


@pytest.mark.clause("3.8.5.2")
def test_repositioning_moves_the_end_of_the_current_section_and_all_beyond_it():
    bench = SupervisionBench().in_level_1(
        authority(500, danger_point=50, number=12, V_MAIN=20, sections=[section(400)]),
        packets.linking((16383, 200)),
    )
    bench.group(2, 250, packet(16, L_SECTION=300))
    assert bench.ends == (800, 850)
