"""Both ends of every profile talk, with nonsense among the signals and damage on the wire.

FUZZ_SEEDS=200 runs more.
"""

from functools import cache
from random import Random

import msgspec
import pytest

from etcs.component import Routed
from etcs.dmi import Display
from etcs.plausibility import implausible_number
from etcs.signals import FrameFromRbc, FrameToRbc, KernelPosition, TrackConditionOrder
from etcs.terms import Mode
from etcs.units import SECOND
from etcs.virtual_balises import VirtualGroup, VirtualGroups
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.links.link import Medium
from hil.profiles.cesarblg.bus import Command
from hil.profiles.euroradio.packets import Packet
from hil.profiles.native import compact
from hil.profiles.profile import Connected, profile_named
from hil.profiles.subset094 import profile as subset094
from hil.runtime.wiring import unrouted
from hil.scenario.rig import load_rig
from tests.support.foreign import EXAMPLES, End
from tests.support.fuzz import HUGE, SEEDS, Nonsense, damaged, damaged_json
from tests.support.intruder import Intruder

ON_BOARD = ("odometry", "dmi", "tiu", "btm", "vbr", "ltm", "rtm")
COLUMNS = {
    "columns": ["time_ms", "distance_m", "pulses", "speed_kmh"],
    "reference_columns": ["time_ms", "distance_m", "speed_mps"],
}
CASES = {
    **{
        f"native {medium.name} {roles[0]}": ("native", medium, roles, {})
        for medium in Medium
        for roles in (ON_BOARD, ("kernel",), ("rbc",))
    },
    "subset094 serial": ("subset094", Medium.STREAM, ("odometry", "tiu"), {}),
    "subset094 tcp": ("subset094", Medium.STREAM, ("odometry", "tiu"), {"framing": "tcp"}),
    "nmea": ("nmea", Medium.STREAM, ("odometry",), {"needs_checksum": False}),
    "text": ("text", Medium.STREAM, ("odometry",), COLUMNS),
    "cesarblg": ("cesarblg", Medium.STREAM, ("dmi",), {}),
    "euroradio": ("euroradio", Medium.STREAM, ("rbc",), {}),
}
RIGS = ["canopen-encoder", "desk", "j1939"]


@cache
def true_signals():
    intruder = Intruder("mission", 0, remembers=None)
    intruder.scheduler.run_until(25 * SECOND)
    return {
        kind: list(dict(zip(map(repr, each), each, strict=True)).values())
        for kind, each in intruder.heard.items()
    } | {
        OdometerReport: [
            OdometerReport(n * 10**5, n * 2.0, n * 70, 20.0, n / 9, n / 9, 0.5) for n in range(50)
        ],
        ReferenceMotion: [ReferenceMotion(n * 10**5, n * 2.0, 20.0) for n in range(50)],
    }


def both_ends(case):
    if case in RIGS:
        (device,) = load_rig(EXAMPLES / f"{case}.yaml").devices
        return [End(device.open_parts(is_device_end=end)[1]) for end in (False, True)]
    name, medium, roles, settings = CASES[case]
    return [End.of(profile_named(name), medium, roles, end, **settings) for end in (False, True)]


def damage_under_the_checksums(monkeypatch, random):
    def now_and_then(owner, name, damage=damaged):
        def make(*args):
            made = original(*args)
            return damage(random, made) if random.random() < 0.2 else made

        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, make)

    def damaged_command(random, text):
        if not text.startswith(b"json(") or random.random() < 0.2:
            return damaged(random, text)
        return b"json(%s)" % msgspec.json.encode(
            damaged_json(random, msgspec.json.decode(text[5:-1]))
        )

    now_and_then(compact, "encode")
    now_and_then(subset094, "encode")
    now_and_then(Command, "encode", damaged_command)
    now_and_then(Packet, "encode", lambda random, data: data[:10] + damaged(random, data[10:]))


def assert_fit_for_the_bus(signals):
    for each in signals:
        _, signal = unrouted(each, "")
        assert implausible_number(signal) is None, signal
        msgspec.json.decode(msgspec.json.encode(signal), type=type(signal))


def say_something(end, nonsense):
    random = nonsense.random
    if kinds := sorted(filter(end.profile.carries, end.profile.handlers), key=str):
        kind = random.choice(kinds)
        signal = random.choice(true_signals().get(kind) or [nonsense.of(kind)])
        signal = nonsense.like(signal) if random.random() < 0.3 else signal
        end.give(Routed("T1", signal) if kind in (FrameToRbc, FrameFromRbc) else signal)


def pass_on(speaker, listener, random, harm):
    chunks, speaker.sent = [chunk for _, chunk in speaker.sent], []
    if random.random() < harm:
        chunks = random.choices(chunks, k=len(chunks))
    for data, channel in chunks:
        if random.random() < harm:
            data = damaged(random, data)
        if listener.profile.port.medium is Medium.STREAM and len(data) > 1:
            cut = random.randrange(1, len(data))
            assert_fit_for_the_bus(listener.hear(data[:cut], channel))
            data = data[cut:]
        assert_fit_for_the_bus(listener.hear(data, channel))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("case", [*CASES, *RIGS])
def test_neither_end_raises_or_passes_on_what_the_bus_refuses(monkeypatch, case, seed):
    random, ends = Random(f"{case}/{seed}"), both_ends(case)
    nonsense = Nonsense(random, HUGE)
    true_signals()
    damage_under_the_checksums(monkeypatch, random)
    ends[0].profile.epoch = 0
    for turn in range(90):
        for speaker, listener in (ends, ends[::-1]):
            if turn % 30 == 29:
                speaker.give(Connected())
            say_something(speaker, nonsense)
            speaker.wait(50)
            pass_on(speaker, listener, random, harm=0.3 if turn % 30 > 15 else 0)
    assert sum(end.counts.frames for end in ends) > 0


@pytest.mark.parametrize("medium", [Medium.STREAM, Medium.MESSAGES])
@pytest.mark.parametrize(("max_safe_m", "is_passed_on"), [(1e12, True), (-1.7e308, False)])
def test_a_number_that_would_overflow_is_rejected(medium, max_safe_m, is_passed_on):
    bench, device = both_ends(f"native {medium.name} kernel")
    device.give(position := KernelPosition(1, 5, max_safe_m=max_safe_m))
    assert bench.hear_from(device) == [position] * is_passed_on
    assert is_passed_on or bench.counts.last_fault.endswith("implausible number -1.7e+308")


def test_a_virtual_group_without_balises_is_rejected():
    bench, device = both_ends("native MESSAGES odometry")
    bench.give(VirtualGroups((VirtualGroup(1, True, ()),)))
    assert (device.hear_from(bench), device.counts.rejected) == ([], 1)


@pytest.mark.parametrize(
    ("case", "signal"),
    [
        ("subset094 serial", TrackConditionOrder("no such kind", 1, 2)),
        ("cesarblg", Display(Mode.FS, condition_symbols=("TCxx",))),
    ],
)
def test_what_cannot_be_sent_is_named(case, signal):
    bench, device = both_ends(case)
    bench.hear_from(device)
    bench.give(signal)
    assert bench.counts.last_fault.startswith(f"{type(signal).__name__} cannot be sent")
