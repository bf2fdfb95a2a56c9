"""System version 1 against the tables of chapter 6: bits of one version in, of the other out."""

import pytest

from etcs.language import codec, decode
from etcs.language.translation import to_version_1, to_version_2, to_version_2_0
from tests.support.language import V1, V2, from_rbc, from_train, packet, telegram, train_packet

NATIONAL = """1/2 {}/15 1/5 5/10 6/7 8/7 5/7 20/7 7/7 2/15 1/1 0/1 0/7 6/7 200/15 60/8 150/15
    2/2 255/8 1/1 32767/15 0/1"""
BRAKING = "1/1 0/1 1/1 20/6 14/6 13/6 4/5 8/4 0/1"
TEXT = "1/2 1/2 0/1 10/15 15/4 5/3 500/15 30/10 15/4 5/3"
CONDITION = "1/2 0/1 100/15 50/15 {}/4 0/5"
SUITABILITY = "1/2 0/1 10/15 0/2 5/8 0/5"


def received(*packets, **options):
    return to_version_2(codec.decode_telegram(telegram(V1, *packets)), V1, **options).packets


def in_version_2(*packets):
    return codec.decode_telegram(telegram(V2, *packets)).packets


@pytest.mark.clause("6.5.1.5", "6.6.3.2")
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ([packet(66, "3/8")], [packet(66, "3/8")]),
        ([packet(39, "1/2 100/15 11/8")], [packet(39, "1/2 100/15 2/4 19/10")]),
        ([packet(39, "1/2 100/15 0/8")], [packet(39, "1/2 100/15 0/4")]),
        ([packet(39, "1/2 100/15 4/8")], []),
        (
            [packet(39, "1/2 100/15 11/8"), packet(239, "1/2 90/15 1/4 3/10")],
            [packet(39, "1/2 90/15 1/4 3/10")],
        ),
        ([packet(51, "1/2 1/1")], [packet(51, "1/2 1/1 0/15")]),
        ([packet(68, CONDITION.format(2))], [packet(68, CONDITION.format(0))]),
        ([packet(68, CONDITION.format(3))], [packet(68, CONDITION.format(3))]),
        (
            [packet(68, CONDITION.format(3)), packet(206, CONDITION.format(2))],
            [packet(68, CONDITION.format(2))],
        ),
        (
            [packet(68, CONDITION.format(3), q_dir=2), packet(206, CONDITION.format(2))],
            [packet(68, CONDITION.format(3), q_dir=0), packet(68, CONDITION.format(2))],
        ),
        ([packet(70, "1/2 1/1 40/15")], [packet(70, "1/2 1/1 40/15")]),
        ([packet(70, "1/2 0/1 10/15 1/2 40/7 0/5")], []),
        (
            [packet(70, "1/2 0/1 10/15 1/2 40/7 2/5 20/15 2/2 4/8 30/15 2/2 6/8")],
            [packet(70, "1/2 0/1 60/15 2/2 4/4 1/10 0/5")],
        ),
        ([packet(70, "1/2 1/1 40/15"), packet(207, SUITABILITY)], [packet(70, SUITABILITY)]),
        ([packet(72, f"{TEXT} 0/2 1/8 65/8")], [packet(72, f"{TEXT} 0/2 1/8 65/8")]),
        ([packet(72, f"{TEXT} 2/2 1/8 65/8")], [packet(72, f"{TEXT} 2/2 0/1 0/1 1/8 65/8")]),
        ([packet(76, f"{TEXT} 0/2 0/8")], []),
        (
            [packet(79, "1/2 0/1 7/14 0/15 1/1 9000/20 1/5 0/1 8/14 0/15 1/1 1048575/20")],
            [packet(79, "1/2 0/1 7/14 0/15 1/1 9000/24 1/5 0/1 8/14 0/15 1/1 16777215/24")],
        ),
        (
            [packet(80, "1/2 100/15 1/2 127/7 500/15 200/15 0/5")],
            [packet(80, "1/2 100/15 1/2 127/7 500/15 200/15 1/1 0/5")],
        ),
        ([packet(140, "0xFF47F11F/32")], [packet(140, "0x4711FFFF/32")]),
        ([packet(200, "3/6")], ["0/8 3/6"]),
        ([packet(203, BRAKING)], []),
    ],
)
def test_received_packets_are_translated(old, new):
    assert received(*old) == in_version_2(*new)


@pytest.mark.clause("6.6.3.2")
def test_train_categories_and_axle_loads_follow_their_tables():
    speeds = "1/2 0/15 24/7 0/1 1/5 {} 20/7 0/5"
    cant = {0: 9, 1: 0, 2: 1, 3: 2, 4: 3, 5: 4, 6: 5, 7: 7, 8: 10, 12: 8, 13: 6}
    categories = {old: f"0/2 {new}/4" for old, new in cant.items()}
    for old, new in (categories | {9: "1/2 0/4", 10: "1/2 1/4", 11: "1/2 2/4"}).items():
        assert received(packet(27, speeds.format(f"{old}/4"))) == in_version_2(
            packet(27, speeds.format(new))
        )
    loads = "1/2 0/1 100/15 200/15 0/1 1/5 {}/7 12/7 0/5"
    half_tonnes = {32: 0, 33: 1, 34: 1, 35: 2, 36: 2, 37: 4, 40: 4, 41: 7, 45: 7, 46: 11, 126: 11}
    for old, new in half_tonnes.items():
        assert received(packet(51, loads.format(old))) == in_version_2(
            packet(51, loads.format(new))
        )


@pytest.mark.clause("6.6.3.2")
def test_national_values_name_only_what_they_change():
    (alone,) = received(packet(3, NATIONAL.format(0)))
    assert (alone["V_NVUNFIT"], alone["Q_NVSBTSMPERM"], alone["D_NVPOTRP"]) == (20, 1, 150)
    assert not {"Q_NVLOCACC", "V_NVLIMSUPERV", "Q_NVGUIPERM", "Q_NVKINT"} & set(alone.values)

    other_balise = codec.decode_telegram(telegram(V1, packet(203, BRAKING))).packets
    joined = received(packet(3, NATIONAL.format(0)), group=other_balise, operated=V1)
    whole = """1/2 0/15 5/10 0/5 6/7 8/7 5/7 20/7 20/7 7/7 2/15 1/1 0/1 1/1 0/1 1/1 0/7 6/7 200/15
        60/8 150/15 2/2 255/8 1/1 32767/15 0/1 20/6 14/6 13/6 12/6 4/5 8/4 0/1"""
    assert joined == in_version_2(packet(3, whole))


@pytest.mark.clause("6.5.1.5")
def test_the_farthest_start_of_national_values_does_not_become_now():
    assert received(packet(3, NATIONAL.format(32767)))[0]["D_VALIDNV"] == 32766


@pytest.mark.clause("6.6.3.1")
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("NC_DIFF", packet(27, "1/2 0/15 24/7 0/1 1/5 14/4 20/7 0/5")),
        ("M_AXLELOAD", packet(51, "1/2 0/1 100/15 200/15 0/1 1/5 81/7 12/7 0/5")),
        ("M_TRACKCOND", packet(68, CONDITION.format(10))),
        ("Q_TEXTCONFIRM", packet(72, f"{TEXT} 3/2 0/8")),
        ("M_MAMODE", packet(80, "1/2 100/15 2/2 127/7 500/15 200/15 0/5")),
    ],
)
def test_values_that_are_spare_in_version_1_stay_visible(name, content):
    translated = to_version_2(codec.decode_telegram(telegram(V1, content)), V1)
    assert translated.spare_field().variable.name == name


@pytest.mark.clause("6.5.1.6", "6.6.3.3")
def test_received_messages_are_translated():
    def translated(data):
        return to_version_2(codec.decode_message(data, codec.track_to_train(V1)), V1)

    for number, body in {15: "3/4 1/2 {} 1/2 700/15", 34: "1/2 {} 1/2 100/15 200/15"}.items():
        expected = codec.decode_message(from_rbc(number, body.format("0/16")), codec.TRACK_TO_TRAIN)
        assert translated(from_rbc(number, body.format(""))) == expected
        assert to_version_2(expected, V2) is expected
    assert [translated(from_rbc(n))["NID_LRBG"] for n in (40, 41, 43)] == [0xFFFFFF, 0xFFFFFF, 5]


def position(mode=0):
    return train_packet(0, f"1/2 5/24 30/15 1/2 1/2 4/15 6/15 0/2 8/7 1/2 {mode}/4 3/3")


def error(code):
    return f"{position()} {train_packet(4, f'{code}/8')}"


VERSIONS, PHONE = train_packet(2, "33/7 0/5"), 0x0123FFFFFFFFFFFF
PHONES = train_packet(3, f"1/5 {PHONE}/64")
TRAIN_DATA = train_packet(11, "6/4 5/15 200/12 32/7 1/8 8/7 1/2 16/10 1/5 2/4 19/10 1/5 20/8")
OLD_TRAIN_DATA = train_packet(
    11, "0x42FFFFFF/32 0b010101000000000/15 200/12 32/7 0/8 45/7 1/2 0/5 1/5 20/8"
)


@pytest.mark.clause("6.5.1.6", "6.6.3.4")
@pytest.mark.parametrize(
    ("number", "new", "old"),
    [
        (136, position(15), position(3)),
        (136, position(12), position(12)),
        (136, error(5), error(5)),
        (136, error(6), error(7)),
        (136, error(7), position()),
        (136, error(8), position()),
        (157, f"1/2 {position()} {train_packet(5, '0x42FFFFFF/32')}", f"1/2 {position()}"),
        (129, f"{position()} {TRAIN_DATA}", f"{position()} {OLD_TRAIN_DATA}"),
        (132, f"0b01000/5 {position()}", f"1/1 {position()}"),
        (132, f"0b10111/5 {position()}", f"0/1 {position()}"),
        *(
            (147, f"3/4 {new}/2 {position()}", f"3/4 {old}/2 {position()}")
            for new, old in {0: 0, 1: 0, 2: 2, 3: 1}.items()
        ),
        (159, VERSIONS, PHONES),
    ],
)
def test_messages_to_an_rbc_of_version_1_are_translated(number, new, old):
    message = codec.decode_message(from_train(number, new), codec.TRAIN_TO_TRACK)
    sent = to_version_1(message, running_number=0x42FFFFFF, phone_numbers=[PHONE])
    assert codec.encode_message(sent, codec.train_to_track(V1)) == from_train(number, old)


@pytest.mark.clause("6.5.2.3", "6.6.4")
def test_an_rbc_of_version_2_0_gets_phone_numbers_and_one_of_2_1_takes_either():
    message = codec.decode_message(from_train(159, VERSIONS), codec.TRAIN_TO_TRACK)
    data = codec.encode_message(to_version_2_0(message, [PHONE]), codec.train_to_track(0x20))
    assert data == from_train(159, PHONES)
    assert not decode("train-to-track", data, system_version="2.1").warnings
