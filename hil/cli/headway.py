"""etcs-hil headway"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hil.cli.init import EXAMPLES
from hil.cli.options import json_option
from hil.errors import InputError

if TYPE_CHECKING:
    from hil.capacity.headway import Headway

_HOUR_S = 3600


@click.command("headway")
@click.argument("scenario", type=click.Path(path_type=Path), required=False)
@json_option
def command(scenario: Path | None, as_json: bool) -> None:
    """Compare headways: level 2, virtual blocks and moving block.

    It runs the first two trains of SCENARIO, by default the example "moving-block", and finds how
    closely one can follow the other without being told to brake.
    """
    from hil.capacity.headway import compare
    from hil.scenario.loading import load_scenario

    path = scenario or EXAMPLES / "moving-block.yaml"
    loaded = load_scenario(path)
    try:
        results = compare(loaded, _show)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if as_json:
        click.echo(json.dumps({"systems": list(map(_as_json, results))}))
        return
    click.echo(f"{'':22}{'headway':>9}{'trains/h':>10}{'gap':>9}   blocking time")
    for each in results:
        time, headway = each.calculated, f"{'<' * each.is_bound}{each.headway_s:.1f} s"
        click.echo(
            f"{each.system:22}{headway:>9}{_HOUR_S / each.headway_s:10.1f}{each.gap_m:7.0f} m"
            f"   {time.least_s:.1f} to {time.most_s:.1f} s"
        )


def _show(system: str, wait_s: int) -> None:
    click.echo(f"{system}: the follower leaves after {wait_s} s", err=True)


def _as_json(result: "Headway") -> dict[str, Any]:
    time = result.calculated
    parts = time._asdict() | {"least_s": time.least_s, "most_s": time.most_s}
    return {
        "system": result.system,
        "headway_s": result.headway_s,
        "is_upper_bound": result.is_bound,
        "trains_per_hour": round(_HOUR_S / result.headway_s, 1),
        "gap_m": result.gap_m,
        "blocking_time": {name: round(value, 2) for name, value in parts.items()},
    }
