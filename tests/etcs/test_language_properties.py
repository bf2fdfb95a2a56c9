"""Every packet and message of every version, filled at random from its declaration."""

import contextlib
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.bits import Bits
from etcs.language import DecodeError, LanguageError, codec, decode, encode
from etcs.language.content import Telegram
from etcs.language.translation import to_version_1, to_version_2
from etcs.language.wire import Reader, Writer
from tests.support.filler import VERSIONS, Filler
from tests.support.language import V1, V2

KINDS = ("balise", "loop", "track-to-train", "train-to-track")
DIRECTIONS = [
    (side(VERSIONS[version]), version)
    for side, versions in [(codec.track_to_train, "1.0 2.1"), (codec.train_to_track, "1.0 2.0 2.1")]
    for version in versions.split()
]
RANDOMS = st.randoms(use_true_random=True)  # one seed a case: drawing each field is 20 times slower


def assert_fields_pack_again(kind, data, version):
    fields = decode(kind, data, system_version=version).fields
    assert encode(kind, fields, system_version=version) == data
    if "OTHER_DATA" not in dict(fields):
        brief = [field for field in fields if field[0] not in ("L_PACKET", "L_MESSAGE")]
        assert encode(kind, brief, system_version=version) == data


@pytest.mark.clause("6.5.1.5", "7.3.3", "7.4.2")
@pytest.mark.parametrize("version", ["1.0", "2.1"])
@settings(max_examples=30)
@given(random=RANDOMS)
def test_every_packet_survives_a_telegram(version, random):
    filler = Filler(random, codec.track_to_train(VERSIONS[version]))
    for number in filler.direction.packets.keys() - {255}:
        telegram = filler.telegram(version, number)
        bits = codec.encode_telegram(telegram)
        assert codec.decode_telegram(bits) == telegram
        assert_fields_pack_again("balise", bits.to_bytes(), version)


@pytest.mark.clause("6.5.1.6", "7.4.3", "8.6", "8.7")
@pytest.mark.parametrize(("direction", "version"), DIRECTIONS)
@settings(max_examples=10)
@given(random=RANDOMS)
def test_every_message_survives_with_every_packet_it_may_carry(direction, version, random):
    for message in Filler(random, direction).messages():
        data = codec.encode_message(message, direction)
        assert codec.decode_message(data, direction) == message
        assert_fields_pack_again(direction.name, data, version)


@pytest.mark.clause("6.6.3")
@settings(max_examples=30)
@given(random=RANDOMS)
def test_whatever_is_valid_in_one_version_translates_to_the_other(random):
    old = Filler(random, codec.track_to_train(V1), avoids_spare=True)
    numbers = old.direction.packets.keys() - {3, 70, 255}  # 3 and 70 may outgrow their layouts
    for number in numbers:
        translated = to_version_2(old.telegram("1.0", number), V1)
        new = Telegram(translated.values | {"M_VERSION": V2}, translated.packets)
        assert codec.decode_telegram(codec.encode_telegram(new)).packets == new.packets
    for message in Filler(random, codec.TRAIN_TO_TRACK, avoids_spare=True).messages():
        if message.number != 158:
            data = codec.encode_message(to_version_1(message), codec.train_to_track(V1))
            assert not codec.decode_message(data, codec.train_to_track(V1)).spare_field()


def assert_decodes_or_is_refused(kind, data, version):
    with contextlib.suppress(DecodeError):
        decode(kind, data, system_version=version)
    raw = VERSIONS[version]
    with contextlib.suppress(LanguageError):
        if kind == "balise":
            telegram = codec.decode_telegram(Bits.from_bytes(data))
            to_version_2(telegram, telegram["M_VERSION"])
        elif kind == "track-to-train":
            to_version_2(codec.decode_message(data, codec.track_to_train(raw)), raw)
        else:
            codec.decode_message(data, codec.train_to_track(raw))


@settings(max_examples=500)
@given(st.sampled_from(KINDS), st.binary(max_size=130), st.sampled_from(list(VERSIONS)))
def test_arbitrary_bytes_give_a_value_or_a_language_error(kind, data, version):
    assert_decodes_or_is_refused(kind, data, version)


@settings(max_examples=10)
@given(random=RANDOMS)
def test_damaged_content_gives_a_value_or_a_language_error(random):
    """Arbitrary bytes seldom get past the header."""
    for direction, version in DIRECTIONS:
        filler, kind = Filler(random, direction), direction.name.replace("_", "-")
        cases = [(kind, codec.encode_message(each, direction)) for each in filler.messages()]
        for number in direction.packets if direction.has_q_dir else ():
            cases += [
                ("balise", codec.encode_telegram(filler.telegram(version, number)).to_bytes())
            ]
        for kind, data in cases:
            flipped = int.from_bytes(data) ^ 1 << random.randrange(8 * len(data))
            read_as = random.choice([version, *VERSIONS])
            assert_decodes_or_is_refused(kind, flipped.to_bytes(len(data)), read_as)


@pytest.mark.parametrize(("direction", "version"), DIRECTIONS)
def test_compiled_readers_agree_with_the_parts_on_sound_and_damaged_packets(direction, version):
    def outcome(read, bits):
        reader = Reader(bits)
        reader.replaced = direction.replaced
        try:
            return read(reader, direction), reader.offset, list(reader.fields)
        except LanguageError as error:
            return str(error), list(reader.fields)

    filler = Filler(random := Random(version), direction)
    for number in [*direction.packets] * 3:
        codec._write_packet(writer := Writer({}), filler.packet(number), direction)
        value, length = writer.bits
        at = random.randrange(length)
        for bits in writer.bits, Bits(value ^ 1 << at, length), Bits(value >> at, length - at):
            assert outcome(codec._read_packet, bits) == outcome(codec._read_packet_by_parts, bits)
