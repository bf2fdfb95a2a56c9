"""Scrambling of the user bits (4.3.2.2), as 10-bit blocks."""

BLOCK_BITS = 10
_BLOCK_MASK = 0x3FF
_REGISTER_MASK = 0xFFFFFFFF
_TAPS = sum(1 << power for power in (31, 30, 29, 27, 25, 0))
_SEED_FACTOR = 2801775573


def _clock_block(register: int, block: int, *, is_scrambled: bool) -> tuple[int, int]:
    """Run ten bits through the shift register, which is fed with the scrambled bits."""
    output = 0
    for shift in range(BLOCK_BITS - 1, -1, -1):
        given = block >> shift & 1
        other = given ^ register >> 31
        output = output << 1 | other
        register = register << 1 & _REGISTER_MASK
        if given if is_scrambled else other:
            register ^= _TAPS
    return register, output


def _run(blocks: list[int], sb: int, *, is_scrambled: bool) -> list[int]:
    register = _SEED_FACTOR * sb & _REGISTER_MASK
    outputs = []
    for block in blocks:
        register, output = _clock_block(register, block, is_scrambled=is_scrambled)
        outputs.append(output)
    return outputs


def scramble(blocks: list[int], sb: int) -> list[int]:
    return _run([sum(blocks) & _BLOCK_MASK, *blocks[1:]], sb, is_scrambled=False)


def descramble(blocks: list[int], sb: int) -> list[int]:
    total, *rest = _run(blocks, sb, is_scrambled=True)
    return [(total - sum(rest)) & _BLOCK_MASK, *rest]
