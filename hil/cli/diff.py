"""etcs-hil diff"""

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hil.cli.options import json_option

if TYPE_CHECKING:
    from hil.record.reader import RecordReader

_MOST_SHOWN = 20


def _tolerance(name: str, unit: str, defaults: str) -> Callable[[Any], Any]:
    def checked(context: click.Context, option: click.Parameter, value: float | None) -> Any:
        if value is not None and not (math.isfinite(value) and value >= 0):
            raise click.BadParameter("it must be a number from 0 up")
        return value

    told = f"Allow this much. Default: {defaults} between two virtual runs."
    return click.option(name, type=float, metavar=unit, callback=checked, help=told)


@click.command("diff")
@click.argument("a", type=click.Path(path_type=Path))
@click.argument("b", type=click.Path(path_type=Path))
@_tolerance("--time-s", "S", "2, or 0.1")
@_tolerance("--distance-m", "M", "5, or 0.5")
@_tolerance("--speed-kmh", "KMH", "2, or 0.5")
@json_option
def command(a: Path, b: Path, as_json: bool, **given: float | None) -> None:
    """Name the first difference that matters between two runs.

    A and B are each a record.jsonl or its folder.
    """
    import msgspec

    from hil.record.reader import open_record
    from hil.replay import comparison
    from hil.replay.difference import shown

    with open_record(a) as first, open_record(b) as second:
        within = comparison.default_tolerances(first, second)
        within = within._replace(**{key: each for key, each in given.items() if each is not None})
        found = comparison.first_difference(first, second, within)
        changes = comparison.scenario_differences(first, second)
        for record in (first, second):
            warn_of(record)
            if found and (late := comparison.host_warning(record, found.t + within.time_s)):
                click.echo(f"warning: {record.name}: {late}", err=True)
    if as_json:
        told = {"equal": not found, "difference": found, "scenario": changes}
        click.echo(msgspec.json.encode(told | {"tolerances": within._asdict()}).decode())
    else:
        limits = "{:g} s, {:g} m and {:g} km/h".format(*within)
        if changes:
            click.echo("The scenarios differ:")
        for change in changes[:_MOST_SHOWN]:
            click.echo(f"  {change['key']}: {shown(change['a'])} in A, {shown(change['b'])} in B")
        if changes[_MOST_SHOWN:]:
            click.echo(f"  and {len(changes) - _MOST_SHOWN} more, which --json lists")
        if found:
            click.echo(f"{click.style('DIFFERENT', 'red', bold=True)} {found.text('A', 'B')}")
            click.echo(f"Until then the runs are equal within {limits}.")
        else:
            click.echo(f"{click.style('EQUAL', 'green', bold=True)} within {limits}")
    sys.exit(1 if found else 0)


def warn_of(record: "RecordReader") -> None:
    """After it has been read."""
    for warning in record.warnings:
        click.echo(f"warning: {record.name}: {warning}", err=True)
