"""Damage to what the other tests make whole. FUZZ_SEEDS=200 runs more."""

import contextlib
from random import Random

import pytest

from etcs.bits import Bits
from etcs.eurobalise.formats import FORMATS, ShapingError
from etcs.eurobalise.receiver import receive
from etcs.eurobalise.shaping import shape
from etcs.euroradio.connection import Established, Received, Released, Transmit
from etcs.language import DecodeError, LanguageError, codec, decode, encode
from etcs.language.content import Telegram
from etcs.language.messages import LOOP_HEADER
from tests.etcs.test_euroradio import RBC, pair
from tests.support.filler import VERSIONS, Filler
from tests.support.fuzz import SEEDS, damaged, damaged_json

pytestmark = pytest.mark.parametrize("seed", SEEDS)


def sound_content(random, version):
    raw = VERSIONS[version]
    for direction in codec.track_to_train(raw), codec.train_to_track(raw):
        for message in random.sample(list(Filler(random, direction).messages()), 15):
            yield direction.name, codec.encode_message(message, direction)
    filler = Filler(random, codec.track_to_train(raw))
    for _ in range(20):
        numbers = random.choices(sorted(filler.direction.packets.keys() - {255}), k=3)
        telegram = filler.telegram(version, *numbers)
        yield "balise", codec.encode_telegram(telegram).to_bytes()
        loop = Telegram(filler.values(LOOP_HEADER, {}) | {"M_VERSION": raw}, telegram.packets)
        yield "loop", codec.encode_telegram(loop, LOOP_HEADER).to_bytes()


@pytest.mark.parametrize("version", VERSIONS)
def test_damaged_bits_and_fields_are_read_or_refused(version, seed):
    random = Random(f"{version}/{seed}")
    for kind, data in sound_content(random, version):
        try:
            decoded = decode(kind, damaged(random, data), system_version=version)
        except DecodeError as error:
            assert str(error).startswith("bit ")
            decoded = error.partial
        assert [(row.name, row.raw) for row in decoded.rows] == decoded.fields
        spare = [row for row in decoded.rows if row.meaning == "spare value"]
        assert len(spare) <= len(decoded.warnings)
        fields = [list(each) for each in decode(kind, data, system_version=version).fields]
        at = random.randrange(len(fields))
        with contextlib.suppress(LanguageError):
            packed = encode(
                kind,
                [*fields[:at], damaged_json(random, fields[at]), *fields[at + 1 :]],
                system_version=version,
            )
            assert decode(kind, packed, system_version=version).fields


@pytest.mark.parametrize("form", FORMATS, ids=lambda form: form.name)
def test_a_damaged_stream_gives_the_true_user_bits_or_none(form, seed):
    random = Random(seed)
    user = Bits(random.getrandbits(form.user_bits), form.user_bits)
    telegram = shape(user)
    stream = telegram.then(telegram).then(telegram).to_bytes()
    for _ in range(40):
        with contextlib.suppress(ShapingError):
            assert receive(Bits.from_bytes(damaged(random, stream))) == user


def test_damaged_repeated_and_reflected_sapdus_never_pass_as_other_data(seed):
    random = Random(seed)
    for _ in range(150):
        ends = pair()
        on_the_way = [(1, ends[0].initiate(RBC))]
        while on_the_way:
            to, sapdu = on_the_way.pop(0)
            if random.random() < 0.1:
                on_the_way.insert(random.randrange(2), (random.randrange(2), sapdu))
            events = ends[to].receive(damaged(random, sapdu) if random.random() < 0.15 else sapdu)
            for event in events:
                if isinstance(event, Transmit | Released) and event.sapdu:
                    on_the_way.append((1 - to, event.sapdu))
                elif isinstance(event, Established):
                    on_the_way += [(1 - to, ends[to].send(b"from %d" % to))] * 3
                elif isinstance(event, Received):
                    assert event == Received(b"from %d" % (1 - to))
