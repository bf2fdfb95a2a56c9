"""The codec and the public API, against the reference rows and bits packed by hand."""

import pickle

import pytest

from etcs.language import DecodeError, LanguageError, codec, decode, encode
from etcs.language.content import Message, Packet
from tests.support import packets
from tests.support.language import (
    V1,
    V2,
    bits,
    from_rbc,
    from_train,
    packet,
    telegram,
    train_packet,
)

HEADER = {"T_TRAIN": 1, "M_ACK": 0, "NID_LRBG": 5}
TSR = "1/2 {}/8 100/15 50/15 0/1 8/7"
POSITION = train_packet(0, "1/2 5/24 30/15 1/2 1/2 4/15 6/15 0/2 8/7 1/2 0/4 3/3")
GROUP, OTHER_GROUP = "0/1 7/14", "1/1 6/10 8/14"
RADIO = "5/10 2/14 0x0123FFFFFFFFFFFF/64"
TEXT = "1/2 1/2 0/1 10/15 15/4 1/3 20/8 500/15 30/10 0/4 5/3 2/2 1/1 1/1 77/8 5/10 2/14"
NATIONAL = """1/2 0/15 5/10 1/5 6/10 6/7 8/7 6/7 20/7 20/7 8/7 2/15 1/1 0/1 0/1 0/1 0/1 0/7 6/7
    200/15 60/8 200/15 2/2 255/8 1/1 32767/15 0/1 20/6 14/6 14/6 12/6 0/5 9/4 1/1
    1/2 20/6 24/6 0/7 35/7 40/7 1/5 20/7 36/7 41/7 1/5 0/2 0/7 35/7 0/5
    0/5 18/5 1/5 6/5 17/5 22/5"""
AUTHORITY = """8/7 60/10 1/5 400/15 1/1 30/10 50/15 900/15 1/1 40/10 60/15 1/1 20/10 70/15
    1/1 80/15 126/7 1/1 300/15 90/10 150/15 127/7"""

# What follows L_PACKET, with every optional part present.
TRACK_PACKETS = {
    2: "33/7",
    3: NATIONAL,
    5: f"1/2 900/15 {GROUP} 1/1 2/2 5/6 1/5 800/15 {OTHER_GROUP} 0/1 0/2 12/6",
    6: "1/1 3/6 5/10 30/8",
    12: f"1/2 24/7 {AUTHORITY}",
    13: f"1/2 {OTHER_GROUP} {GROUP} 500/15 1/5 {OTHER_GROUP} 600/15",
    15: f"1/2 {AUTHORITY}",
    16: "1/2 700/15",
    21: "1/2 0/15 1/1 5/8 1/5 900/15 0/1 255/8",
    27: "1/2 0/15 24/7 0/1 2/5 0/2 3/4 28/7 2/2 1/4 16/7 1/5 900/15 127/7 0/1 0/5",
    39: "1/2 100/15 2/4 19/10",
    40: "1/2 100/15 60/10",
    41: "1/2 500/15 1/3 20/8 200/15 1/5 3/3 100/15",
    42: f"1/1 {RADIO} 0/1",
    44: "102/9 20/8 0x15/5",
    45: "0x26210F/24",
    46: "1/3 20/8 1/5 2/3",
    49: f"2/5 {GROUP} {OTHER_GROUP}",
    51: "1/2 0/1 100/15 200/15 0/1 1/5 7/7 12/7 1/5 300/15 50/15 1/1 0/5",
    52: "1/2 0/1 400/15 0/1 5/8 1/1 100/15 200/15 0/5",
    57: "20/8 30/10 10/8",
    58: "1/2 10/8 500/15 1/3 1/5 300/15 1/1",
    63: f"1/5 {OTHER_GROUP}",
    64: "",
    65: TSR.format(3),
    66: "3/8",
    67: "1/2 100/15 50/15 1/5 300/15 20/15",
    68: "1/2 0/1 100/15 50/15 10/4 0/5",
    69: "1/2 0/1 100/15 250/15 7/4 2/2 0/5",
    70: "1/2 0/1 10/15 0/2 5/8 2/5 10/15 1/2 7/7 10/15 2/2 1/4 12/10",
    71: "1/2 100/15 900/15 0/1",
    72: f"{TEXT} 2/8 72/8 233/8",
    76: f"{TEXT} 1/8",
    79: f"1/2 {OTHER_GROUP} 10/15 1/1 123456/24 0/5",
    80: "1/2 100/15 2/2 127/7 500/15 200/15 1/1 0/5",
    88: "1/2 4/8 600/15 20/15 1/1 4/7 1/1 50/15",
    90: OTHER_GROUP,
    131: f"1/2 900/15 {RADIO} 1/1",
    132: "0/1",
    133: f"1/2 1/1 {RADIO} 300/15 5/10 9/14",
    134: "1/2 11/14 40/15 600/15 1/1 3/4",
    135: "",
    136: OTHER_GROUP,
    137: "0/1",
    138: "1/2 100/15 400/15",
    139: "1/2 800/15 6/7",
    140: "0x4711FFFF/32",
    141: "0/1 12/8",
    143: f"1/1 {RADIO}",
    145: "",
    180: "1/1 5/8",
    181: "",
    254: "",
}
TRAIN_DATA = "2/4 4/15 200/12 32/7 1/8 7/7 1/2 16/10 2/5 0/4 2/4 19/10 1/5 20/8"
MA = packet(15, TRACK_PACKETS[15])

# What follows the header.
RBC_MESSAGES = {
    2: f"1/2 300/15 {packet(63, '0/5')}",
    3: MA,
    **dict.fromkeys((6, 24, 39, 40, 41, 43), ""),
    **dict.fromkeys((8, 27, 28), "77/32"),
    9: MA,
    15: "3/4 1/2 65526/16 1/2 700/15",
    **dict.fromkeys((16, 18), "3/4"),
    32: "33/7",
    33: f"1/2 40/16 {MA}",
    34: "1/2 40/16 1/2 100/15 200/15",
    37: f"{packet(136, GROUP)} {packet(12, TRACK_PACKETS[12])}",
    45: "1/1",
}
TRAIN_MESSAGES = {
    129: f"{POSITION} {train_packet(11, TRAIN_DATA)}",
    130: train_packet(1, "1/2 5/24 4/24 30/15 1/2 1/2 4/15 6/15 1/2 210/15 8/7 1/2 13/4 1/3 20/8"),
    132: f"17/5 {POSITION} {train_packet(9, '6/24')}",
    136: f"{POSITION} {train_packet(4, '8/8')} {train_packet(44, '102/9 5/3')}",
    **dict.fromkeys((137, 138), f"77/32 {POSITION}"),
    146: "77/32",
    147: f"3/4 3/2 {POSITION}",
    **dict.fromkeys((149, 150), POSITION),
    153: f"5/10 7/14 1/1 {POSITION}",
    **dict.fromkeys((154, 155, 156), ""),
    157: f"2/2 {POSITION} {train_packet(5, '0x42FFFFFF/32')}",
    158: f"77/8 {POSITION}",
    159: train_packet(2, "33/7 1/5 17/7"),
}


def raws(text):
    return [int(each.split("/")[0], 0) for each in text.split()]


def meanings(kind, data, version="2.1"):
    return {row.name: row.meaning for row in decode(kind, data, system_version=version).rows}


@pytest.mark.clause("7.3.3", "7.4.1", "7.4.2", "8.4.2")
def test_each_track_to_train_packet_has_the_widths_of_its_table():
    assert {0, *TRACK_PACKETS, 255} == set(codec.TRACK_TO_TRAIN.packets)
    for number, body in TRACK_PACKETS.items():
        decoded = decode("balise", telegram(V2, "0/8 3/6", packet(number, body)).to_bytes())
        assert [raw for _, raw in decoded.fields[10:]] == [0, 3, *raws(packet(number, body)), 255]
        assert not any("spare" in warning for warning in decoded.warnings)


@pytest.mark.clause("7.4.3", "8.4.4", "8.5.2", "8.5.3", "8.6", "8.7")
@pytest.mark.parametrize(
    ("direction", "bodies", "pack", "header_fields"),
    [
        (codec.TRACK_TO_TRAIN, RBC_MESSAGES, from_rbc, 5),
        (codec.TRAIN_TO_TRACK, TRAIN_MESSAGES, from_train, 4),
    ],
)
def test_each_message_has_the_widths_of_its_table(direction, bodies, pack, header_fields):
    assert set(bodies) == set(direction.messages)
    for number, body in bodies.items():
        data = pack(number, body)
        decoded = decode(direction.name, data)
        assert [raw for _, raw in decoded.fields[header_fields:]] == raws(body)
        assert not decoded.warnings
        assert codec.encode_message(codec.decode_message(data, direction), direction) == data


@pytest.mark.clause("8.4.3")
def test_a_loop_message_has_a_header_of_its_own():
    data = bits(f"1/1 33/7 1/1 5/10 11/14 {packet(254)} 255/8").to_bytes()
    decoded = decode("loop", data)
    assert decoded.fields[3:6] == [("NID_C", 5), ("NID_LOOP", 11), ("NID_PACKET", 254)]
    assert decoded.rows[5].offset == 33
    assert not decoded.warnings
    assert encode("loop", decoded.fields) == data


@pytest.mark.clause("7.3.2", "7.5")
def test_meanings_follow_the_scale_the_sign_and_the_special_values():
    stop = meanings("track-to-train", from_rbc(15, "3/4 0/2 65526/16 2/2 705/15"))
    assert (stop["D_REF"], stop["D_EMERGENCYSTOP"]) == ("-1 m", "70.5 m")
    assert (stop["T_TRAIN"], stop["NID_LRBG"]) == ("0.01 s", "country 0, group 5")
    content = (packet(number, TRACK_PACKETS[number]) for number in (12, 42, 70, 72))
    told = meanings("balise", telegram(V2, *content).to_bytes())
    assert (told["V_MAIN"], told["V_RELEASEDP"]) == ("120 km/h", "calculated on board")
    assert (told["NID_RADIO"], told["M_LINEGAUGE"], told["X_TEXT"]) == ("0123", "G1, GB", "'é'")


@pytest.mark.clause("7.5", "8.4.1", "8.4.2")
@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ([packet(139, "1/2 800/15 121/7")], "bit 90: V_REVERSE = 121 is a spare value"),
        ([packet(254, q_dir=3)], "bit 58: Q_DIR = 3 is a spare value"),
        ([packet(57, TRACK_PACKETS[57])], "a balise cannot send packet 57"),
        ([packet(254), "0/8 3/6"], "packet 0 must come first"),
        ([packet(135), packet(135, q_dir=2)], "packet 135 is repeated for the same direction"),
        ([packet(65, TSR.format(3))] * 2, "packet 65 is repeated for the same direction"),
        ([packet(135), packet(135, q_dir=0)], None),
        ([packet(65, TSR.format(each)) for each in (3, 4, 255, 255)], None),
        ([packet(44, "1/9 0/740")], None),
        ([packet(44, "1/9 0/741")], "831 bits are more than the 830 that a balise holds"),
    ],
)
def test_a_broken_rule_is_a_warning(content, warning):
    data = telegram(V2, *content).to_bytes()
    decoded = decode("balise", data)
    assert decoded.warnings == ((warning,) if warning else ())
    assert encode("balise", decoded.fields) == data


@pytest.mark.clause("7.3.3", "8.4.4")
@pytest.mark.parametrize(
    ("kind", "data", "cause", "last_read"),
    [
        ("balise", telegram(V2, packet(7)).to_bytes(), "bit 50: unknown packet 7", "NID_PACKET"),
        ("balise", telegram(V1, packet(181)).to_bytes(), "bit 50: unknown packet", "NID_PACKET"),
        (
            "balise",
            telegram(V2, "66/8 1/2 30/13 3/8").to_bytes(),
            "bit 60: L_PACKET is 30, but packet 66 has 31 bits",
            "NID_TSR",
        ),
        ("balise", telegram(V2).to_bytes()[:7], "bit 50: the data ends inside NID_P", "Q_LINK"),
        ("train-to-track", from_rbc(24), "bit 0: unknown train-to-track message 24", "NID_MESSAGE"),
        ("track-to-train", from_rbc(24) + b"\0", "bit 8: L_MESSAGE is 10, .* 11 bytes", "NID_LRBG"),
        ("track-to-train", from_rbc(24)[:9], "bit 8: L_MESSAGE is 10, .* 9 bytes", "M_ACK"),
    ],
)
def test_an_error_names_its_bit_and_keeps_what_was_read(kind, data, cause, last_read):
    with pytest.raises(DecodeError, match=cause) as caught:
        decode(kind, data)
    assert pickle.loads(pickle.dumps(caught.value)).partial.rows[-1].name == last_read


@pytest.mark.clause("3.17.3.11")
def test_what_a_later_compatible_version_adds_is_skipped():
    new, known, later = packet(7, "0xFFFF/19"), packet(66, "3/8"), codec.track_to_train(0x22)
    remaining = [Packet(66, {"Q_DIR": 1, "NID_TSR": 3})]
    assert codec.decode_telegram(telegram(0x22, new, known)).packets == remaining
    assert codec.decode_message(from_rbc(24, new, known), later).packets == remaining
    assert codec.decode_message(from_rbc(99, "0xFFFFF/20"), later) == Message(99, HEADER, [])
    with pytest.raises(LanguageError, match="message 16 cannot carry packet 7"):
        codec.decode_message(from_rbc(16, "3/4", new), later)
    with pytest.raises(LanguageError, match="unknown packet 7"):
        codec.decode_telegram(telegram(0x32, new))


@pytest.mark.clause("8.4.4")
def test_a_packet_in_the_wrong_message_is_shown_to_people_and_refused_to_equipment():
    data = from_rbc(6, packet(66, "3/8"))
    assert decode("track-to-train", data).warnings == ("message 6 cannot carry packet 66",)
    with pytest.raises(LanguageError, match="cannot carry packet 66"):
        codec.decode_message(data, codec.TRACK_TO_TRAIN)


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (Message(3, HEADER), "lacks packet 15"),
        (Message(6, HEADER, [packets.gradients((0, 0))]), "cannot carry packet 21"),
        (Message(16, HEADER), "NID_EM is missing"),
        (Message(16, HEADER | {"NID_EM": 16}), "does not fit in 4 bits"),
    ],
)
def test_a_message_that_breaks_its_declaration_is_not_encoded(message, cause):
    with pytest.raises(LanguageError, match=cause):
        codec.encode_message(message, codec.TRACK_TO_TRAIN)


GENERAL = [("NID_MESSAGE", 24), *HEADER.items()]
REVOCATION = [("NID_PACKET", 66), ("Q_DIR", 1), ("NID_TSR", 3)]
OUTSIDE = [("NID_PACKET", 44), ("Q_DIR", 1), ("NID_XUSER", 1), ("OTHER_DATA", 5)]


def test_lengths_that_are_left_out_are_computed():
    assert encode("track-to-train", GENERAL + REVOCATION) == from_rbc(24, packet(66, "3/8"))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ([], r"field 1 \(bit 0\): expected NID_MESSAGE, but the fields end"),
        (GENERAL[:2] + GENERAL[3:], r"field 3 \(bit 50\): expected M_ACK, not NID_LRBG"),
        ([*GENERAL[:2], ("M_ACK", 2)], "M_ACK has 1 bits, which cannot hold 2"),
        ([("NID_MESSAGE", -1)], "cannot hold -1"),
        ([GENERAL[0], ("L_MESSAGE", 9), *GENERAL[1:]], "L_MESSAGE is 9, but the message has 10"),
        (GENERAL + OUTSIDE, "OTHER_DATA takes its width from L_PACKET"),
        (GENERAL + REVOCATION * 300, "L_MESSAGE = 1172 does not fit"),
        ([("NID_MESSAGE", 24.5)], "field 1: expected a name and a whole number"),
        (["NID_MESSAGE"], "field 1: expected a name and a whole number"),
    ],
)
def test_a_bad_list_of_fields_is_refused(fields, cause):
    with pytest.raises(LanguageError, match=cause):
        encode("track-to-train", fields)


def test_nothing_may_follow_packet_255():
    fields = decode("balise", telegram(V2).to_bytes()).fields
    with pytest.raises(LanguageError, match="NID_PACKET follows the end of the telegram"):
        encode("balise", fields + REVOCATION)


@pytest.mark.clause("6.4")
def test_only_known_kinds_and_versions_are_taken():
    with pytest.raises(LanguageError, match="the kinds are"):
        decode("radio", b"")
    for version in ("0.9", "1.2", "3.0", "2.16", "2", ""):
        with pytest.raises(LanguageError, match="the system version is"):
            decode("track-to-train", from_rbc(24), system_version=version)
