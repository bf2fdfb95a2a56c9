"""etcs-hil balise"""

from collections.abc import Iterable

import click

from etcs.bits import Bits
from hil.cli.lines import answer_each
from hil.scenario.text import parse_hex


def _bits(line: str, lengths: Iterable[int]) -> Bits:
    data = parse_hex(line)
    sizes = {(length + 7) // 8: length for length in lengths}
    if len(data) not in sizes:
        wanted = " or ".join(f"{size} bytes ({length} bits)" for size, length in sizes.items())
        raise ValueError(f"expected {wanted}, not {len(data)} bytes")
    return Bits.from_bytes(data, sizes[len(data)])


@click.group("balise")
def command() -> None:
    """Shape and unshape Eurobalise telegrams (SUBSET-036)."""


@command.command()
@click.argument("hex_lines", metavar="[HEX]...", nargs=-1)
@click.option("--sb", type=click.IntRange(0, 4095), metavar="N", help="Use these scrambling bits.")
@click.option(
    "--esb", type=click.IntRange(0, 1023), metavar="N", help="Use these extra shaping bits."
)
def shape(hex_lines: tuple[str, ...], sb: int | None, esb: int | None) -> None:
    """Turn 210 or 830 user bits into 341 or 1023 shaped bits.

    With no HEX, each line of standard input is one.
    """
    from etcs.eurobalise import shaping
    from etcs.eurobalise.formats import FORMATS

    lengths = [form.user_bits for form in FORMATS]
    answer_each(hex_lines, lambda line: shaping.shape(_bits(line, lengths), sb, esb).hex())


@command.command()
@click.argument("hex_lines", metavar="[HEX]...", nargs=-1)
@click.option("--strict", is_flag=True, help="Also demand all that a transmitter must meet.")
def unshape(hex_lines: tuple[str, ...], strict: bool) -> None:
    """Turn shaped bits into user bits, with a receiver's checks.

    With no HEX, each line of standard input is one.
    """
    from etcs.eurobalise import receiver
    from etcs.eurobalise.conditions import broken_condition
    from etcs.eurobalise.formats import FORMATS

    def answer(line: str) -> str:
        telegram = _bits(line, [form.length for form in FORMATS])
        user_bits = receiver.unshape(telegram)
        if strict and (broken := broken_condition(telegram.value, receiver.format_of(telegram))):
            raise ValueError(f"the {broken} condition is not met")
        return user_bits.hex()

    answer_each(hex_lines, answer)
