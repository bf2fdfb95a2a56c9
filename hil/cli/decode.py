"""etcs-hil decode"""

import json
from typing import TYPE_CHECKING

import click

from hil.cli.lines import answer_each
from hil.scenario.text import parse_hex

if TYPE_CHECKING:
    from etcs.language import Decoded


class _Kind(click.Choice[str]):
    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return super().convert(value.replace("_", "-"), param, ctx)  # as a record spells it


def _system_version(context: click.Context, option: click.Parameter, text: str) -> str:
    from etcs.language import LanguageError
    from etcs.language.api import parse_version

    try:
        parse_version(text)
    except LanguageError as error:
        raise click.BadParameter(str(error)) from None
    return text


kind_argument = click.argument(
    "kind", type=_Kind(["balise", "loop", "track-to-train", "train-to-track"])
)
version_option = click.option(
    "--system-version",
    default="2.1",
    metavar="X.Y",
    callback=_system_version,
    help="A radio message's version; a telegram gives its own. Default: 2.1.",
)


@click.command("decode")
@kind_argument
@click.argument("hex_lines", metavar="[HEX]...", nargs=-1)
@version_option
@click.option("--json", "as_json", is_flag=True, help="Print a line of JSON for each.")
def command(kind: str, hex_lines: tuple[str, ...], system_version: str, as_json: bool) -> None:
    """Show the fields of telegrams or radio messages.

    A telegram may be shaped or not. With no HEX, each line of standard input is one.
    """
    from etcs.language import DecodeError, decode

    def for_programs(line: str) -> str:
        decoded = decode(kind, parse_hex(line), system_version=system_version)
        for warning in decoded.warnings:
            click.echo(f"warning: {warning}", err=True)
        return json.dumps({"fields": decoded.fields})

    def for_people(line: str) -> str:
        data = parse_hex(line)
        try:
            return _table(decode(kind, data, system_version=system_version))
        except DecodeError as error:
            click.echo(_table(error.partial), nl=False)
            raise ValueError(f"{error}{_advice(kind, data)}") from None

    if as_json:
        answer_each(
            hex_lines, for_programs, lambda cause: json.dumps({"error": cause}), skips_blank=False
        )
    else:
        answer_each(hex_lines, for_people, "error: {}\n".format)


def _table(decoded: "Decoded") -> str:
    from etcs.language.glossary import GLOSSARY

    lines = [f"{'bit':>5}  {'variable':24}{'raw':>10}  meaning"]
    indent = ""
    for offset, name, raw, meaning in decoded.rows:
        label = name if name == "NID_PACKET" else indent + name
        indent = "  " if name == "NID_PACKET" else indent
        said = ": ".join(filter(None, (GLOSSARY.get(name), meaning)))
        lines.append(f"{offset:5}  {label:24}{raw:10}  {said}".rstrip())
    lines += (f"warning: {warning}" for warning in decoded.warnings)
    return "".join(f"{line}\n" for line in lines)


def _advice(kind: str, data: bytes) -> str:
    """A radio message does not say its version, so a wrong one is the likeliest mistake."""
    from etcs.language import DecodeError, decode

    for version in ("1.0", "2.1"):
        try:
            decode(kind, data, system_version=version)
        except DecodeError:
            continue
        return f" (it decodes with --system-version {version})"
    return ""
