"""The native profile's bytes: damaged, cut, foreign, and from older and newer writers."""

import json
import math
import struct
import zlib

import pytest
from cobs import cobs
from hypothesis import given
from hypothesis import strategies as st

from etcs.dmi import Button, DriverInput
from etcs.signals import BrakeCommand, KernelPosition, Odometry
from hil.devices.signals import OdometerReport
from hil.links.link import EXTENDED_ID, ISO_TP, Chunk, Medium
from hil.profiles.native import compact
from hil.profiles.native.can import crc8
from hil.profiles.native.frames import NUMBERS
from hil.profiles.profile import Connected
from hil.runtime.topics import signal_name
from onboard.dmi import Touch
from tests.hil.profiles.test_native_support import Pair, feed, native

REPORT = OdometerReport(device_us=5, distance_m=1.5, speed_mps=2.0)


def sealed(number, body, *, version=1, from_device=1):
    data = struct.pack("<BBBBHII", version, from_device, number, 0, 0, 0, 0) + body
    return data + struct.pack("<I", zlib.crc32(data))


def on_serial(frame):
    return [Chunk(cobs.encode(frame) + b"\0")]


@given(st.binary(max_size=40), st.integers(1, 60))
def test_frames_are_found_in_garbage_however_they_are_cut(garbage, step):
    pair = Pair(Medium.STREAM, ["odometry"])
    line = b"".join(garbage + pair.hold(pair.device, REPORT)[0].data for _ in range(3))
    pieces = [Chunk(line[at : at + step]) for at in range(0, len(line), step)]
    assert pair.deliver(pair.device, pieces) == [REPORT] * 3


@pytest.mark.parametrize("medium", [Medium.STREAM, Medium.CAN])
def test_no_flipped_bit_gets_through(medium):
    pair = Pair(medium, ["odometry"])
    chunks = pair.hold(pair.device, REPORT)
    assert feed(native(medium, ["odometry"]), 0, chunks) == [REPORT]
    for index, (data, channel) in enumerate(chunks):
        for bit in range(8 * len(data)):
            flipped = (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))
            damaged = [*chunks[:index], Chunk(flipped, channel), *chunks[index + 1 :]]
            assert feed(native(medium, ["odometry"]), 0, damaged) == []


def test_a_line_without_zeros_is_not_kept():
    bench = native(Medium.STREAM, ["odometry"])
    feed(bench, 0, [Chunk(b"\x55" * 5000)] * 3)
    assert bench.counts.rejected == 3
    assert feed(bench, 0, on_serial(sealed(1, b"\0\0"))) == [OdometerReport()]


@pytest.mark.parametrize("medium", [Medium.STREAM, Medium.CAN])
def test_half_a_frame_does_not_outlive_its_connection(medium):
    pair = Pair(medium, ["odometry"])
    first, *rest = pair.hold(pair.device, REPORT)
    if not rest:
        first, rest = Chunk(first.data[:9]), [Chunk(first.data[9:])]
    pair.deliver(pair.device, [first])
    pair.hold(pair.bench, Connected())
    assert pair.deliver(pair.device, rest) == []


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (sealed(0, b"", version=2), "speaks version 2"),
        (sealed(0, b"", from_device=0), "the line echoes"),
        (sealed(200, b""), "there is no signal 200"),
        (sealed(0, b"")[:-1], "too few"),
        (sealed(1, b"\x02\0" + bytes(15)), "odometer_report: 17 bytes are too few"),
        (sealed(10, b""), "driver_input: Object missing required field `button`"),
        (sealed(10, b"\xf0"), "driver_input: button: there is no value 240"),
        (sealed(10, b"\0\xff\xff"), "fields: it ends within a field"),
        (sealed(8, b"\1\0\xff"), "can't decode byte 0xff"),
        (sealed(26, bytes(10) + struct.pack("<d", math.nan)), "estimated_m: nan is not a finite"),
        (sealed(26, bytes(10) + struct.pack("<d", -math.inf)), "-inf is not a finite"),
    ],
)
def test_a_bad_binary_frame_is_rejected_with_its_cause(frame, cause):
    for medium, chunks in (Medium.STREAM, on_serial(frame)), (Medium.CAN, [Chunk(frame, ISO_TP)]):
        bench = native(medium, ["odometry", "dmi", "kernel"])
        assert feed(bench, 0, chunks) == []
        assert cause in bench.counts.last_fault
        assert (bench.counts.rejected, bench.heard_at) == (1, None)


@pytest.mark.parametrize(
    ("channel", "text", "cause"),
    [
        ("odometer", "{}", "odometer: there is no such signal"),
        ("odometer_report", '{"version":2}', "speaks version 2"),
        ("odometer_report", '{"version":1,"signal":{}}', "`sequence`"),
        ("odometer_report", '{"version":1,"sequence":0,"signal":{"speed_mps":NaN}}', "malformed"),
        ("odometer_report", '{"version":1,"sequence":0,"signal":{"speed_mps":1e999}}', "range"),
        ("odometer_report", '{"version":1,"sequence":0,"signal":{"pulses":"7"}}', "signal.pulses"),
        ("odometer_report", '{"a":' + "[" * 60_000, "odometer_report: "),
        ("odometer_report", " " * 70_000, "70000 bytes"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_json_is_rejected_with_its_cause(channel, text, cause):
    bench = native(Medium.MESSAGES, ["odometry"])
    assert feed(bench, 0, [Chunk(text.encode(), channel)]) == []
    assert cause in bench.counts.last_fault


@given(st.sampled_from(list(NUMBERS)), st.binary(max_size=80), st.integers(0, 31))
def test_nothing_received_raises(kind, data, offset):
    roles = ["odometry", "kernel", "rbc", "tiu", "btm"]
    plain = data[:7].ljust(7, b"\0")
    plain += bytes([crc8(bytes([offset]) + plain)])
    for is_device_end in False, True:
        frame = sealed(NUMBERS[kind], data, from_device=not is_device_end)
        for medium, chunks in (
            (Medium.STREAM, [*on_serial(frame), Chunk(data)]),
            (Medium.MESSAGES, [Chunk(data, signal_name(kind))]),
            (Medium.CAN, [Chunk(plain, 0x6C0 + offset), Chunk(data, 0x6C0 + offset)]),
        ):
            feed(native(medium, roles, is_device_end), 0, chunks)


def test_an_older_writer_leaves_fields_out():
    assert compact.decode(BrakeCommand, b"\1\1") == BrakeCommand(service=True, emergency=True)
    assert compact.decode(KernelPosition, struct.pack("<q", 9)) == KernelPosition(9)
    assert compact.decode(Touch, b"\1\0\1") == Touch(DriverInput(Button.ENTER))


def test_a_newer_writer_adds_fields():
    odometry = Odometry(1, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0)
    for signal in odometry, REPORT:
        assert compact.decode(type(signal), compact.encode(signal) + b"new") == signal
    assert compact.decode(Touch, b"\6\0\1\0\0newer") == Touch(DriverInput(Button.ENTER))

    message = {"version": 1, "sequence": 0, "new": 1, "signal": {"pulses": 3, "new": [1]}}
    chunk = Chunk(json.dumps(message).encode(), "odometer_report")
    assert feed(native(Medium.MESSAGES, ["odometry"]), 0, [chunk]) == [OdometerReport(pulses=3)]


def test_the_crc8_has_the_check_value_of_sae_j1850():
    assert crc8(b"123456789") == 0x4B


def test_the_can_frames_of_a_report_may_come_in_any_order_but_are_never_mixed():
    pair = Pair(Medium.CAN, ["odometry"])
    first, second, third = (
        pair.hold(pair.device, OdometerReport(number, number, speed_mps=number))
        for number in (1, 2, 3)
    )
    assert pair.deliver(pair.device, first[:2] + second[1:]) == []
    assert pair.deliver(pair.device, third[::-1]) == [OdometerReport(3, 3, speed_mps=3)]


def test_plain_can_frames_may_overtake_a_long_message():
    pair = Pair(Medium.CAN, ["odometry", "dmi"])
    press = DriverInput(Button.START)
    slow, quick = pair.hold(pair.device, press), pair.hold(pair.device, REPORT)
    assert pair.deliver(pair.device, quick + slow) == [REPORT, press]


@pytest.mark.parametrize(
    ("base_id", "last_id"), [(0x6A0, 0x6B9), (0x18FF0000, 0x18FF0019 | EXTENDED_ID)]
)
def test_two_devices_share_a_can_bus(base_id, last_id):
    usual, moved = Pair(Medium.CAN, ["odometry"]), Pair(Medium.CAN, ["odometry"], base_id=base_id)
    chunks = moved.hold(moved.device, REPORT)
    assert chunks[-1].channel == last_id
    assert moved.deliver(moved.device, chunks) == [REPORT]
    assert usual.deliver(usual.device, chunks) == []
    assert usual.bench.counts.rejected == 0
