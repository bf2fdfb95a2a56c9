"""From user bits to the telegram that a balise transmits (4.3.2)."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from etcs.bits import Bits
from etcs.eurobalise import formats
from etcs.eurobalise.alphabet import VALUE_OF_WORD, WORD_BITS, WORD_MASK, WORDS, join, split
from etcs.eurobalise.conditions import broken_condition
from etcs.eurobalise.formats import FORMATS, Format, ShapingError, remainder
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
        if control >> formats.SB_BITS - _SB_BITS_IN_CONTROL_WORD not in VALUE_OF_WORD:
            continue
        data = join([WORDS[block] for block in scramble(blocks, tried_sb)])
        head = data << formats.DATA_SHIFT | control << formats.SB_SHIFT
        head ^= remainder(head, form.fg) ^ form.g
        low_bits = head & (1 << formats.DATA_SHIFT) - 1
        for tried_esb in range(len(tails)) if esb is None else [esb]:
            if _tail_is_valid(low_bits ^ tails[tried_esb]):
                telegram = head ^ tails[tried_esb]
                if broken_condition(telegram, form) is None:
                    yield Shaping(Bits(telegram, form.length), tried_sb, tried_esb)


def _tail_is_valid(tail: int) -> bool:
    for shift in _TAIL_SHIFTS:  # noqa: SIM110 (a generator doubles the time to shape)
        if tail >> shift & WORD_MASK not in VALUE_OF_WORD:
            return False
    return True


@cache
def _esb_tails(form: Format) -> list[int]:
    """What each choice of extra shaping bits adds to the telegram: the code is linear."""
    shifted = (esb << formats.CHECK_BITS for esb in range(1 << formats.ESB_BITS))
    return [bits | remainder(bits, form.fg) for bits in shifted]
