"""The messages and their framing, against the standard's examples and its table."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.profiles.subset094.framing import SerialFraming, TcpFraming
from hil.profiles.subset094.messages import BY_NUMBER, Message, decode, encode

STOP = Message("SIM-1", {"T_TEST": 1, "M_STARTTEST": 2})
STOP_ON_TCP = bytes.fromhex("01 00 70 00 00 00 1B")
STOP_ON_SERIAL = bytes.fromhex("02 30 31 30 30 37 30 30 30 30 30 30 30 31 42 37 35 03")
BOTH = pytest.mark.parametrize(
    ("framing", "frame"), [(SerialFraming, STOP_ON_SERIAL), (TcpFraming, STOP_ON_TCP)]
)

# NID: name, the widths of its fields, its length in bytes, and its socket
# fmt: off
TABLE = {
    1: ("SIM-1", [32, 2], 7, 0), 2: ("SIM-2", [32, 2], 7, 0), 3: ("SIM-3", [32, 2], 7, 0),
    4: ("SIM-4", [32, 8], 8, 0), 5: ("SIM-5", [32, 2], 7, 0),
    10: ("TIU-1-I-1", [2, 2, 2, 3, 3, 2, 2], 5, 5), 11: ("TIU-1-O-1", [2], 3, 5),
    12: ("TIU-1-I-2", [2, 10], 4, 5), 20: ("TIU-2-I-1", [2] * 5, 4, 6),
    21: ("TIU-2-I-2", [6], 4, 6), 22: ("TIU-2-O-1", [2, 2], 3, 6),
    23: ("TIU-2-O-2", [2, 3, 2], 4, 6), 24: ("TIU-2-O-3", [3, 32, 32], 11, 6),
    30: ("TIU-3-I-1", [3], 3, 7), 32: ("TIU-3-I-3", [2] * 4 + [1] * 4, 4, 7),
    40: ("TIU-4-O-1", [2] * 4, 4, 8), 41: ("TIU-4-O-2", [3, 32, 32], 11, 8),
    50: ("TIU-5-O-1", [4, 10, 32], 9, 9), 51: ("TIU-5-O-2", [4, 2, 32, 32], 12, 9),
    52: ("TIU-5-O-3", [10, 32], 8, 9), 60: ("ODO-1", [32, 2, 32, 2, 18, 2, 12], 15, 1),
    70: ("CMD-1", [2], 3, 2), 80: ("TDA-1", [3], 3, 3), 82: ("TDA-3", [2] * 4 + [1] * 4, 4, 3),
}
# fmt: on


def packed(number, *fields):
    """From (value, width) pairs."""
    body = "".join(f"{value:0{width}b}" for value, width in fields)
    length = (20 + len(body) + 7) // 8
    return int(f"{number:08b}{length:012b}{body}".ljust(8 * length, "1"), 2).to_bytes(length)


def test_the_standards_examples():
    assert encode(STOP) == STOP_ON_TCP
    assert SerialFraming.wrap(STOP_ON_TCP) == STOP_ON_SERIAL
    assert list(TcpFraming().feed(STOP_ON_TCP)) == [STOP]
    assert list(SerialFraming().feed(STOP_ON_SERIAL)) == [STOP]


def test_every_message_is_declared():
    assert BY_NUMBER.keys() == TABLE.keys() | {31, 81, 90}


@pytest.mark.parametrize("number", TABLE)
def test_a_message_has_the_tables_layout(number):
    name, widths, length, socket = TABLE[number]
    data = packed(number, *((1, width) for width in widths))
    message = decode(data)
    assert (message.name, len(data), BY_NUMBER[number].socket) == (name, length, socket)
    assert list(message.values.values()) == [1] * len(widths)
    assert encode(message) == data


def test_an_unfitted_line_has_no_country():
    data = encode(Message("TIU-5-O-1", {"M_VOLTAGE": 0, "D_TEST_TO_START": 9}))
    assert data == packed(50, (0, 4), (9, 32))


@pytest.mark.parametrize("number", [31, 81])
def test_the_data_of_a_gamma_train(number):
    data = packed(
        number,
        *[(32, 7), (2, 4), (4, 15), (400, 12), (100, 12), (0, 2), (16, 5), (1, 1), (1, 4)],
        *[(0, 4), (60, 12), (1, 3), (0, 10), (120, 8), *[(18, 5)] * 10, (17, 5)],
        *[(70, 12), (2, 3), (0, 10), (90, 8), (160, 10), (80, 8)],
        *[(1, 8), (4, 10), (3, 7), (2, 5), (0, 4), (2, 4), (33, 10), (1, 5), (20, 8), (1, 2)],
    )
    values = decode(data).values
    [configuration] = values["configurations"]
    assert configuration["emergency"][0]["M_KWET_RST"] == 17
    assert configuration["service"][1]["V_BRAKE_SERVICE_COMP"] == 160
    assert values["traction_systems"] == [{"M_VOLTAGE": 0}, {"M_VOLTAGE": 2, "NID_CTRACTION": 33}]
    assert encode(decode(data)) == data


def test_a_juridical_record_follows_the_header_unaligned():
    record = bytes.fromhex("01 00 9A BC")  # message 1, of 4 bytes
    data = encode(Message("JRI-1", {"record": record}))
    assert data == bytes.fromhex("5A 00 70 10 09 AB CF")
    assert decode(data).values == {"record": record}


@BOTH
def test_a_frame_may_be_split_anywhere(framing, frame):
    stream = framing()
    assert [got for byte in frame * 2 for got in stream.feed(bytes([byte]))] == [STOP, STOP]


@BOTH
def test_a_run_of_garbage_counts_once(framing, frame):
    stream, noise = framing(), b"\xff\x1f\x02Z\x00\x3c\x03"
    got = [each for part in (noise, noise, frame, noise + frame) for each in stream.feed(part)]
    assert [each == STOP for each in got] == [False, True, False, True]


@BOTH
def test_frames_are_found_in_a_flood_of_noise(framing, frame):
    stream, noise = framing(), random.Random(1).randbytes
    got = [each for _ in range(100) for each in stream.feed(noise(500) + frame)]
    assert got.count(STOP) == 100


def test_a_frame_that_never_ends_is_dropped():
    stream = SerialFraming()
    got = [each for part in (b"\x02", *[b"A" * 4096] * 5) for each in stream.feed(part)]
    assert got == ["a frame has no ETX"]
    assert list(stream.feed(STOP_ON_SERIAL)) == [STOP]


def test_the_checksum_is_over_the_characters_as_received():
    assert list(SerialFraming().feed(b"\x020100700000001b55\x03")) == [STOP]
    [cause] = SerialFraming().feed(b"\x020100700000001b75\x03")
    assert cause == "the checksum is 75, but the characters give 55"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (packed(99, (0, 4)), "there is no test message 99"),
        (packed(1, (0, 50)), "SIM-1: L_TEST_MESSAGE is 9, not 7"),
        (packed(31, (0, 12)), "TIU-3-I-2: L_TEST_MESSAGE is 4, which ends in NC_TRAIN"),
        (packed(10, (0, 6), (5, 3), (0, 7)), "TIU-1-I-1: M_CAB_ST has the spare value 5"),
        (STOP_ON_TCP[:5], "SIM-1: it has 5 of its 7 bytes"),
        (STOP_ON_TCP + b"\0", "SIM-1: its frame has 8 bytes, not 7"),
    ],
)
def test_a_bad_message_gives_its_cause(data, cause):
    assert list(SerialFraming().feed(SerialFraming.wrap(data))) == [cause]


@settings(max_examples=150)
@given(st.sampled_from(list(BY_NUMBER)), st.integers(0, 40), st.binary(max_size=40))
def test_no_bytes_raise(number, length, rest):
    data = bytes([number, length >> 4, length << 4 & 0xFF]) + rest
    list(TcpFraming().feed(data))
    list(SerialFraming().feed(rest + SerialFraming.wrap(data)))
