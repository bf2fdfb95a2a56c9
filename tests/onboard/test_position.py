"""The train's position, either way and from either cab, and how it is reported."""

import pytest

from etcs.signals import Cab, Controller, Integrity
from etcs.terms import UNKNOWN_LRBG
from tests.support import packets
from tests.support.kernel import RBC
from tests.support.packets import packet
from tests.support.radio import RadioBench

REVERSE, NOMINAL, UNKNOWN = range(3)


def identity(group):
    return packets.COUNTRY << 14 | group


def parameters(seconds=255, metres=32767, m_loc=2, places=()):
    """`places` holds (increment, 1 for the max safe front end or 0 for the min safe rear end)."""
    locations = [{"D_LOC": distance, "Q_LGTLOC": end} for distance, end in places]
    return packet(58, Q_DIR=2, T_CYCLOC=seconds, D_CYCLOC=metres, M_LOC=m_loc, locations=locations)


def report_now(bench):
    before = len(bench.reports)
    bench.rbc(24, parameters(m_loc=0))
    (report,) = bench.reports[before:]
    return report


def directions(report):
    return report["Q_DIRLRBG"], report["Q_DLRBG"], report["Q_DIRTRAIN"]


def distance(report):
    return report.metres(report["D_LRBG"])


def single(bench, group, at):
    bench.run_to(at, kmh=25)
    bench.balise(group, total=1)
    bench.run_to(at + 2 * bench.speed / abs(bench.speed), kmh=25)


def non_leading():
    """It may move either way, and reports as asked."""
    bench = RadioBench().open_session()
    bench.switch(non_leading=True)
    bench.press("non_leading")
    return bench


@pytest.mark.clause("3.6.1", "3.6.5.1", "3.4.2.2")
@pytest.mark.parametrize(
    ("at", "order", "metres", "expected"),
    [
        (10, (0, 1), 13 + 4, (NOMINAL, NOMINAL, NOMINAL)),
        (10, (1, 0), 10 + 4, (REVERSE, REVERSE, REVERSE)),
        (-10, (0, 1), 13 - 4, (REVERSE, NOMINAL, NOMINAL)),
        (-10, (1, 0), 10 - 4, (NOMINAL, REVERSE, REVERSE)),
    ],
)
def test_a_report_tells_orientation_side_and_movement_apart(at, order, metres, expected):
    bench = RadioBench(antenna_m=4).open_session()
    bench.switch(non_leading=True)
    bench.press("non_leading")
    bench.group(1, at, order=order, kmh=40)
    bench.run_to(2.3 * at, kmh=40)
    report = report_now(bench)
    assert (distance(report), directions(report)) == (pytest.approx(metres), expected)
    assert (report.number, report["V_TRAIN"]) == (0, 40 // 5)


@pytest.mark.clause("3.6.4.2", "3.6.4.4")
def test_the_interval_keeps_growing_on_the_way_back():
    bench = non_leading()
    bench.group(1, 10)
    bench.run_to(50)
    bench.run_to(10)
    believed = bench.position
    assert (believed.min_safe_m, believed.max_safe_m) == pytest.approx((-16, 16), abs=0.01)


@pytest.mark.clause("3.6.4.2")
@pytest.mark.parametrize(("country", "accuracy"), [(1, 3), (2, 12)])
def test_without_linking_the_accuracy_is_the_national_value_of_the_country(country, accuracy):
    bench = RadioBench().in_fs(packets.national(q_nvlocacc=3))
    bench.group(2, 110, NID_C=country)
    assert bench.position.max_safe_m == pytest.approx(3 + 0.15 + accuracy, abs=0.01)


def restriction(start):
    return packet(65, NID_TSR=1, D_TSR=start, L_TSR=60, Q_FRONT=1, V_TSR=30 // 5)


@pytest.mark.clause("3.6.4.7")
@pytest.mark.parametrize(("second_group", "counted_from"), [(False, 200), (True, 400)])
def test_what_unlinked_groups_say_has_the_interval_of_the_last_of_them(second_group, counted_from):
    bench = RadioBench().in_fs()
    bench.group(7, 200, restriction(200), Q_LINK=0, kmh=100)
    if second_group:
        bench.group(8, 400, Q_LINK=0, kmh=100)
    min_safe_leaves_it = (460 + 12 - 0.05 * counted_from) / 0.95
    bench.run_to(min_safe_leaves_it - 1, kmh=100)
    assert bench.shown.permitted_mps == pytest.approx(30 / 3.6)
    bench.run_to(min_safe_leaves_it + 1, kmh=100)
    assert bench.shown.permitted_mps == pytest.approx(160 / 3.6)


@pytest.mark.clause("3.6.2.2", "3.6.4.3")
def test_a_message_may_refer_to_any_of_the_last_eight_groups_reported():
    bench = RadioBench().in_fs()
    for number in range(2, 10):
        bench.group(number, 90 + 10 * number)
    bench.rbc(3, packets.authority(1000), NID_LRBG=identity(1))
    assert bench.position.eoa_m == pytest.approx(5000 - 80)
    bench.rbc(3, packets.authority(1000), NID_LRBG=identity(2))
    assert bench.position.eoa_m == pytest.approx(1000 - 70)


@pytest.mark.clause("3.6.3.2")
@pytest.mark.parametrize(("order", "q_dir", "d_ref"), [((0, 1), 1, -50), ((1, 0), 0, 50)])
def test_a_shifted_reference_counts_in_the_nominal_direction_of_the_lrbg(order, q_dir, d_ref):
    bench = RadioBench().in_sr()
    bench.group(1, 10, order=order)
    content = packets.authority(1000), *packets.plain_track()
    directed = (packet(each.number, **each.values | {"Q_DIR": q_dir}) for each in content)
    bench.rbc(33, *directed, Q_SCALE=1, D_REF=d_ref & 0xFFFF)
    assert bench.position.eoa_m == pytest.approx(950)


@pytest.mark.clause("3.6.3.1", "3.6.2.2")
@pytest.mark.parametrize(("q_dir", "reports"), [(0, 0), (1, 0), (2, 1)])
def test_with_no_position_only_what_holds_for_both_directions_is_used(q_dir, reports):
    bench = RadioBench().in_sr()
    before = len(bench.reports)
    bench.rbc(24, packet(58, **parameters(m_loc=0).values | {"Q_DIR": q_dir}))
    assert len(bench.reports) - before == reports


@pytest.mark.clause("3.6.3.1")
@pytest.mark.parametrize(("q_dir", "mode"), [(1, "TR"), (0, "SH")])
def test_in_shunting_the_direction_of_crossing_counts_and_not_the_cab(q_dir, mode):
    bench = RadioBench().in_sh()
    bench.switch(direction=Controller.BACKWARD)
    bench.group(1, -5, packet(132, Q_DIR=q_dir, Q_ASPECT=0), kmh=20)
    assert bench.mode == mode


@pytest.mark.clause("3.4.2.3", "3.6.5.1")
@pytest.mark.parametrize(
    ("passed", "previous", "expected"),
    [
        ([(1, 10)], None, (UNKNOWN,) * 3),
        ([(1, 10), (2, 20)], 1, (NOMINAL,) * 3),
        ([(1, -10), (2, -20)], 1, (REVERSE, NOMINAL, NOMINAL)),
        ([(1, 10), (2, 20), (2, 20)], 1, (NOMINAL, REVERSE, REVERSE)),
        ([(1, 10), (3, 11)], None, (UNKNOWN,) * 3),
        ([(1, 10), (2, 20), (2, 20), (1, 10)], 2, (REVERSE, NOMINAL, NOMINAL)),
    ],
    ids=["first", "forward", "backward", "passed again", "turned back", "back over both"],
)
def test_a_single_balise_is_reported_with_the_group_before_it(passed, previous, expected):
    bench = non_leading()
    for group, at in passed:
        single(bench, group, at)
    report = report_now(bench)
    assert (report.number, report["NID_LRBG"]) == (1, identity(passed[-1][0]))
    assert report["NID_PRVLRBG"] == (identity(previous) if previous else UNKNOWN_LRBG)
    assert directions(report) == expected


@pytest.mark.clause("3.4.2.3", "3.6.3.1")
@pytest.mark.parametrize("orientation", [REVERSE, NOMINAL])
def test_the_rbc_assigns_a_co_ordinate_system_and_only_then_can_direct_its_data(orientation):
    bench = RadioBench().in_sr()
    single(bench, 1, 10)
    single(bench, 2, 20)
    content = packets.authority(1000), *packets.plain_track()
    directed = [packet(each.number, **each.values | {"Q_DIR": orientation}) for each in content]
    bench.rbc(3, *directed)
    assert bench.mode == "SR"
    bench.rbc(45, Q_ORIENTATION=orientation)
    bench.rbc(3, *directed)
    assert (bench.mode, bench.reports[-1].number) == ("FS", 0)
    assert directions(bench.reports[-1]) == (orientation,) * 3


@pytest.mark.clause("3.4.2.3")
def test_an_assignment_reaches_a_balise_that_was_passed_again_since_its_report():
    bench = non_leading()
    single(bench, 1, 10)
    single(bench, 2, 20)
    bench.rbc(24, parameters())
    single(bench, 2, 20)
    bench.rbc(45, Q_ORIENTATION=NOMINAL)
    report = report_now(bench)
    assert (report.number, directions(report)) == (0, (NOMINAL, REVERSE, REVERSE))


@pytest.mark.clause("3.4.2.3")
def test_no_assignment_is_taken_for_a_balise_reported_with_two_previous_groups():
    bench = non_leading()
    for group, at in [(1, 10), (2, 20), (3, 30), (3, 30), (2, 20)]:
        single(bench, group, at)
    bench.rbc(45, Q_ORIENTATION=NOMINAL)
    report = report_now(bench)
    assert (report.number, report["NID_PRVLRBG"]) == (1, identity(3))


def in_cab_b(**train):
    """Cab A has stopped 50 m beyond group 1, so cab B stands 150 m before it."""
    bench = RadioBench(length_m=200, **train).in_fs()
    bench.run_to(150)
    bench.stop()
    bench.switch(cab=Cab.NONE)
    bench.rbc(24, packet(42, Q_RBC=0, NID_C=1, NID_RBC=1, NID_RADIO=0, Q_SLEEPSESSION=0))
    bench.rbc(39)
    assert (bench.position.faces_cab_a, bench.position.estimated_m) == (True, pytest.approx(50))
    bench.switch(cab=Cab.B)
    bench.press("enter", driver_id="7")
    bench.answer(RBC)
    return bench


@pytest.mark.clause("5.12.1", "5.12.2", "3.6.1")
def test_the_other_desk_starts_a_mission_from_the_position_that_the_first_left():
    bench = in_cab_b()
    start = bench.messages(157)[-1]
    report = start.packet(0)
    assert (start["Q_STATUS"], report["NID_LRBG"]) == (1, identity(1))
    assert (distance(report), directions(report)[:2]) == (pytest.approx(150), (REVERSE, REVERSE))
    assert report.metres(report["L_DOUBTOVER"]) == pytest.approx(12 + 2.5, abs=0.11)


@pytest.mark.clause("5.12.2", "3.6.3.1", "3.4.4.4")
def test_from_cab_b_authority_and_linking_count_the_other_way():
    bench = in_cab_b()
    bench.enter_train_data()
    bench.rbc(8, T_TRAIN_ANSWERED=bench.messages(129)[-1]["T_TRAIN"])
    bench.press("start")
    content = packets.authority(2000), *packets.plain_track(), packets.linking((5, 80), nominal=0)
    bench.rbc(3, *(packet(each.number, **each.values | {"Q_DIR": 0}) for each in content))
    assert (bench.mode, bench.display.eoa_distance_m) == ("FS", pytest.approx(1850))
    bench.group(5, 23, order=(1, 0), kmh=72)
    assert (bench.mode, bench.brakes, bench.position.lrbg) == ("FS", None, identity(5))
    assert bench.display.eoa_distance_m == pytest.approx(2000 - 80 - 200, abs=0.01)


@pytest.mark.clause("5.12.4", "3.6.1")
def test_shunting_goes_on_from_the_other_desk():
    bench = RadioBench(length_m=30, antenna_m=4).in_sh()
    bench.group(1, 10, kmh=20)
    bench.stop()
    bench.switch(passive_shunting=True)
    bench.press("main")
    bench.press("maintain_shunting")
    bench.switch(cab=Cab.NONE)
    assert (bench.mode, bench.position.estimated_m) == ("PS", pytest.approx(3 + 4, abs=0.01))
    bench.switch(cab=Cab.B)
    assert (bench.mode, bench.position.estimated_m) == ("SH", pytest.approx(30 - 7, abs=0.01))


@pytest.mark.clause("5.12.3", "3.5.3", "3.6.1")
def test_a_sleeping_engine_follows_its_position_and_reports_when_it_wakes():
    bench = RadioBench().open_session()
    bench.switch(cab=Cab.NONE)
    bench.rbc(39)
    bench.switch(sleeping=True)
    for _ in range(3):
        bench.drop()
    bench.group(4, -10)
    bench.stop()
    bench.switch(sleeping=False)
    bench.answer(RBC)
    report = bench.reports[-1]
    assert (report["M_MODE"], report["NID_LRBG"]) == (6, identity(4))
    assert directions(report)[:2] == (REVERSE, NOMINAL)


def reported_places(bench, given, to):
    bench.rbc(24, given)
    before = len(bench.reports)
    bench.run_to(to, kmh=72)
    return [distance(report) for report in bench.reports[before:]]


@pytest.mark.clause("3.6.5.1")
def test_reports_come_by_time_and_by_distance():
    by_time = reported_places(RadioBench().in_fs(), parameters(seconds=2), 240)
    assert by_time == pytest.approx([43, 83, 123], abs=2.1)
    by_distance = reported_places(RadioBench().in_fs(), parameters(metres=59), 240)
    assert by_distance == pytest.approx([63, 123], abs=2.1)


@pytest.mark.clause("3.6.5.1")
def test_reports_come_where_the_max_safe_front_and_the_min_safe_rear_pass_their_places():
    given = parameters(places=[(75, 1), (25, 0)])
    expected = [(75 - 12) / 1.05, (100 + 50 + 12) / 0.95]
    found = reported_places(RadioBench(length_m=50).in_fs(), given, 300)
    assert found == pytest.approx([each + 1 for each in expected], abs=1.1)


@pytest.mark.clause("3.6.5.1")
@pytest.mark.parametrize(("m_loc", "reports"), [(None, 1), (0, 0), (1, 1), (2, 0)])
def test_a_new_lrbg_is_reported_unless_the_parameters_say_otherwise(m_loc, reports):
    bench = RadioBench().in_fs()
    if m_loc is not None:
        bench.rbc(24, parameters(m_loc=m_loc))
    before = len(bench.reports)
    bench.group(2, 110)
    assert len(bench.reports) - before == reports
    bench.stop()
    assert (len(bench.reports) - before, bench.reports[-1]["V_TRAIN"]) == (reports + 1, 0)


@pytest.mark.clause("3.6.5.2")
def test_the_device_confirms_the_safe_length_and_its_loss_is_reported_at_once():
    bench = RadioBench(length_m=300).in_fs()
    assert report_now(bench)["Q_LENGTH"] == 0
    bench.switch(integrity=Integrity.CONFIRMED)
    bench.run_to(190, kmh=72)
    report = report_now(bench)
    assert (report["Q_LENGTH"], report["L_TRAININT"]) == (1, 317)  # 300 + 12 + 4.5, rounded up
    bench.switch(integrity=Integrity.LOST)
    assert bench.reports[-1]["Q_LENGTH"] == 3


@pytest.mark.clause("3.6.5.2")
def test_the_driver_confirms_integrity_at_standstill_and_the_rear_end_stays_there():
    bench = RadioBench(length_m=300).in_fs()
    bench.press("special")
    assert "train_integrity" not in bench.display.window.buttons
    bench.stop()
    bench.press("train_integrity")
    assert (bench.reports[-1]["Q_LENGTH"], bench.reports[-1]["L_TRAININT"]) == (2, 313)
    bench.run_to(153)
    assert report_now(bench)["L_TRAININT"] == 313 + 50


@pytest.mark.clause("3.15.8", "4.11")
@pytest.mark.parametrize(
    ("has_detector", "moved", "status"), [(True, 0, 1), (True, 1, 1), (True, 5, 0), (False, 0, 0)]
)
def test_the_position_is_valid_after_power_off_only_if_no_movement_was_detected(
    has_detector, moved, status
):
    bench = RadioBench(cold_movement_detector=has_detector).in_fs()
    bench.stop()
    bench.switch(powered=False)
    bench.run_to(bench.metres + moved)
    bench.run_to(bench.metres - moved)
    bench.stop()
    bench.switch(powered=True)
    bench.press("enter", driver_id="7")
    if not status:
        bench.press("enter", level="2")
        bench.press("contact_last_rbc")
    bench.answer(RBC)
    start = bench.messages(157)[-1]
    assert (start["Q_STATUS"], start.packet(0)["NID_LRBG"]) == (status, identity(1))
