"""etcs-hil modes: the table and its automaton. Further subcommands are in modes_*.py."""

import json
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hil.cli.options import json_option
from hil.cli.verify import b_option, export, pnml_option
from hil.errors import InputError

if TYPE_CHECKING:
    from hil.safety.modes.table import Table

table_option = click.option(
    "--table",
    "table_file",
    type=click.Path(path_type=Path),
    metavar="CSV",
    help="Use this table, in the form of `modes table --csv`. Default: the kernel's.",
)


def table_of(path: Path | None) -> "Table":
    from hil.safety.modes.table import kernel_table
    from hil.safety.modes.table_file import read_table

    return read_table(path) if path else kernel_table()


def mode_in(table: "Table", text: str) -> str:
    from hil.safety.modes.names import mode_named

    try:
        mode = mode_named(text, table.modes)
    except ValueError as error:
        raise InputError(str(error)) from None
    if mode not in table.modes:
        raise InputError(f"{mode} is not in this table, which has {', '.join(table.modes)}")
    return mode


def conditions_in(table: "Table", text: str) -> tuple[int, ...]:
    from hil.safety.modes.names import conditions_named

    try:
        numbers = conditions_named(text)
    except ValueError as error:
        raise InputError(str(error)) from None
    if unknown := [number for number in numbers if number not in table.conditions]:
        raise InputError(f"no transition of this table has condition {unknown[0]}")
    return numbers


def first_mode(table: "Table") -> str:
    """NP, where the table has it."""
    return table.modes[0]


def with_table(function: Callable[..., None]) -> Callable[..., None]:
    """Gives it `table`, from the options --table and --only."""

    @table_option
    @click.option("--only", metavar="MODES", help="Only these modes, such as NP,SB,OS,RV.")
    @wraps(function)
    def wrapper(table_file: Path | None, only: str | None, **others: Any) -> None:
        table = table_of(table_file)
        if only is not None:
            table = table.only([mode_in(table, text) for text in only.split(",")])
        function(table=table, **others)

    return wrapper


def source_file() -> Path | None:
    """The user's table, which no output may overwrite."""
    path: Path | None = click.get_current_context().params["table_file"]
    return path


def show(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(line.rstrip())


@click.group("modes")
def command() -> None:
    """Analyse the kernel's mode transitions, and check mode logs."""


@command.command("table")
@click.option("--csv", "as_csv", is_flag=True, help="Print it as CSV.")
@pnml_option
@b_option
@with_table
def print_table(table: "Table", as_csv: bool, pnml: Path | None, b_machine: Path | None) -> None:
    """Print or export table 4.6.2.

    Any one condition suffices, and priority 1 wins.
    """
    from hil.safety.modes.net import as_machine, as_net

    if pnml:
        export(as_net(table, first_mode(table)), pnml, None, source_file())
    if b_machine:
        export(as_machine(table, first_mode(table), table_of(None)), None, b_machine, source_file())
    if (pnml or b_machine) and not as_csv:
        return
    form = "{},{},{},{}" if as_csv else "{:6}{:6}{:36}{}"
    click.echo(form.format("from", "to", "conditions", "priority"))
    for (source, target), arcs in table.cells.items():
        for priority in sorted({arc.priority for arc in arcs}):
            numbers = (str(arc.condition) for arc in arcs if arc.priority == priority)
            click.echo(
                form.format(source, target, (";" if as_csv else ", ").join(numbers), priority)
            )


@command.command("automaton")
@json_option
@with_table
def print_automaton(table: "Table", as_json: bool) -> None:
    """Build the automaton, and list the arcs that its matrices add."""
    from hil.safety.modes import telling
    from hil.safety.modes.automaton import added_arcs, automaton, matrices

    built, arcs, added = matrices(table), automaton(table).arcs, added_arcs(table)
    if not as_json:
        show(telling.of_automaton(table, built, added))
        return
    lists = {"arcs": [a.as_json() for a in arcs], "added": [a.as_json() for a in added]}
    click.echo(json.dumps(built._asdict() | lists))


@command.command("track")
@click.argument("conditions", nargs=-1, required=True, metavar="CONDITION...")
@click.option("--from", "start", metavar="MODE", help="Start in this mode. Default: any.")
@click.option("--matrices", is_flag=True, help="Include the arcs that Algorithm 1 adds.")
@json_option
@with_table
def track_modes(
    table: "Table", conditions: tuple[str, ...], start: str | None, matrices: bool, as_json: bool
) -> None:
    """List the modes still possible after each condition.

    Join conditions that coincide, as in 28+29.
    """
    from hil.safety.modes import telling
    from hil.safety.modes.automaton import automaton, track

    seen = [
        conditions_in(table, step)
        for text in conditions
        for step in text.replace(",", " ").split() or [text]
    ]
    modes = table.modes if start is None else [mode_in(table, start)]
    steps = list(track(automaton(table) if matrices else table, modes, seen))
    if not as_json:
        show(telling.of_steps(steps))
        return
    told = [
        {"condition": step.conditions if step.conditions[1:] else step.conditions[0]}
        | {"modes": step.modes}
        | ({} if step.taken else {"ignored": True})
        for step in steps
    ]
    click.echo(json.dumps({"steps": told}))
