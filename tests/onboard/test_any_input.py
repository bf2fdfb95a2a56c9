"""No received bytes stop the kernel: well-formed nonsense, by balise and by radio."""

from random import Random

import pytest
from msgspec import structs

from etcs.dmi import Display
from etcs.language import codec
from etcs.language.content import Telegram
from etcs.signals import BaliseRead, KernelPosition, Odometry
from tests.support import packets
from tests.support.filler import VERSIONS, Filler
from tests.support.kernel import RBC
from tests.support.radio import RadioBench

STARTS = {
    "FS": RadioBench.in_fs,
    "SR": RadioBench.in_sr,
    "SH": RadioBench.in_sh,
    "FS in level 1": RadioBench.in_level_1_fs,
}
SEEDS = range(1)


def prepared(start, version):
    bench = STARTS[start](RadioBench(VERSIONS[version]))
    if bench.position.lrbg is None:
        bench.group(1, 10)
    return bench


def filler(seed, version):
    return Filler(Random(seed), codec.track_to_train(VERSIONS[version]), avoids_spare=True)


def assert_keeps_running(bench):
    displays = len(bench.outputs[Display])
    bench.step()
    assert len(bench.outputs[Display]) > displays
    assert (bench.outputs[KernelPosition][-1].at_us, bench.mode != "SF") == (bench.now, True)


@pytest.mark.clause("3.16.1", "8.4.2")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("version", ["1.0", "2.1"])
@pytest.mark.parametrize("start", STARTS)
def test_any_packet_from_a_balise_group(start, version, seed):
    source, bench = filler(seed, version), prepared(start, version)
    random, mode = source.random, bench.mode
    numbers = sorted(source.direction.packets.keys() - {255})
    for number in numbers:
        content = [source.packet(each) for each in (number, *random.sample(numbers, 2))]
        header = {"M_VERSION": VERSIONS[version], "Q_LINK": random.randint(0, 1)}
        bench.group(random.randint(2, 5), bench.metres + 1, *content, kmh=25, **header)
        assert_keeps_running(bench)
        if bench.mode != mode:
            bench = prepared(start, version)


@pytest.mark.clause("3.16.3.1", "3.16.3.5", "8.4.4")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("version", ["1.0", "2.1"])
@pytest.mark.parametrize("start", ["FS", "SR", "SH"])
def test_any_message_from_the_rbc_is_acknowledged(start, version, seed):
    source, bench = filler(seed, version), prepared(start, version)
    mode = bench.mode
    for message in source.messages():
        stamp = bench.next_stamp()
        bench.rbc(
            message.number,
            *message.packets,
            **message.values | {"T_TRAIN": stamp, "M_ACK": 1, "NID_LRBG": bench.position.lrbg},
        )
        assert bench.messages(146)[-1]["T_TRAIN_ANSWERED"] == stamp
        assert_keeps_running(bench)
        if bench.mode != mode or 156 in bench.numbers() or bench.call_to(RBC) in bench.released:
            bench = prepared(start, version)


@pytest.mark.clause("3.16.1", "3.16.2.2")
@pytest.mark.parametrize("start", ["FS", "SR", "SH"])
def test_any_header_and_any_damage(start):
    source, bench = filler(start, "2.1"), prepared(start, "2.1")
    random = source.random
    for message in source.messages():
        header = source.telegram("2.1").values | {"NID_C": packets.COUNTRY}
        telegram = codec.encode_telegram(Telegram(header, message.packets)).to_bytes()
        radio = codec.encode_message(message, source.direction)
        for data in (telegram, radio):
            flipped = (int.from_bytes(data) ^ 1 << random.randrange(8 * len(data))).to_bytes(
                len(data)
            )
            damaged = random.choice([data, flipped, data[: random.randrange(len(data))]])
            bench.give(BaliseRead(bench.odometry(), 0, damaged))
            bench.deliver(damaged)
        assert_keeps_running(bench)


@pytest.mark.parametrize("number", [float("nan"), float("-inf"), 1e200])
@pytest.mark.parametrize("field", Odometry.__struct_fields__[1:])
def test_implausible_odometry_counts_as_silence(field, number):
    bench = prepared("FS", "2.1")
    for _ in range(12):
        sample = structs.replace(bench.odometry(), **{field: number})
        bench.give(sample)
        bench.give(BaliseRead(sample, 0, b""))
        bench.pass_time(100_000)
    assert (bench.mode, bench.command.reason) == ("SF", "system failure: odometry silent")
