"""Commands that answer each line of their input with one line."""

import re
import sys
from collections.abc import Callable, Sequence

import click

from hil.scenario.text import decode


def parse_hex(text: str) -> bytes:
    """As it gets pasted: in either case, with spaces or colons, with 0x."""
    digits = re.sub(r"(?i)\b0x|[\s:,_-]", "", text)
    if wrong := re.search(r"[^0-9A-Fa-f]", digits):
        raise ValueError(f"{wrong.group()!r} is not a hex digit")
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def answer_each(
    given: Sequence[str],
    answer: Callable[[str], str],
    failure: Callable[[str], str] = "error: {}".format,
) -> None:
    """With no lines given, read standard input. Exits 2 at the end if any line was bad."""
    lines = given or decode(sys.stdin.buffer.read(), "standard input").splitlines()
    has_failed = False
    for line in filter(str.strip, lines):
        try:
            click.echo(answer(line))
        except ValueError as error:
            has_failed = True
            click.echo(failure(str(error)))
    sys.exit(2 if has_failed else 0)
