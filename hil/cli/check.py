"""etcs-hil check"""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hil.errors import InputError
from hil.record.guard import write_file

if TYPE_CHECKING:
    from trackside.interlocking.table import ControlTable

file_argument = click.argument("file", type=click.Path(path_type=Path))
OUTPUT = click.Path(path_type=Path)


@click.command("check")
@file_argument
@click.option("--svg", type=OUTPUT, metavar="FILE", help="Draw the scheme plan in this file.")
@click.option("--control-table", "as_table", is_flag=True, help="Print the control table, as YAML.")
def command(file: Path, svg: Path | None, as_table: bool) -> None:
    """Find the engineering errors in a scenario or a line."""
    from hil.scenario.review import review
    from trackside.interlocking.table import ControlTable

    line, errors, plan = review(file)
    for error in errors:
        click.echo(error, err=as_table)
    table = ControlTable(line) if line and line.layout else None
    if line and as_table:
        if table is None:
            raise InputError(f"{file}: this line has no layout, and so no control table")
        _print_table(table)
    if svg and plan:
        write(svg, plan, "Scheme plan", file)
    elif svg:
        click.echo("Nothing is drawn until these errors are mended.", err=True)
    counts = {"error": len(errors)}
    if line:
        counts |= {"signal": len(line.signals), "balise group": len(line.balise_groups)}
    if table:
        counts |= {"section": len(table.graph.sections), "route": len(table.routes)}
    told = ", ".join(f"{count} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    click.echo(f"{file}: {told}", err=as_table)
    sys.exit(1 if errors else 0)


def write(path: Path, text: str, what: str, source: Path | None) -> None:
    """Never over the input."""
    if source and os.path.exists(path) and path.samefile(source):  # noqa: PTH110 (it never raises)
        raise InputError(f"{path} is the input; choose another name")
    write_file(path, text)
    click.echo(f"{what}: {path}", err=True)


def _print_table(table: "ControlTable") -> None:
    import yaml
    from msgspec import to_builtins

    rows = to_builtins(table.as_rows())
    text = yaml.safe_dump(
        {"routes": rows}, default_flow_style=None, sort_keys=False, allow_unicode=True
    )
    click.echo(text, nl=False)
