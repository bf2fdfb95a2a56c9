"""Two ends of the native profile, back to back."""

import math
from random import Random
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.component import Routed, Tick
from etcs.dmi import Button, Display, DriverInput
from etcs.signals import (
    BlockOccupancy,
    BrakeCommand,
    Cab,
    DeskSwitches,
    EquipmentFault,
    FrameFromRbc,
    Primitive,
    TrainInputs,
)
from etcs.terms import Mode
from etcs.units import MILLISECOND, SECOND
from hil.devices.roles import INTERFACES, Role
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.links.link import Medium
from hil.profiles.native.frames import Frame
from hil.profiles.native.stream import StreamWire
from hil.profiles.profile import Connected, Received, SettingsError
from tests.hil.profiles.test_native_support import (
    Pair,
    chunks_in,
    examples_of,
    feed,
    native,
    on_each_medium,
)
from trackside.line import Aspect
from trackside.rbc.rbc import SignalOrder


def report(number):
    return OdometerReport(distance_m=number, speed_mps=1.0)


@pytest.mark.parametrize("medium", list(Medium))
@pytest.mark.parametrize("role", get_args(Role))
@settings(max_examples=8)
@given(data=st.data())
def test_every_signal_crosses(role, medium, data):
    pair = Pair(medium, [role], trains=("T1", "T2"))
    for end, kinds in (pair.bench, INTERFACES[role].gets), (pair.device, INTERFACES[role].sends):
        for kind in sorted(kinds, key=lambda kind: kind.__name__):
            sent = signal = data.draw(examples_of(kind))
            if role == "rbc":
                sent = signal = Routed("T2", signal)
            if kind is BrakeCommand and medium in (Medium.CAN, Medium.CAN_FD):
                signal = BrakeCommand(sent.service, sent.emergency, sent.traction_cut_off)
            assert end.carries(kind)
            assert pair.send(end, sent) == [signal]


@on_each_medium
def test_backward_motion_crosses(medium):
    pair = Pair(medium, ["odometry"])
    truth = ReferenceMotion(1, -4_000_000.001, -138.9)
    answer = OdometerReport(distance_m=-0.001, pulses=-7, speed_mps=-138.9, acceleration_mps2=-1.2)
    assert pair.send(pair.bench, truth) + pair.send(pair.device, answer) == [truth, answer]


@on_each_medium
def test_five_heartbeats_a_second(medium):
    pair = Pair(medium, ["dmi"])
    before = pair.bench.counts.frames
    assert pair.wait(10 * SECOND) == []
    assert pair.bench.counts.frames - before == 50
    assert pair.bench.heard_at == pair.device.heard_at == pair.now


@on_each_medium
def test_lost_duplicated_and_overtaken_frames(medium):
    pair = Pair(medium, ["odometry"])
    held = [pair.hold(pair.device, report(number)) for number in range(6)]
    arrived = [pair.deliver(pair.device, held[index]) for index in (0, 0, 3, 2, 5, 0)]
    assert arrived == [[report(0)], [], [report(3)], [], [report(5)], []]
    assert (pair.bench.counts.lost, pair.bench.counts.stale) == (3, 3)


@on_each_medium
def test_a_duplicate_is_no_sign_of_life(medium):
    pair = Pair(medium, ["dmi"])
    press = pair.hold(pair.device, DriverInput(Button.ACKNOWLEDGE))
    pair.deliver(pair.device, press)
    for seconds in range(1, 10):
        assert feed(pair.bench, pair.now + seconds * SECOND, press) == []
    assert pair.bench.heard_at == pair.now


def test_the_sequence_wraps():
    bench, wire = native(Medium.STREAM, ["odometry"]), StreamWire(is_device_end=True)
    for sequence in 2**32 - 1, 0, 1:
        assert feed(bench, 0, wire.write(Frame(report(1), sequence, 5))) == [report(1)]
    assert bench.counts.lost == 0


@on_each_medium
def test_a_long_outage(medium):
    """On CAN, the counter comes back looking like an old one."""
    pair = Pair(medium, ["odometry"])
    pair.send(pair.device, report(0))
    for number in range(200):
        pair.now += 100 * MILLISECOND
        pair.hold(pair.device, report(number))
    assert pair.send(pair.device, report(200)) == [report(200)]


@on_each_medium
def test_a_backlog_is_not_acted_on(medium):
    pair = Pair(medium, ["odometry"])
    backlog = []
    for number in range(25):
        pair.now += 200 * MILLISECOND
        backlog += pair.hold(pair.device, Tick()) + pair.hold(pair.device, report(number))
    pair.now += 50 * MILLISECOND
    # Number 20 is 0.85 s old, and number 18 is 1.25 s old. Drift could explain number 19.
    acted_on = {signal.distance_m for signal in pair.deliver(pair.device, backlog)}
    assert acted_on - {19} == {20, 21, 22, 23, 24}
    assert "late" in pair.bench.counts.last_fault


@on_each_medium
@pytest.mark.parametrize("rate", [0.985, 1.015])
def test_a_poor_oscillator_is_not_a_delay(medium, rate):
    bench, device = native(medium, ["dmi"]), native(medium, ["dmi"], True)
    for now in range(0, 5000 * SECOND, 20 * SECOND):  # past the wrap of a 32-bit clock
        feed(bench, now, chunks_in(device.step(int(now * rate), Tick())))
    assert (bench.counts.frames, bench.counts.stale) == (250, 0)


@on_each_medium
def test_a_restarted_device_is_heard_at_once_and_told_the_state(medium):
    pair = Pair(medium, ["tiu"])
    switches = DeskSwitches(powered=True, cab=Cab.B)
    pair.send(pair.bench, switches)
    pair.send(pair.device, TrainInputs())
    pair.wait(3 * SECOND)
    from_before = pair.hold(pair.device, EquipmentFault("old"))

    pair.device = native(medium, ["tiu"], True)
    assert switches in pair.send(pair.device, Connected())
    assert pair.send(pair.device, TrainInputs(powered=True)) == [TrainInputs(powered=True)]
    assert pair.deliver(pair.device, from_before) == []
    assert pair.bench.counts.lost == 0


def test_a_restart_without_a_session_costs_300_ms():
    bench, wire = native(Medium.STREAM, ["odometry"]), StreamWire(is_device_end=True)
    feed(bench, 0, wire.write(Frame(report(0), 1000, 0, 99_000_000)))
    heard = [
        bool(feed(bench, (1 + n) * 100 * MILLISECOND, wire.write(Frame(report(0), n, 0, 1 + n))))
        for n in range(6)
    ]
    assert heard == [False, False, False, True, True, True]


@on_each_medium
def test_a_lost_state_heals_but_a_brake_command_is_not_repeated(medium):
    pair = Pair(medium, ["tiu"])
    pair.hold(pair.bench, DeskSwitches(powered=True))
    pair.hold(pair.bench, BrakeCommand())
    pair.hold(pair.device, TrainInputs(sleeping=True))
    pair.hold(pair.device, EquipmentFault("once"))
    assert set(pair.wait(SECOND)) == {DeskSwitches(powered=True), TrainInputs(sleeping=True)}


@on_each_medium
def test_an_rbc_is_told_of_each_train_and_signal_on_connecting(medium):
    pair = Pair(medium, ["rbc"], trains=("T1", "T2"))
    present = [
        Routed("T1", BlockOccupancy((3,))),
        Routed("T2", BlockOccupancy((0, 1))),
        Routed("T1", SignalOrder("S1", Aspect.STOP)),
        Routed("T1", SignalOrder("S2", Aspect.PROCEED)),
    ]
    past = [Routed("T1", BlockOccupancy((2,))), Routed("T2", SignalOrder("S1", Aspect.PROCEED))]
    for signal in past + present:
        pair.send(pair.bench, signal)
    assert set(pair.send(pair.bench, Connected())) == set(present)


@on_each_medium
def test_an_unknown_train_and_a_foreign_role_are_rejected(medium):
    pair = Pair(medium, ["rbc"])
    pair.wait(SECOND)
    pair.device = native(medium, ["rbc", "dmi"], True, ("T1", "T2"))
    assert pair.send(pair.device, Routed("T2", FrameFromRbc(Primitive.DATA, 1))) == []
    assert pair.bench.counts.last_fault == "there is no train 1: the last is 0"
    assert pair.send(pair.device, DriverInput(Button.START)) == []
    assert "[rbc] does not send driver_input" in pair.bench.counts.last_fault


@pytest.mark.parametrize("medium", [Medium.STREAM, Medium.CAN])
def test_what_cannot_be_sent_is_told_at_one_end_and_missed_at_the_other(medium):
    pair = Pair(medium, ["odometry", "dmi"])
    pair.send(pair.bench, Display(Mode.FS))
    for signal in ReferenceMotion(0, math.nan, 0), Display(Mode.FS, texts=("x" * 5000,)):
        assert pair.send(pair.bench, signal) == []
    assert pair.bench.counts.last_fault.startswith("display cannot be sent")
    pair.send(pair.bench, Display(Mode.FS))
    assert pair.device.counts.lost


@pytest.mark.parametrize("base_id", [0x6C1, 0x6E0, -32, 1 << 29])
def test_a_bad_base_id(base_id):
    with pytest.raises(SettingsError) as raised:
        native(Medium.CAN, ["tiu"], base_id=base_id)
    assert raised.value.key == ("base_id",)


def start_run(pair, epoch):
    pair.bench.epoch = epoch
    pair.wait(SECOND)


@on_each_medium
def test_the_device_learns_of_a_run_before_its_first_signal(medium):
    pair = Pair(medium, ["tiu"])
    pair.wait(SECOND)
    assert pair.device.epoch is None
    pair.bench.epoch = pair.now + SECOND
    pair.send(pair.bench, BrakeCommand())
    assert pair.device.epoch == pair.now + SECOND


@on_each_medium
def test_a_new_bench_ends_the_run_and_its_states(medium):
    pair = Pair(medium, ["tiu"])
    start_run(pair, pair.now)
    pair.send(pair.device, TrainInputs(powered=True))
    pair.bench = native(medium, ["tiu"])
    assert pair.send(pair.bench, Connected()) + pair.wait(SECOND) == []
    assert pair.device.epoch is None
    start_run(pair, pair.now)
    assert pair.device.epoch == pair.bench.epoch


@on_each_medium
def test_one_run_straight_after_another_shows_an_end_between(medium):
    pair = Pair(medium, ["dmi"])
    start_run(pair, pair.now)
    pair.bench.epoch, epochs = pair.now, []
    for _ in range(2):
        pair.send(pair.bench, Tick())
        epochs.append(pair.device.epoch)
    assert epochs == [None, pair.bench.epoch]


@on_each_medium
@pytest.mark.parametrize("drift_ppm", [-100, 100])
def test_two_hosts_agree_on_the_time(medium, drift_ppm):
    """Each way takes 10 ms, and 3 ms more on average. In two minutes the clocks part by 12 ms."""
    random, errors, round_trips = Random(1), [], []
    bench, device = native(medium, ["dmi"]), native(medium, ["dmi"], True)
    bench.epoch = 7 * SECOND

    def device_clock(now):
        return 2**32 - 60 * SECOND + now + now * drift_ppm // 1_000_000

    def delay():
        return 10 * MILLISECOND + int(random.expovariate(1 / (3 * MILLISECOND)))

    for now in range(0, 120 * SECOND, 200 * MILLISECOND):
        feed_at = device_clock(now + delay())
        chunks = chunks_in(bench.step(now, Tick()))
        answers = [s for chunk in chunks for s in device.step(feed_at, Received(chunk))]
        later = now + 100 * MILLISECOND
        feed(bench, later + delay(), chunks_in(answers + device.step(device_clock(later), Tick())))
        if now > 5 * SECOND:
            errors.append((device_clock(later) - device.epoch) - (later - bench.epoch))
            round_trips += bench.counts.round_trip_us, device.counts.round_trip_us
    assert max(map(abs, errors)) < 1.5 * MILLISECOND
    assert sum(round_trips) / len(round_trips) == pytest.approx(26 * MILLISECOND, rel=0.03)
