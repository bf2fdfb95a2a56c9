import pytest

from etcs.bits import Bits
from etcs.language import codec
from etcs.language.content import Message
from etcs.language.wire import LanguageError
from tests.support import packets, reference

HEADER = {"T_TRAIN": 1, "M_ACK": 0, "NID_LRBG": 5}


@pytest.mark.clause("8.4.2", "7.4.2")
def test_reference_telegrams_whose_packets_are_the_same_in_version_2():
    def is_unchanged(row):
        numbers = {raw for name, raw in row["fields"] if name == "NID_PACKET"}
        return row["kind"] == "balise" and numbers <= {5, 12, 21, 41, 42, 65, 137, 255}

    rows = list(filter(is_unchanged, reference.rows("language.jsonl")))
    assert len(rows) > 5
    for row in rows:
        telegram = codec.decode_telegram(Bits.from_bytes(bytes.fromhex(row["hex"])))
        expected = [tuple(field) for field in row["fields"]]
        assert [(field.variable.name, field.raw) for field in telegram.fields] == expected
        assert codec.encode_telegram(telegram).hex() == row["hex"]


@pytest.mark.clause("8.4.4", "8.7.2")
def test_an_authority_is_the_bits_that_the_tables_give():
    message = Message(3, HEADER, [packets.authority(2000)])
    fields = [(3, 8), (18, 10), (1, 32), (0, 1), (5, 24), (15, 8), (1, 2), (66, 13), (1, 2)]
    fields += [(0, 7), (1023, 10), (0, 5), (2000, 15), (0, 4), (0, 3)]
    expected = int("".join(f"{raw:0{bits}b}" for raw, bits in fields), 2).to_bytes(18)
    assert codec.encode_message(message, codec.TRACK_TO_TRAIN) == expected
    assert codec.decode_message(expected, codec.TRACK_TO_TRAIN)["NID_LRBG"] == 5
    with pytest.raises(LanguageError, match="L_MESSAGE is 18, but the message has 19 bytes"):
        codec.decode_message(expected + b"\0", codec.TRACK_TO_TRAIN)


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
