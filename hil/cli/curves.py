"""etcs-hil curves"""

import json
from pathlib import Path

import click

from hil.cli.options import json_option


def _speeds(context: click.Context, option: click.Parameter, text: str | None) -> list[float]:
    try:
        speeds = [float(each) for each in text.split(",")] if text else []
    except ValueError:
        speeds = [-1]
    if not all(0 <= speed <= 600 for speed in speeds):
        raise click.BadParameter(f"{text!r} is not a list of speeds from 0 to 600, such as 40,80")
    return speeds


@click.command("curves")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--speeds",
    callback=_speeds,
    metavar="40,80",
    help="At these speeds, in km/h. Default: every 5.",
)
@json_option
def command(file: Path, speeds: list[float], as_json: bool) -> None:
    """Print the braking curves of a train.

    FILE has the inputs of the ERA braking curves tool. Distances are in metres before the target.
    """
    from hil.scenario.braking_case import BrakingCase

    case = BrakingCase(file)
    results = case.results(speeds or case.default_speeds())
    if as_json:
        click.echo(json.dumps(results))
        return
    rows = results.pop("curves")
    click.echo("  ".join(f"{key} {value:g}" for key, value in results.items()))
    click.echo("".join(f"{key:>13}" for key in next(iter(rows), ())))
    for row in rows:
        click.echo("".join(f"{value:13.1f}" for value in row.values()))
