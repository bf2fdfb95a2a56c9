"""From user bits to the telegram that a balise transmits (4.3.2)."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from etcs.bits import Bits
from etcs.eurobalise import formats
from etcs.eurobalise.alphabet import IS_VALID, WORD_BITS, WORD_MASK, WORDS, join, split
from etcs.eurobalise.conditions import broken_condition, may_begin_a_telegram
from etcs.eurobalise.formats import FORMATS, Format, ShapingError, linear_table
from etcs.eurobalise.scrambling import BLOCK_BITS, scramble

_SB_BITS_IN_CONTROL_WORD = 8
# The words that hold extra shaping bits or check bits.
_TAIL_SHIFTS = range(8 * WORD_BITS, -1, -WORD_BITS)


class Shaping(NamedTuple):
    telegram: Bits
    sb: int
    esb: int


def fill(packets: Bits) -> Bits:
    """Pad a telegram's content with ones to the smallest format that holds it."""
    for form in FORMATS:
        if (missing := form.user_bits - packets.length) >= 0:
            return Bits(packets.value << missing | (1 << missing) - 1, form.user_bits)
    raise ShapingError(f"{packets.length} bits do not fit in a balise, which holds 830")


def shape(user: Bits, sb: int | None = None, esb: int | None = None) -> Bits:
    """The first valid telegram, with the given scrambling and extra shaping bits if any."""
    for shaping in shapings(user, sb, esb):
        return shaping.telegram
    raise ShapingError("no telegram with these sb and esb meets the conditions of 4.3.2.5")


def shapings(user: Bits, sb: int | None = None, esb: int | None = None) -> Iterator[Shaping]:
    form = next((form for form in FORMATS if form.user_bits == user.length), None)
    if form is None:
        raise ShapingError(f"user data has 210 or 830 bits, not {user.length}")
    blocks = split(user.value, user.length // BLOCK_BITS, BLOCK_BITS)
    tails = _esb_tails(form)
    for tried_sb in range(1 << formats.SB_BITS) if sb is None else [sb]:
        control = formats.CONTROL_BITS << formats.SB_BITS | tried_sb
        if not IS_VALID[control >> formats.SB_BITS - _SB_BITS_IN_CONTROL_WORD]:
            continue
        data = join([WORDS[block] for block in scramble(blocks, tried_sb)])
        if not may_begin_a_telegram(data, len(blocks)):
            continue
        head = data << formats.DATA_SHIFT | control << formats.SB_SHIFT
        head ^= form.remainder_by_fg(head) ^ form.g
        for tried_esb in _with_valid_tail(head, form, range(len(tails)) if esb is None else [esb]):
            telegram = head ^ tails[tried_esb]
            if broken_condition(telegram, form) is None:
                yield Shaping(Bits(telegram, form.length), tried_sb, tried_esb)


def _with_valid_tail(head: int, form: Format, choices: Iterable[int]) -> Iterable[int]:
    """The extra shaping bits that keep the last words in the alphabet. Each word halves them."""
    for shift, added in zip(_TAIL_SHIFTS, _esb_words(form), strict=True):
        word = head >> shift & WORD_MASK
        choices = [esb for esb in choices if IS_VALID[word ^ added[esb]]]
    return choices


@cache
def _esb_tails(form: Format) -> list[int]:
    """What each choice of extra shaping bits adds to the telegram: the code is linear."""

    def tail(esb: int) -> int:
        return esb << formats.CHECK_BITS | form.remainder_by_fg(esb << formats.CHECK_BITS)

    return linear_table(tail, formats.ESB_BITS)


@cache
def _esb_words(form: Format) -> list[list[int]]:
    return [[tail >> shift & WORD_MASK for tail in _esb_tails(form)] for shift in _TAIL_SHIFTS]
