"""From received bits to user bits: the basic receiver of 4.3.4."""

from etcs.bits import Bits
from etcs.eurobalise import formats
from etcs.eurobalise.alphabet import VALUE_OF_WORD, join, split
from etcs.eurobalise.conditions import meets_alphabet
from etcs.eurobalise.formats import FORMATS, Format, ShapingError, remainder
from etcs.eurobalise.scrambling import BLOCK_BITS, descramble


def receive(stream: Bits) -> Bits:
    """Find a telegram in bits that start anywhere in its repetition."""
    error = ShapingError("no telegram repeats in the received bits")
    for form in FORMATS:
        size = form.length + form.extra_bits
        extra_mask = (1 << form.extra_bits) - 1
        for shift in range(stream.length - size, -1, -1):
            window = stream.value >> shift & (1 << size) - 1
            if window >> form.length == window & extra_mask:
                try:
                    telegram = _synchronise(window >> form.extra_bits, form)
                except ShapingError as refusal:
                    error = refusal
                else:
                    return _user_bits(telegram, form)
    raise error


def unshape(telegram: Bits) -> Bits:
    """The user bits of exactly one repetition."""
    form = format_of(telegram)
    return _user_bits(_synchronise(telegram.value, form), form)


def format_of(telegram: Bits) -> Format:
    for form in FORMATS:
        if form.length == telegram.length:
            return form
    raise ShapingError(f"a shaped telegram has 341 or 1023 bits, not {telegram.length}")


def _synchronise(window: int, form: Format) -> int:
    rest = form.remainder_by_fg(window)
    if remainder(rest, form.g):
        raise ShapingError("the check bits do not match")
    shift = form.shift_of_syndrome.get(remainder(rest, form.f))
    if shift is None:
        raise ShapingError("the start of the telegram cannot be found")
    telegram = form.rotate_left(window, -shift)
    if not meets_alphabet(telegram, form.words):
        raise ShapingError("a word is not in the alphabet")
    return telegram


def _user_bits(telegram: int, form: Format) -> Bits:
    control = telegram >> formats.CONTROL_SHIFT & 0b111
    if control & formats.INVERSION_BIT:
        raise ShapingError("inversion bit set")  # 4.3.4.2 lets a receiver refuse it
    if control != formats.CONTROL_BITS:
        raise ShapingError("unknown telegram format")
    sb = telegram >> formats.SB_SHIFT & (1 << formats.SB_BITS) - 1
    words = split(telegram >> formats.DATA_SHIFT, form.user_bits // BLOCK_BITS)
    blocks = descramble([VALUE_OF_WORD[word] for word in words], sb)
    return Bits(join(blocks, BLOCK_BITS), form.user_bits)
