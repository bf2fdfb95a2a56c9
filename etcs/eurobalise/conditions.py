"""The four conditions that a transmitted telegram must meet (4.3.2.5)."""

from etcs.eurobalise.alphabet import VALUE_OF_WORD, WORD_BITS, WORD_MASK, split
from etcs.eurobalise.formats import LONG, SHORT, Format

_IS_VALID = bytes(word in VALUE_OF_WORD for word in range(WORD_MASK + 1))
_LONGEST_UNDER_SAMPLED_RUN = 30


def broken_condition(telegram: int, form: Format) -> str | None:
    bits = f"{telegram:0{form.length}b}"
    if not meets_alphabet(telegram, form.words):
        return "alphabet"
    if not _meets_off_synch_parsing(bits, form):
        return "off-synch-parsing"
    if form is LONG and not _meets_aperiodicity(telegram):
        return "aperiodicity"
    if not _meets_under_sampling(bits):
        return "under-sampling"
    return None


def meets_alphabet(bits: int, words: int) -> bool:
    return all(word in VALUE_OF_WORD for word in split(bits, words))


def _validity(bits: str) -> bytes:
    """For each bit of the repeating telegram, whether a valid word starts there."""
    word = int(bits[: WORD_BITS - 1], 2)
    following = (bits + bits)[WORD_BITS - 1 : WORD_BITS - 1 + len(bits)].encode()
    return bytes([_IS_VALID[word := (word << 1 | digit & 1) & WORD_MASK] for digit in following])


def _has_run_over(validity: bytes, offset: int, limit: int) -> bool:
    return b"\1" * (limit + 1) in validity[offset::WORD_BITS] * 2


def _meets_off_synch_parsing(bits: str, form: Format) -> bool:
    validity = _validity(bits)
    return not any(
        _has_run_over(validity, offset, 2 if offset in (1, 10) else form.longest_off_synch_run)
        for offset in range(1, WORD_BITS)
    )


def _meets_aperiodicity(telegram: int) -> bool:
    two_words = (1 << 2 * WORD_BITS) - 1
    for slip in range(-3, 4):
        difference = telegram ^ LONG.rotate_left(telegram, SHORT.length + slip)
        difference |= difference << LONG.length
        least = 2 if slip else 3
        for shift in range(0, LONG.length, WORD_BITS):
            if (difference >> shift & two_words).bit_count() < least:
                return False
    return True


def _meets_under_sampling(bits: str) -> bool:
    for factor in (2, 4, 8, 16):
        validity = _validity((bits * factor)[::factor])
        if any(_has_run_over(validity, o, _LONGEST_UNDER_SAMPLED_RUN) for o in range(WORD_BITS)):
            return False
    return True
