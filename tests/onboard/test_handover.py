import pytest

from etcs.signals import Cab
from etcs.terms import Reaction
from tests.support import packets
from tests.support.kernel import RBC
from tests.support.radio import NEXT_RBC, THIRD_RBC, RadioBench, session_order, transition_order

# The border is 100 m beyond group 1, which is known to within 12 m. The train is 50 m long.
FRONT_CROSSES, REAR_CROSSES = 100 + (100 - 12) / 1.05, 100 + (150 + 12) / 0.95


def announced(*content, answers=True):
    bench = RadioBench(length_m=50).in_fs(transition_order(100), *content)
    if answers:
        bench.answer(NEXT_RBC)
    return bench


def reports_on_the_way(bench, metres):
    """How many each RBC gets."""
    before = {rbc: bench.numbers(rbc).count(136) for rbc in (RBC, NEXT_RBC)}
    bench.run_to(metres, kmh=72)
    return [bench.numbers(rbc).count(136) - count for rbc, count in before.items()]


def eoa_after(bench, sender, length):
    bench.rbc(3, packets.authority(length), sender=sender)
    return bench.position.eoa_m


@pytest.mark.clause("3.15.1.3", "5.15.1", "5.15.2", "3.5.2")
def test_the_accepting_rbc_is_called_at_once_and_gets_the_train_data():
    bench = announced()
    assert (bench.calls[-1].rbc, bench.calls[-1].phone_number) == (NEXT_RBC, "123")
    assert (bench.numbers(NEXT_RBC)[:4], bench.messages(156)) == ([155, 159, 136, 129], [])


@pytest.mark.clause("3.15.1.3", "5.15.2", "3.6.5.1")
def test_both_rbcs_hear_when_the_max_safe_front_and_the_min_safe_rear_cross():
    bench = announced()
    places = FRONT_CROSSES - 0.1, FRONT_CROSSES + 0.1, REAR_CROSSES - 0.1, REAR_CROSSES + 0.1
    assert [reports_on_the_way(bench, each) for each in places] == [[0, 0], [1, 1], [0, 0], [1, 1]]
    bench.rbc(24, session_order(RBC, establish=False))
    bench.rbc(39)
    assert (bench.released, bench.display.radio) == ([bench.call_to(RBC)], "up")


@pytest.mark.clause("3.15.1.3", "5.15.2", "4.8.5")
def test_the_accepting_rbc_is_obeyed_from_the_border_on_and_the_other_no_longer():
    bench = announced()
    assert (eoa_after(bench, NEXT_RBC, 7000), eoa_after(bench, RBC, 6000)) == (5000, 6000)
    bench.run_to(FRONT_CROSSES + 0.1, kmh=72)
    assert (bench.position.eoa_m, eoa_after(bench, RBC, 8000)) == (7000, 7000)
    bench.rbc(24, session_order(THIRD_RBC, establish=True))
    assert (eoa_after(bench, NEXT_RBC, 9000), len(bench.calls)) == (9000, 2)


@pytest.mark.clause("3.15.1.3", "4.8.5")
def test_what_the_accepting_rbc_said_goes_with_its_session():
    bench = announced()
    eoa_after(bench, NEXT_RBC, 7000)
    bench.rbc(24, session_order(NEXT_RBC, establish=False), sender=NEXT_RBC)
    bench.rbc(39, sender=NEXT_RBC)
    bench.rbc(24, transition_order(100))
    bench.answer(NEXT_RBC)
    bench.run_to(FRONT_CROSSES + 1, kmh=72)
    assert (bench.position.eoa_m, eoa_after(bench, NEXT_RBC, 8000)) == (5000, 8000)


@pytest.mark.clause("5.15.1", "3.15.1.3")
@pytest.mark.parametrize("is_announced", [True, False])
def test_the_group_at_the_border_orders_the_handover_at_once(is_announced):
    bench = announced() if is_announced else RadioBench().in_fs()
    bench.group(2, 120, transition_order(0))
    if not is_announced:
        bench.answer(NEXT_RBC)
    assert (eoa_after(bench, NEXT_RBC, 7000), eoa_after(bench, RBC, 8000)) == (7000, 7000)


@pytest.mark.clause("5.15.1", "3.5.3")
def test_a_new_order_replaces_the_former_and_ends_its_session():
    bench = announced()
    bench.rbc(24, transition_order(100, THIRD_RBC))
    assert (bench.numbers(NEXT_RBC)[-1], 156 in bench.numbers(RBC)) == (156, False)
    bench.answer(THIRD_RBC)
    bench.run_to(FRONT_CROSSES + 1, kmh=72)
    assert eoa_after(bench, THIRD_RBC, 7000) == 7000


@pytest.mark.clause("3.5.3", "3.15.1.3")
def test_an_order_to_call_the_handing_over_rbc_leaves_both_sessions_alone():
    bench = announced()
    bench.group(2, 120, session_order(RBC, establish=True))
    assert (bench.messages(156), len(bench.calls)) == ([], 2)


@pytest.mark.clause("3.15.1.3", "5.15.4")
def test_a_handing_over_rbc_that_gives_no_order_gets_three_more_reports_and_a_termination():
    bench = announced()
    bench.run_to(REAR_CROSSES + 0.1, kmh=72)
    bench.stop()
    before = len(bench.heard[RBC])
    bench.idle(59.5)
    assert bench.numbers(RBC)[before:] == [136] * 3
    bench.idle(1)
    assert (bench.numbers(RBC)[-1], 156 in bench.numbers(NEXT_RBC)) == (156, False)


@pytest.mark.clause("3.15.1.3", "5.15.4", "3.5.7")
def test_an_accepting_rbc_that_answers_only_after_the_border_takes_over_then():
    bench = announced(answers=False)
    bench.run_to(FRONT_CROSSES + 20, kmh=72)
    assert (eoa_after(bench, RBC, 6000), bench.display.radio) == (6000, "up")
    bench.run_to(REAR_CROSSES + 1, kmh=72)
    bench.rbc(24, session_order(RBC, establish=False))
    bench.rbc(39)
    assert bench.display.radio == "none"
    bench.answer(NEXT_RBC)
    assert (eoa_after(bench, NEXT_RBC, 7000), bench.display.radio) == (7000, "up")


@pytest.mark.clause("3.15.1.3", "5.15.3")
def test_a_single_radio_calls_the_accepting_rbc_only_when_the_other_session_has_ended():
    bench = RadioBench(length_m=50, single_radio=True).in_fs(transition_order(100))
    assert reports_on_the_way(bench, REAR_CROSSES + 1) == [2, 0]
    bench.rbc(24, session_order(RBC, establish=False))
    assert (bench.numbers(RBC)[-1], len(bench.calls)) == (156, 1)
    bench.rbc(39)
    bench.answer(NEXT_RBC)
    assert (eoa_after(bench, NEXT_RBC, 7000), bench.display.radio) == (7000, "up")


@pytest.mark.clause("3.15.1.3", "3.5.3", "3.5.4")
def test_a_lost_session_with_the_accepting_rbc_is_opened_again():
    bench = announced()
    bench.stop()
    bench.drop(NEXT_RBC)
    bench.idle(300.5)
    bench.answer(NEXT_RBC)
    assert bench.numbers(NEXT_RBC).count(155) == 2


@pytest.mark.clause("3.15.1.3", "5.5")
def test_an_end_of_mission_is_carried_out_with_both_rbcs():
    bench = announced()
    bench.stop()
    bench.switch(cab=Cab.NONE)
    assert [bench.numbers(rbc)[-1] for rbc in (RBC, NEXT_RBC)] == [150, 150]
    bench.rbc(24, session_order(NEXT_RBC, establish=False), sender=NEXT_RBC)
    assert [bench.numbers(rbc)[-1] for rbc in (RBC, NEXT_RBC)] == [150, 156]


@pytest.mark.clause("3.15.1.3")
@pytest.mark.parametrize(("stops_at", "called"), [(199, RBC), (201, NEXT_RBC)])
def test_the_rbc_that_is_remembered_changes_where_the_estimated_front_crosses(stops_at, called):
    bench = RadioBench(cold_movement_detector=True).in_fs(transition_order(100))
    bench.run_to(stops_at, kmh=72)
    bench.stop()
    bench.switch(powered=False)
    bench.switch(powered=True)
    bench.press("enter", driver_id="7")
    assert [call.rbc for call in bench.calls[2:]] == [called]


@pytest.mark.clause("3.16.3.4")
@pytest.mark.parametrize(("talking", "mode"), [(RBC, "TR"), (NEXT_RBC, "FS")])
def test_from_the_border_on_t_nvcontact_watches_the_accepting_rbc(talking, mode):
    bench = announced(packets.national(t_nvcontact=6, m_nvcontact=Reaction.TRIP))
    for metres in (150, 200, 250):
        bench.run_to(metres, kmh=72)
        bench.rbc(24, sender=talking)
    assert bench.mode == mode
