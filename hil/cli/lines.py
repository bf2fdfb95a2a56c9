"""Commands that answer each line of their input."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence

import click

from hil.errors import InputError
from hil.scenario.text import NumberedLines

_ONE_BYTE = re.compile(r"(?i)(0x)?[0-9a-f]{1,2},?")
_COMMENT = re.compile(r"\s*(#|//) +\S")


def _input_lines(given: Sequence[str]) -> Iterator[str]:
    """The arguments, or else standard input without its comments and last blank lines."""
    if given:
        is_unquoted_paste = all(map(_ONE_BYTE.fullmatch, given))
        yield from [" ".join(given)] if is_unquoted_paste else given
        return
    lines, blanks = NumberedLines(sys.stdin.buffer, "standard input"), 0
    try:
        for line in (each for each in lines if not _COMMENT.match(each)):
            if line.strip():
                yield from [*[""] * blanks, line.removesuffix("\n")]
            blanks = 0 if line.strip() else blanks + 1
    except ValueError as error:
        raise InputError(f"{lines.source}:{lines.number}: {error}") from None


def answer_each(
    given: Sequence[str],
    answer: Callable[[str], str],
    failure: Callable[[str], str] = "error: {}".format,
    *,
    skips_blank: bool = True,
) -> None:
    """With no lines given, read standard input. Exits 2 at the end if any line was bad."""
    has_failed = False
    for line in _input_lines(given):
        if skips_blank and not line.strip():
            continue
        try:
            click.echo(answer(line))
        except ValueError as error:
            has_failed = True
            click.echo(failure(str(error)))
    sys.exit(2 if has_failed else 0)
