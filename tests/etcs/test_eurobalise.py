import json
from itertools import islice
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.bits import Bits
from etcs.eurobalise.alphabet import WORDS
from etcs.eurobalise.conditions import broken_condition
from etcs.eurobalise.formats import FORMATS, LONG, SHORT, ShapingError, remainder
from etcs.eurobalise.receiver import receive, unshape
from etcs.eurobalise.shaping import fill, shape, shapings
from tests.support import reference
from tests.support.runs import cli

each_format = pytest.mark.parametrize("form", FORMATS, ids=lambda form: form.name)


def some_telegram(form):
    user = Bits(Random(form.length).getrandbits(form.user_bits), form.user_bits)
    return user, shape(user)


def test_the_alphabet_has_the_sums_that_annex_b2_gives():
    assert (len(WORDS), sum(WORDS[:512]), sum(WORDS)) == (1024, 267528, 1048064)


def test_reference_telegrams_match_bit_for_bit():
    rows = reference.rows("eurobalise.jsonl")
    assert {row["format"] for row in rows} == {"long", "short"}
    for row in rows:
        forced = cli("balise", "shape", "--sb", row["sb"], "--esb", row["esb"], row["user_hex"])
        assert forced.stdout.strip() == row["shaped_hex"]
    shaped = "\n".join(row["shaped_hex"] for row in rows)
    back = cli("balise", "unshape", "--strict", stdin=shaped)
    assert back.stdout.split() == [row["user_hex"] for row in rows]


def test_exactly_the_reference_shapings_of_all_ones_are_valid():
    expected = json.loads(reference.path("eurobalise_all_ones.json").read_text())["valid_sb_esb"]
    assert [[each.sb, each.esb] for each in shapings(Bits((1 << 830) - 1, 830))] == expected


@each_format
@settings(max_examples=25)
@given(data=st.data())
def test_a_receiver_finds_the_user_bits_wherever_reception_starts(form, data):
    user = Bits(data.draw(st.integers(0, (1 << form.user_bits) - 1)), form.user_bits)
    telegram = shape(user)
    start = Bits(form.rotate_left(telegram.value, data.draw(st.integers(0, 1022))), form.length)
    noise = Bits(0b10110, 5)
    assert receive(noise.then(start).then(start).then(start).then(start)) == user


@each_format
def test_every_single_bit_error_is_refused(form):
    _, telegram = some_telegram(form)
    for bit in range(form.length):
        with pytest.raises(ShapingError, match="check bits"):
            unshape(Bits(telegram.value ^ 1 << bit, form.length))


@each_format
def test_a_telegram_needs_its_extra_bits(form):
    user, telegram = some_telegram(form)
    twice = telegram.then(telegram)

    def first(count):
        return Bits(twice.value >> twice.length - count, count)

    assert receive(first(form.length + form.extra_bits)) == user
    with pytest.raises(ShapingError):
        receive(first(form.length + form.extra_bits - 1))


@each_format
def test_an_inverted_telegram_is_named(form):
    _, telegram = some_telegram(form)
    with pytest.raises(ShapingError, match="inversion bit set"):
        unshape(Bits(telegram.value ^ (1 << form.length) - 1, form.length))


def test_other_control_bits_are_an_unknown_format():
    _, telegram = some_telegram(SHORT)
    data = telegram.value >> 110 << 110 | 0b011 << 107
    heads = (data | sb_and_esb << 85 for sb_and_esb in range(1 << 22))
    candidates = (head | remainder(head, SHORT.fg) ^ SHORT.g for head in heads)
    in_alphabet = (c for c in candidates if broken_condition(c, SHORT) != "alphabet")
    with pytest.raises(ShapingError, match="unknown telegram format"):
        unshape(Bits(next(in_alphabet), 341))


def test_a_short_telegram_sent_three_times_is_not_a_long_one():
    _, telegram = some_telegram(SHORT)
    thrice = telegram.then(telegram).then(telegram)
    assert broken_condition(thrice.value, LONG) == "aperiodicity"
    with pytest.raises(ShapingError, match="start of the telegram"):
        unshape(thrice)


def test_content_gets_the_smallest_format_that_holds_it():
    assert fill(Bits(0, 209)) == Bits(1, 210)
    assert fill(Bits(0, 211)).length == 830
    with pytest.raises(ShapingError, match="831 bits"):
        fill(Bits(0, 831))


def test_a_bad_line_is_named_and_the_others_are_answered():
    user, telegram = some_telegram(SHORT)
    other = next(islice(shapings(user), 1, None)).telegram
    result = cli("balise", "unshape", stdin=f"0x{telegram.hex().lower()}\nZZ\n00\n{other.hex()}\n")
    first, not_hex, too_short, last = result.stdout.splitlines()
    assert first == last == user.hex()
    assert not_hex == "error: 'Z' is not a hex digit"
    assert too_short.startswith("error: expected 43 bytes")
    assert result.exit_code == 2
