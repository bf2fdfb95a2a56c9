"""Scrambling of the user bits (4.3.2.2), as 10-bit blocks."""

from functools import cache

from etcs.eurobalise.formats import linear_table

BLOCK_BITS = 10
_BLOCK_MASK = 0x3FF
_REGISTER_MASK = 0xFFFFFFFF
_TOP_SHIFT = 32 - BLOCK_BITS
_TAPS = sum(1 << power for power in (31, 30, 29, 27, 25, 0))
_SEED_FACTOR = 2801775573


def _clock_block(block: int) -> tuple[int, int]:
    """Run ten bits through an empty shift register, which is fed with the scrambled bits."""
    register = scrambled = 0
    for shift in range(BLOCK_BITS - 1, -1, -1):
        bit = block >> shift & 1 ^ register >> 31
        scrambled = scrambled << 1 | bit
        register = register << 1 & _REGISTER_MASK ^ _TAPS * bit
    return register, scrambled


@cache
def _tables() -> tuple[list[int], list[int], dict[int, int]]:
    """A block acts only through its sum with the register's top ten bits.

    By that sum: what is fed back, and the scrambled block. And the sum, by the scrambled block.
    """
    feedback = linear_table(lambda mixed: _clock_block(mixed)[0], BLOCK_BITS)
    scrambled = linear_table(lambda mixed: _clock_block(mixed)[1], BLOCK_BITS)
    return feedback, scrambled, {block: mixed for mixed, block in enumerate(scrambled)}


def scramble(blocks: list[int], sb: int) -> list[int]:
    feedback, scrambled, _ = _tables()
    register, outputs = _SEED_FACTOR * sb & _REGISTER_MASK, []
    for block in (sum(blocks) & _BLOCK_MASK, *blocks[1:]):
        mixed = block ^ register >> _TOP_SHIFT
        outputs.append(scrambled[mixed])
        register = register << BLOCK_BITS & _REGISTER_MASK ^ feedback[mixed]
    return outputs


def descramble(blocks: list[int], sb: int) -> list[int]:
    feedback, _, mixed_of = _tables()
    register, outputs = _SEED_FACTOR * sb & _REGISTER_MASK, []
    for block in blocks:
        mixed = mixed_of[block]
        outputs.append(mixed ^ register >> _TOP_SHIFT)
        register = register << BLOCK_BITS & _REGISTER_MASK ^ feedback[mixed]
    total, *rest = outputs
    return [(total - sum(rest)) & _BLOCK_MASK, *rest]
