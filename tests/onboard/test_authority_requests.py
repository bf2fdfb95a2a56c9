"""When the on-board asks for a movement authority, and the reason that it gives."""

import pytest

from etcs.units import SECOND
from tests.support import packets
from tests.support.packets import authority, packet
from tests.support.supervision import SupervisionBench, estimated_at, max_safe_at

pytestmark = pytest.mark.clause("3.8.2")
START, PERTURBATION, TIMER, DELETED = 1, 2, 4, 8


def parameters(lead=255, before_timeout=1023, repeat=255):
    return packet(57, T_MAR=lead, T_TIMEOUTRQST=before_timeout, T_CYCRQST=repeat)


def in_fs(*content):
    bench = SupervisionBench().in_fs(packets.national(q_nvinhsmicperm=True), *content)
    assert reasons(bench)[0] == START
    return bench


def reasons(bench):
    return [message["Q_MARQSTREASON"] for message in bench.messages(132)]


def later_reasons(bench):
    return reasons(bench)[1:]


def timed(seconds):
    return authority(1000, Q_SECTIONTIMER=1, T_SECTIONTIMER=seconds, D_SECTIONTIMERSTOPLOC=900)


@pytest.mark.clause("3.13.11")
@pytest.mark.parametrize(
    ("given", "reached_at", "before_the_end"),
    [
        (authority(1400), max_safe_at, 25**2 / 2 + 25 * (3 + 17)),
        (authority(1400, danger_point=500), estimated_at, 25**2 / 2 + 25 * 17),
        (authority(1400, V_EMA=8), max_safe_at, (25**2 - (47.5 / 3.6) ** 2) / 2 + 25 * (3 + 17)),
    ],
)
def test_it_asks_a_time_before_a_train_at_line_speed_would_get_the_indication(
    given, reached_at, before_the_end
):
    # The line allows 25 m/s, and its warning speed is 94 km/h. The train itself could do 160.
    bench = in_fs(given, packets.speeds((0, 90)), parameters(lead=10))
    place = reached_at(1400 - before_the_end - 10 * 94 / 3.6)
    assert bench.around(place, later_reasons) == ([], [PERTURBATION])


@pytest.mark.clause("3.13.11.6")
def test_a_speed_increase_inside_the_indication_is_the_perturbation_location():
    speeds = packets.speeds((0, 40), (400, 160), front=1)
    bench = in_fs(authority(1400), speeds, parameters(lead=9))
    assert bench.around(max_safe_at(400 - 9 * 44 / 3.6), later_reasons) == ([], [PERTURBATION])


@pytest.mark.clause("3.13.11.9")
def test_a_crossing_before_the_eoa_does_not_hold_the_request_back():
    crossing = packet(88, NID_LX=1, D_LX=500, L_LX=10, Q_LXSTATUS=1, V_LX=4, Q_STOPLX=0)
    assert later_reasons(in_fs(authority(600), crossing, parameters(lead=0))) == [PERTURBATION]


@pytest.mark.parametrize("given", [timed(8), authority(1000, V_EMA=8, T_EMA=8)])
def test_it_asks_before_a_timer_runs_out_and_again_after_the_timer_was_renewed(given):
    bench = in_fs(given, parameters(before_timeout=5))
    bench.stop()
    assert bench.around_time(bench.now + 3 * SECOND, later_reasons) == ([], [TIMER])
    bench.give_authority(given)
    assert bench.around_time(bench.now + 3 * SECOND, later_reasons) == ([TIMER], [TIMER] * 2)


def test_a_request_is_repeated_until_an_authority_comes():
    bench = in_fs(authority(600), parameters(lead=0, repeat=4))
    bench.stop()
    assert bench.around_time(bench.now + 4 * SECOND, lambda b: len(later_reasons(b))) == (1, 2)
    bench.give_authority(length=9000)
    bench.wait(5)
    assert later_reasons(bench) == [PERTURBATION] * 2


def test_an_answer_that_extends_nothing_waits_for_the_repetition():
    bench = in_fs(authority(600), parameters(lead=0, repeat=4))
    bench.stop()
    asked_at = bench.now
    bench.give_authority(length=600)
    assert bench.around_time(asked_at + 4 * SECOND, lambda b: len(later_reasons(b))) == (1, 2)


def test_with_no_parameters_it_repeats_after_a_minute():
    bench = SupervisionBench().ready_to_start()
    bench.press("start")
    assert bench.around_time(bench.now + 60 * SECOND, reasons) == ([START], [START] * 2)


def test_a_time_out_that_deletes_track_description_is_a_reason_but_a_shortening_is_not():
    bench = in_fs()
    bench.give_authority(authority(1000, V_EMA=8, T_EMA=1))
    bench.wait(1.1)
    bench.give_authority(length=800)
    assert later_reasons(bench) == [DELETED]
