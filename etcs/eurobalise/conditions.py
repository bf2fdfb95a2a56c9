"""The four conditions that a transmitted telegram must meet (4.3.2.5)."""

from etcs.eurobalise.alphabet import IS_VALID, VALUE_OF_WORD, WORD_BITS, split
from etcs.eurobalise.formats import LONG, SHORT, Format

_LONGEST_RUN_ONE_BIT_OFF = 2
_LONGEST_UNDER_SAMPLED_RUN = 30
_LANE_BITS = 16
_GATHER = sum(1 << bit << _LANE_BITS * bit for bit in range(WORD_BITS))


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
    return all(map(VALUE_OF_WORD.__contains__, split(bits, words)))


def may_begin_a_telegram(bits: int, words: int) -> bool:
    """False if these words alone break the off-synch parsing condition where it is strictest."""
    run = b"\1" * (_LONGEST_RUN_ONE_BIT_OFF + 1)
    return not any(
        run in bytes([IS_VALID[word] for word in split(bits >> slip, words - 1)])
        for slip in (1, WORD_BITS - 1)
    )


def _validity(bits: str) -> bytes:
    """For each bit of the repeating telegram, whether a valid word starts there.

    Each bit gets a lane of a long number. One product then adds the ten bits that follow to every
    lane, which makes it a word; read as a character, that is looked up by `translate`.
    """
    digits = (bits + bits[: WORD_BITS - 1]).replace("0", "\0").replace("1", "\1")
    lanes = int.from_bytes(digits.encode("utf-16-le"), "little") * _GATHER
    words = lanes.to_bytes(2 * (len(digits) + WORD_BITS), "little").decode("utf-16-le")
    return words[WORD_BITS - 1 : len(digits)].translate(IS_VALID).encode()


def _has_run_over(validity: bytes, offset: int, limit: int) -> bool:
    return b"\1" * (limit + 1) in validity[offset::WORD_BITS] * 2


def _meets_off_synch_parsing(bits: str, form: Format) -> bool:
    validity = _validity(bits)
    limits = _LONGEST_RUN_ONE_BIT_OFF, *[form.longest_off_synch_run] * 8, _LONGEST_RUN_ONE_BIT_OFF
    return not any(_has_run_over(validity, offset, limit) for offset, limit in enumerate(limits, 1))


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
