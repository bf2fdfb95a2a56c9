"""The kernel alone, with loops and radio infill units that the emulated trackside never plays."""

import pytest

from etcs.euroloop import LoopRead, LoopTuning
from etcs.language.codec import encode_telegram
from etcs.language.content import Telegram
from etcs.language.messages import LOOP_HEADER
from tests.support import packets
from tests.support.packets import COUNTRY, NO_REACTION, packet
from tests.support.radio import RadioBench

UNIT = COUNTRY << 14 | 7
INFILL = packet(136, Q_NEWCOUNTRY=0, NID_BG=3), packets.level_1_authority(2000)


def approaching(announcement):
    """Group 3 lies 100 m beyond group 1, and the authority ends 1,000 m beyond that group."""
    linking = packets.linking((3, 100), reaction=NO_REACTION)
    return RadioBench().in_level_1_fs(linking, announcement)


def marker(q_loopdir=1):
    return packet(134, NID_LOOP=5, D_LOOP=0, L_LOOP=100, Q_LOOPDIR=q_loopdir, Q_SSCODE=6)


def loop(bench, *content, **given):
    header = {"Q_UPDOWN": 1, "M_VERSION": 0x21, "Q_MEDIA": 1, "NID_C": COUNTRY, "NID_LOOP": 5}
    bench.give(LoopRead(encode_telegram(Telegram(header | given, content), LOOP_HEADER).to_bytes()))
    bench.step()
    return round(bench.position.eoa_m)


def area(distance=20, establish=1):
    contact = {"NID_C": COUNTRY, "NID_RIU": 7, "NID_RADIO": 0x123FFFFFFFFFFFFF}
    main = {"NID_C": COUNTRY, "NID_BG": 3}
    return packet(133, Q_RIU=establish, D_INFILL=distance, main_signal=main, **contact)


def in_session():
    bench = approaching(area())
    bench.run_to(29)
    assert not bench.calls
    bench.run_to(31)
    bench.answer(UNIT)
    return bench


@pytest.mark.clause("3.9.2", "3.17.3.6")
@pytest.mark.parametrize(
    ("header", "eoa_m"),
    [({}, 2100), ({"NID_LOOP": 6}, 1000), ({"NID_C": 9}, 1000), ({"M_VERSION": 0x30}, 1000)],
)
def test_only_the_announced_loop_counts_and_only_in_a_known_version(header, eoa_m):
    bench = approaching(marker())
    assert bench.outputs[LoopTuning] == [LoopTuning(6)]
    assert (loop(bench, *INFILL, **header), bench.brakes) == (eoa_m, None)


@pytest.mark.clause("3.6.2.4")
def test_the_marker_gives_the_loop_its_direction():
    assert loop(approaching(marker(q_loopdir=0)), *INFILL) == 1000


@pytest.mark.clause("3.9.2")
def test_a_loop_says_nothing_once_the_group_at_the_signal_is_missed():
    bench = approaching(marker())
    bench.run_to(150)
    assert loop(bench, *INFILL) == 1000


@pytest.mark.clause("8.4.3")
def test_a_bad_loop_message_is_rejected_whole_and_noted_once():
    bench = approaching(marker())
    assert [loop(bench, packet(137, Q_SRSTOP=0), *INFILL) for _ in range(2)] == [1000, 1000]
    assert bench.notes.count("a loop cannot send packet 137") == 1


@pytest.mark.clause("3.9.3")
def test_a_missed_group_ends_the_area_and_its_infill():
    bench = in_session()
    bench.run_to(150)
    bench.rbc(37, *INFILL, sender=UNIT)
    assert bench.numbers(UNIT) == [155, 159, 153, 153]
    assert [message["Q_INFILL"] for message in bench.messages(153)] == [0, 1]
    assert bench.position.eoa_m == pytest.approx(1000)


@pytest.mark.clause("3.9.3", "3.5.4")
def test_the_entry_is_reported_again_on_a_new_connection():
    bench = in_session()
    bench.drop(UNIT)
    bench.answer(UNIT)
    assert [message["Q_INFILL"] for message in bench.messages(153)] == [0, 0]


@pytest.mark.clause("3.9.3")
@pytest.mark.parametrize("order", [packets.level_order("0"), area(0, establish=0)])
def test_the_session_ends_by_order_or_when_level_1_is_left(order):
    bench = in_session()
    bench.group(2, 50, order, Q_LINK=0)
    bench.step()
    assert bench.numbers(UNIT)[-1] == 156


@pytest.mark.clause("4.8.3")
def test_a_unit_cannot_act_as_an_rbc():
    bench = in_session()
    bench.rbc(16, NID_EM=1, sender=UNIT)
    assert bench.mode == "FS" and "message 16 rejected" in bench.notes
