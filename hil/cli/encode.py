"""etcs-hil encode"""

import json
from typing import Any

import click

from hil.cli.decode import kind_argument, version_option
from hil.cli.lines import answer_each


def _fields(line: str) -> list[Any]:
    try:
        document = json.loads(line)
    except json.JSONDecodeError as error:
        raise ValueError(f"not a line of JSON: {error.msg} at column {error.colno}") from None
    except (RecursionError, ValueError):
        raise ValueError("the JSON is nested too deeply, or has too long a number") from None
    match document:
        case {"fields": list(fields)}:
            return fields
    raise ValueError('expected {"fields": [[name, raw value], ...]}')


@click.command("encode")
@kind_argument
@version_option
def command(kind: str, system_version: str) -> None:
    """Build telegrams or radio messages from their fields.

    Each line of JSON on standard input, as `decode --json` prints it, gives a line of hex.
    L_PACKET and L_MESSAGE may be left out.
    """
    from etcs.language import encode

    def answer(line: str) -> str:
        return encode(kind, _fields(line), system_version=system_version).hex().upper()

    answer_each((), answer)
