"""etcs-hil modes graph, path, back and conflicts"""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hil.cli import modes
from hil.cli.check import OUTPUT, write
from hil.cli.modes import conditions_in, mode_in, show, with_table
from hil.cli.options import json_option

if TYPE_CHECKING:
    from hil.safety.modes.table import Table

svg_option = click.option("--svg", type=OUTPUT, metavar="FILE", help="Draw it in this file.")
_without_option = click.option(
    "--without",
    multiple=True,
    metavar="CONDITIONS",
    help="Take these conditions never to hold, such as 1,29.",
)


def _without(table: "Table", texts: tuple[str, ...]) -> "Table":
    return table.without([number for text in texts for number in conditions_in(table, text)])


@modes.command.command()
@click.option("--from", "start", metavar="MODE", help="Start in this mode. Default: NP.")
@_without_option
@svg_option
@json_option
@with_table
def graph(
    table: "Table", start: str | None, without: tuple[str, ...], svg: Path | None, as_json: bool
) -> None:
    """Show the occurrence graph, its dead ends and its cycles.

    The cycles are given as strongly connected parts.
    """
    from hil.safety.modes import telling
    from hil.safety.modes.drawing import drawing
    from hil.safety.modes.graph import occurrence

    first = modes.first_mode(table) if start is None else mode_in(table, start)
    found = occurrence(_without(table, without), first)
    if svg:
        write(svg, drawing(found.table), "Drawing", modes.source_file())
    if not as_json:
        show(telling.of_occurrence(found, first))
        return
    reached, others = found.table, found._asdict()
    del others["table"]
    arcs = [
        {"from": a, "to": b, "conditions": reached.conditions_of(a, b)} for a, b in reached.cells
    ]
    click.echo(json.dumps({"nodes": reached.modes, "arcs": arcs} | others))


@modes.command.command()
@click.argument("start", metavar="FROM")
@click.argument("goal", metavar="TO")
@_without_option
@json_option
@with_table
def path(table: "Table", start: str, goal: str, without: tuple[str, ...], as_json: bool) -> None:
    """Find the shortest paths, with the driver's actions.

    The exit status is 1 if there is none.
    """
    from hil.safety.modes import telling
    from hil.safety.modes.graph import shortest_ways, unavoidable_conditions

    start, goal, table = mode_in(table, start), mode_in(table, goal), _without(table, without)
    ways, needed = shortest_ways(table, start, goal), unavoidable_conditions(table, start, goal)
    if as_json:
        paths = [[telling.cell_as_json(cell) for cell in way] for way in ways]
        click.echo(json.dumps({"paths": paths, "unavoidable": needed}))
    else:
        show(telling.of_ways(start, goal, ways, needed))
    sys.exit(0 if ways else 1)


@modes.command.command()
@click.argument("goal", metavar="MODE")
@_without_option
@json_option
@with_table
def back(table: "Table", goal: str, without: tuple[str, ...], as_json: bool) -> None:
    """List the modes that can lead to MODE, and those that cannot."""
    from hil.safety.modes import telling
    from hil.safety.modes.graph import backward

    goal, table = mode_in(table, goal), _without(table, without)
    found = backward(table, goal)
    never = [mode for mode in table.modes if mode != goal and mode not in found]
    if not as_json:
        show(telling.of_backward(goal, found, never))
        return
    sources = [
        {"mode": mode, "steps": steps, "arcs": [arc.as_json() for arc in arcs]}
        for mode, (steps, arcs) in found.items()
    ]
    click.echo(json.dumps({"mode": goal, "from": sources, "never_from": never}))


@modes.command.command()
@click.option("--from", "start", metavar="MODE", help="Only those that leave this mode.")
@json_option
@with_table
def conflicts(table: "Table", start: str | None, as_json: bool) -> None:
    """Find conditions of equal priority that can hold together.

    The kernel's own predicates decide.
    """
    from hil.safety.modes import telling
    from hil.safety.modes.conflicts import pairs

    found = list(pairs(table, table.modes if start is None else [mode_in(table, start)]))
    if as_json:
        click.echo(json.dumps({"pairs": [telling.pair_as_json(pair) for pair in found]}))
    else:
        show(telling.of_pairs(found))
