import math
from statistics import mean, median

import pytest

from etcs.signals import DeskSwitches, FrameToRbc, FrameToTrain
from hil.world.radio.faults import RadioFault
from hil.world.radio.settings import Hole, TraceRow
from tests.support.channel import Bench, in_a_call


def delays(messages):
    return [each.arrived_s - each.sent_s for each in messages if each.arrived_s is not None]


def lost(messages):
    return [each for each in messages if each.arrived_s is None]


def test_the_ideal_channel_takes_50_ms_and_loses_nothing():
    bench = in_a_call()
    assert delays(bench.stream(100, 0.01)) == pytest.approx([0.05] * 100)
    assert bench.calls == [(0, "dialled", None), (0.1, "connected", None)]


# SUBSET-037-1 figures 9 and 10: 9 octets for safety, 5 for each TPDU and 9 for each frame.
@pytest.mark.parametrize(
    ("octets", "on_the_air"),
    [(10, 33), (18, 41), (19, 51), (114, 164), (115, 179), (500, 4 * 164 + 31)],
)
def test_a_long_message_takes_longer(octets, on_the_air):
    bench = in_a_call(bit_rate_bps=4800, delay_ms=0).send(octets).send(octets).until(20)
    one_s = on_the_air * 10 / 4800
    assert delays(bench.messages) == pytest.approx([one_s, 2 * one_s], abs=2e-6)


@pytest.mark.parametrize(
    ("shape", "median_share"),
    [("exponential", math.log(2)), ("uniform", 1), ("lognormal", math.exp(-0.5))],
)
def test_the_delay_has_its_distribution(shape, median_share):
    seen = delays(in_a_call(delay_ms=300, jitter_ms=100, jitter_shape=shape).stream(3000, 5))
    assert min(seen) >= 0.3 - 1e-9
    assert mean(seen) == pytest.approx(0.4, abs=0.008)
    assert median(seen) == pytest.approx(0.3 + 0.1 * median_share, abs=0.008)


def test_no_message_overtakes_another():
    sent = [each.sent_s for each in in_a_call(jitter_ms=500).stream(300, 0.1)]
    assert len(sent) == 300
    assert sent == sorted(sent)


def test_bursts_cut_the_share_of_time_that_their_rate_and_length_give():
    messages = in_a_call(bursts_per_hour=360, burst_s=2).stream(8000, 1)
    assert {each.cause for each in lost(messages)} == {"interference"}
    assert len(lost(messages)) / 8000 == pytest.approx(1 - math.exp(-0.2), abs=0.03)


@pytest.mark.parametrize(
    ("cells", "gaps_s"),
    [({"cell_m": 1000}, [20, 30]), ({"cell_m": 1000, "cell_borders_m": (500,)}, [15])],
)
def test_a_handover_leaves_a_gap_at_each_cell_border(cells, gaps_s):
    messages = in_a_call(handover_s=0.6, **cells).stream(100, 0.25, speed_mps=100)
    expected = [(start + step, "handover") for start in gaps_s for step in (0, 0.25, 0.5)]
    assert [(each.sent_s, each.cause) for each in lost(messages)] == expected


def test_nothing_passes_in_a_hole():
    messages = in_a_call(holes=(Hole(300, 600),)).stream(10, 1, speed_mps=100)
    assert [(m.sent_s, m.cause) for m in lost(messages)] == [
        (t, "radio_hole") for t in (13, 14, 15)
    ]


@pytest.mark.parametrize(("outage_s", "attempts"), [(0.1, 2), (1.6, 3), (6, 5)])
def test_retransmission_turns_a_short_loss_into_delay(outage_s, attempts):
    bench = in_a_call(retransmission=True).give(RadioFault(outage_s)).send().send().until(30)
    first, second = bench.messages
    assert (first.attempts, first.cause) == (attempts, "outage")
    assert first.arrived_s == second.arrived_s == pytest.approx(10.05 + 1.5 * (attempts - 1))
    assert not bench.disconnections


@pytest.mark.parametrize(("link", "lost_s"), [({}, 17.5), ({"t1_s": 1, "n2": 2}, 13)])
def test_a_longer_loss_ends_the_call_after_n2_repetitions(link, lost_s):
    bench = in_a_call(retransmission=True, **link).give(RadioFault(6.01)).send().until(30)
    assert bench.calls[-1] == (lost_s, "lost", "outage")
    assert bench.disconnections == [(lost_s, FrameToTrain), (lost_s, FrameToRbc)]
    assert lost(bench.messages) == bench.messages != []


def test_a_message_under_way_when_an_outage_begins_is_repeated():
    bench = in_a_call(retransmission=True, delay_ms=500).send().until(10.2)
    (message,) = bench.give(RadioFault(1)).until(20).messages
    assert (message.attempts, message.arrived_s) == (2, 12)


@pytest.mark.parametrize("fault", [RadioFault(drop_call=True), RadioFault(outage_s=41)])
def test_without_retransmission_a_silent_call_ends_after_40_s(fault):
    bench = in_a_call().send().give(fault).until(30).send().until(60)
    assert len(lost(bench.messages)) == 2
    assert bench.disconnections == [(50, FrameToTrain), (50, FrameToRbc)]
    assert bench.dial().until(61).calls[-1] == (60.1, "connected", None)


def test_a_call_in_an_outage_fails_after_5_s():
    assert Bench().give(RadioFault(2)).dial().until(9).calls[-1] == (5, "failed", "outage")


def test_a_call_waits_for_registration_and_then_for_its_set_up():
    bench = Bench(registration_s=12, setup_s=6).until(1).dial().until(30)
    assert bench.calls[-1] == (18.1, "connected", None)
    bench.give(DeskSwitches(powered=False)).give(DeskSwitches(powered=True)).dial().until(60)
    assert bench.calls[-1] == (48.1, "connected", None)
    bench.give(RadioFault(50)).until(111).dial().until(200)
    assert bench.calls[-1] == (128.1, "connected", None)


def test_a_failed_registration_is_repeated():
    figures = {"registration_s": 1, "registration_failure": 0.75}
    waits = [Bench(seed, **figures).dial().until(99).calls[-1][0] - 0.1 for seed in range(500)]
    assert mean(waits) == pytest.approx(1 / 0.25, abs=0.5)
    assert len(Bench(registration_s=1, registration_failure=1).dial().until(1e6).calls) == 1


def test_set_ups_fail_and_calls_drop_at_their_rates():
    bench = Bench(setup_s=6, setup_jitter_s=2, setup_failure=0.2, drops_per_hour=36)
    for number in range(600):
        bench.until(number * 5000).dial()
    calls = [(t % 5000, state, cause) for t, state, cause in bench.until(600 * 5000).calls]
    failed = [cause for _, state, cause in calls if state == "failed"]
    assert set(failed) == {"setup_failure"}
    assert len(failed) / 600 == pytest.approx(0.2, abs=0.05)
    assert mean(t for t, state, _ in calls if state == "connected") == pytest.approx(8.1, abs=0.3)
    ends = [t for t, state, cause in calls if (state, cause) == ("lost", "dropped_call")]
    assert mean(ends) == pytest.approx(8 + 100 + 40, abs=15)


@pytest.mark.parametrize(("axis", "scale", "zero"), [("time_s", 1, 10), ("position_m", 100, 0)])
def test_a_trace_drives_the_channel(axis, scale, zero):
    rows = [{"delay_ms": 700}, {"loss": 1}, {"coverage": False}, {}]
    trace = tuple(TraceRow(**{axis: zero + (1 + 2 * n) * scale}, **r) for n, r in enumerate(rows))
    messages = in_a_call(trace=trace).stream(8, 1, speed_mps=100)
    seen = [each.cause or round(each.arrived_s - each.sent_s, 3) for each in messages]
    assert seen == [0.05, 0.7, 0.7, "loss", "loss", "radio_hole", "radio_hole", 0.05]
