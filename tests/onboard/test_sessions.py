"""Orders to open and end a session, repetitions, and radio holes."""

import pytest

from etcs.language import codec
from etcs.language.content import Message
from etcs.signals import Cab, Primitive, RadioIndication
from etcs.terms import Reaction
from tests.support import packets
from tests.support.kernel import RBC
from tests.support.packets import packet
from tests.support.radio import NEXT_RBC, RadioBench, level_order, session_order

SHORT_NUMBER = (1 << 64) - 1
LAST_KNOWN = 16383


def standing_in_fs(*content):
    bench = RadioBench().in_fs(*content)
    bench.stop()
    return bench


def ordered_to_call(**values):
    bench = RadioBench().in_level_1_fs(session_order(RBC, establish=True, **values))
    bench.stop()
    return bench


@pytest.mark.clause("3.5.3", "3.6.5.1", "3.18.3.4")
@pytest.mark.parametrize(("values", "dialled"), [({}, "123"), ({"NID_RADIO": SHORT_NUMBER}, "")])
def test_an_order_from_a_balise_opens_a_session(values, dialled):
    bench = ordered_to_call(**values)
    assert [(call.rbc, call.phone_number) for call in bench.calls] == [(RBC, dialled)]
    bench.answer(RBC)
    assert (bench.numbers()[:4], bench.display.radio) == ([155, 159, 136, 129], "up")


@pytest.mark.clause("3.5.3", "3.5.7")
def test_an_ordered_call_is_repeated_without_end_and_shown_as_failed_after_45_seconds():
    bench = ordered_to_call()
    for _ in range(8):
        bench.idle(5.5)
        bench.drop()
    assert (len(bench.calls), bench.display.radio) == (9, "none")
    bench.idle(1)
    assert bench.display.radio == "lost"


@pytest.mark.clause("3.5.3")
def test_an_rbc_that_takes_an_ordered_call_and_stays_silent_is_called_again():
    bench = ordered_to_call()
    bench.connect()
    bench.idle(60.5)
    assert (len(bench.calls), len(bench.released)) == (2, 1)


@pytest.mark.clause("3.5.3")
def test_the_last_known_rbc_is_called_by_its_own_number_if_there_is_one():
    assert ordered_to_call(NID_RBC=LAST_KNOWN).calls == []
    bench = ordered_to_call()
    bench.group(2, 20, session_order(RBC, establish=False))
    assert bench.released == [bench.calls[0].connection]
    bench.group(3, 30, session_order(RBC, establish=True, NID_RBC=LAST_KNOWN, NID_RADIO=9 << 60))
    assert [(call.rbc, call.phone_number) for call in bench.calls] == [(RBC, "123")] * 2


@pytest.mark.clause("3.5.2", "3.5.3")
def test_an_order_for_the_same_rbc_changes_nothing_and_one_for_another_replaces_the_session():
    bench = RadioBench().in_fs()
    bench.group(2, 110, session_order(RBC, establish=True))
    assert (len(bench.calls), bench.messages(156)) == (1, [])
    bench.group(3, 120, session_order(NEXT_RBC, establish=True))
    bench.answer(NEXT_RBC)
    assert (bench.numbers(RBC)[-1], bench.numbers(NEXT_RBC)[:2]) == (156, [155, 159])


@pytest.mark.clause("3.5.3")
@pytest.mark.parametrize("applies", [0, 1])
def test_a_sleeping_engine_calls_only_if_the_order_says_so(applies):
    bench = RadioBench()
    bench.switch(powered=True)
    bench.switch(sleeping=True)
    bench.group(1, 10, session_order(RBC, establish=True, Q_SLEEPSESSION=applies))
    assert (bench.mode, len(bench.calls)) == ("SL", applies)


@pytest.mark.clause("3.5.5")
def test_after_its_termination_message_the_train_says_nothing_and_hears_only_the_answer():
    bench = RadioBench().in_fs()
    bench.rbc(24, session_order(RBC, establish=False))
    bench.rbc(16, NID_EM=1, M_ACK=1)
    bench.group(2, 110)
    assert (bench.mode, bench.sent[-1].number, bench.released) == ("FS", 156, [])
    bench.rbc(39)
    assert (len(bench.released), len(bench.calls), bench.display.radio) == (1, 1, "none")


@pytest.mark.clause("3.5.3", "3.5.5")
@pytest.mark.parametrize(
    ("content", "terminations"),
    [([], 1), ([session_order(RBC, establish=True)], 0), ([level_order(3)], 0)],
)
def test_after_leaving_level_2_the_session_ends_unless_it_is_wanted_again(content, terminations):
    bench = RadioBench(length_m=10).in_fs()
    bench.group(2, 110, level_order(2))
    bench.group(3, 150, *content)
    bench.stop()
    bench.idle(61)
    assert len(bench.messages(156)) == terminations


@pytest.mark.clause("3.5.5", "A.3.1")
def test_an_unanswered_termination_is_repeated_three_times_at_15_seconds():
    bench = standing_in_fs()
    bench.rbc(24, session_order(RBC, establish=False))
    bench.idle(59.5)
    first, *later = (message["T_TRAIN"] for message in bench.messages(156))
    assert ([stamp - first for stamp in later], bench.released) == (
        pytest.approx([1500, 3000, 4500], abs=20),
        [],
    )
    bench.idle(1)
    assert (len(bench.messages(156)), len(bench.released)) == (4, 1)


@pytest.mark.clause("3.5.4")
def test_what_is_due_without_a_connection_counts_as_sent_so_an_end_of_mission_ends_the_calls():
    bench = standing_in_fs()
    bench.drop()
    bench.switch(cab=Cab.NONE)
    bench.idle(61)
    assert bench.released == [bench.calls[-1].connection]
    assert (bench.messages(150), bench.display.radio) == ([], "none")


@pytest.mark.clause("3.5.4", "3.16.4")
def test_a_new_connection_brings_the_errors_that_waited_but_no_old_report():
    bench = RadioBench().in_fs()
    bench.drop()
    before = len(bench.sent)
    bench.group(2, 110)
    bench.group(3, 120, M_MCOUNT=254)
    bench.connect()
    assert [message.packet(4)["M_ERROR"] for message in bench.sent[before:]] == [1]


@pytest.mark.clause("3.5.4", "3.18.3.4")
def test_train_data_without_an_acknowledgement_are_sent_again_on_a_new_connection():
    bench = RadioBench().open_session()
    bench.enter_train_data()
    bench.drop()
    bench.idle(70)
    bench.connect()
    assert (len(bench.messages(129)), len(bench.messages(155))) == (2, 1)


@pytest.mark.clause("3.5.4", "3.5.7")
def test_the_driver_still_sees_the_loss_when_the_session_is_given_up_for_a_new_one():
    bench = standing_in_fs()
    bench.drop()
    bench.idle(299.5)
    assert len(bench.calls) == 2
    bench.idle(1)
    assert (len(bench.calls), bench.display.radio) == (3, "lost")


def before_a_radio_hole(*content):
    """It lies from 150 m to 400 m on the odometer."""
    hole = {"D_TRACKCOND": 50, "L_TRACKCOND": 250, "M_TRACKCOND": 4}
    return RadioBench().in_fs(packet(68, Q_TRACKINIT=0, elements=[hole]), *content)


@pytest.mark.clause("3.5.4", "3.5.7")
@pytest.mark.parametrize(("lost_at", "calls"), [(140, 2), (160, 1)])
def test_nobody_is_called_from_inside_a_radio_hole(lost_at, calls):
    bench = before_a_radio_hole()
    bench.run_to(lost_at, kmh=72)
    bench.drop()
    bench.run_to(399, kmh=100)
    assert (len(bench.calls), len(bench.released), bench.display.radio) == (
        calls,
        calls - 1,
        "none",
    )
    bench.run_to(401)
    assert (len(bench.calls), bench.display.radio) == (calls + 1, "none")
    bench.connect()
    assert (len(bench.messages(155)), bench.display.radio) == (1, "up")


@pytest.mark.clause("3.5.3")
@pytest.mark.parametrize("order", [(RBC, False), (NEXT_RBC, True)])
def test_a_session_is_opened_at_the_end_of_a_radio_hole(order):
    bench = before_a_radio_hole()
    bench.group(2, 160, session_order(order[0], establish=order[1]), kmh=72)
    bench.rbc(39)
    bench.run_to(399, kmh=100)
    assert len(bench.calls) == 1
    bench.run_to(401)
    assert [call.rbc for call in bench.calls[1:]] == [order[0]]


@pytest.mark.clause("3.16.3.4")
def test_t_nvcontact_rests_in_a_radio_hole_and_starts_again_at_its_end():
    bench = before_a_radio_hole(packets.national(t_nvcontact=5, m_nvcontact=Reaction.TRIP))
    bench.run_to(400 + 20 * 4.8, kmh=72)
    assert bench.mode == "FS"
    bench.wait(0.3)
    assert bench.mode == "TR"


@pytest.mark.clause("3.5.6")
def test_the_ordered_radio_network_is_remembered_without_power():
    bench = standing_in_fs(packet(45, NID_MN=0x26210F))
    bench.switch(powered=False)
    bench.switch(powered=True)
    bench.press("enter", driver_id="7")
    bench.press("enter", level="2")
    bench.press("radio_network")
    assert bench.display.window.fields == {"network": "26210"}


@pytest.mark.clause("3.16.3.2", "3.16.3.3")
def test_time_stamps_rise_with_each_message_and_wrap_round():
    bench = RadioBench()
    bench.now = ((1 << 32) - 1 - 900) * 10_000
    bench.give(bench.odometry())
    bench.next_stamp = lambda given=bench.next_stamp: given() % ((1 << 32) - 1)
    bench.in_sr().group(1, 80)
    bench.give_authority(packets.national(t_nvcontact=5, m_nvcontact=Reaction.TRIP))
    bench.wait(2)
    bench.rbc(24, M_ACK=1)
    bench.wait(4.5)
    *before, after = (message["T_TRAIN"] for message in bench.sent)
    assert (before, after < 200) == (sorted(set(before)), True)
    assert (bench.mode, bench.errors) == ("FS", [])


@pytest.mark.clause("3.16.3.3", "3.16.3.5")
def test_a_message_with_the_stamp_of_the_one_before_is_neither_used_nor_acknowledged():
    bench = RadioBench().in_fs()
    stamp = bench.next_stamp()
    bench.rbc(24, T_TRAIN=stamp)
    bench.rbc(16, NID_EM=1, M_ACK=1, T_TRAIN=stamp)
    assert (bench.mode, bench.errors, bench.messages(146)) == ("FS", [4], [])


def resized(data, change):
    """L_MESSAGE is bits 8 to 17."""
    return (int.from_bytes(data) + (change << 8 * len(data) - 18)).to_bytes(len(data))


@pytest.mark.clause("3.16.1", "3.16.3.1", "8.4.1", "8.4.4")
@pytest.mark.parametrize(
    ("extra", "damage"),
    [
        ([packets.speeds((0, 100)), packets.speeds((0, 120))], bytes),
        ([packet(66, NID_TSR=1)] * 2, bytes),
        ([packet(66, Q_DIR=3, NID_TSR=1)], bytes),
        ([], lambda data: resized(data, 1)),
        ([], lambda data: resized(data, -1)),
        ([], lambda data: b"\x63" + data[1:]),
    ],
    ids=["repeated", "same identity", "spare value", "too long", "too short", "unknown message"],
)
def test_one_fault_rejects_the_whole_message(extra, damage):
    bench = RadioBench().in_fs()
    header = {"T_TRAIN": bench.next_stamp(), "M_ACK": 1, "NID_LRBG": bench.position.lrbg}
    message = Message(3, header, [packets.authority(800), *extra])
    bench.deliver(damage(codec.encode_message(message, codec.TRACK_TO_TRAIN)))
    assert (bench.position.eoa_m, bench.errors, bench.messages(146)) == (5000, [3], [])


@pytest.mark.clause("8.4.1")
def test_the_order_of_the_packets_does_not_matter_and_revocations_may_be_several():
    bench = RadioBench().in_sr()
    bench.group(1, 10)
    revocations = packet(66, NID_TSR=1), packet(66, NID_TSR=2)
    bench.rbc(3, packets.authority(800), *revocations, *reversed(packets.plain_track()))
    assert (bench.mode, bench.position.eoa_m, bench.errors) == ("FS", 800, [])


@pytest.mark.clause("3.5.2")
def test_data_on_a_connection_that_was_given_up_are_not_heard():
    bench = RadioBench().in_fs()
    old = bench.call_to(RBC)
    bench.drop()
    header = {"T_TRAIN": bench.next_stamp(), "M_ACK": 0, "NID_LRBG": 0, "NID_EM": 1}
    stop = codec.encode_message(Message(16, header), codec.TRACK_TO_TRAIN)
    bench.give(RadioIndication(Primitive.DATA, old, stop))
    assert bench.mode == "FS"
