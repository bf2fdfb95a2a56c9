"""etcs-hil verify"""

import json
import sys
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hil.cli.check import OUTPUT, file_argument, write
from hil.cli.options import Unranged, json_option
from hil.errors import InputError

if TYPE_CHECKING:
    from hil.safety.export.model import Model
    from hil.safety.routes.search import Counterexample
    from hil.scenario.model import Scenario

pnml_option = click.option("--pnml", type=OUTPUT, metavar="FILE", help="Export a Petri net.")
b_option = click.option("--b", "b_machine", type=OUTPUT, metavar="FILE", help="Export a B machine.")


@click.group("verify")
def command() -> None:
    """Prove routes, timed procedures and national rules."""


def export(model: "Model", pnml: Path | None, b_machine: Path | None, source: Path | None) -> None:
    """What `pnml_option` and `b_option` ask for."""
    from hil.safety.export.b_machine import to_b
    from hil.safety.export.pnml import to_pnml

    if pnml:
        write(pnml, to_pnml(model), "Petri net", source)
    if b_machine:
        write(b_machine, to_b(model, b_machine.stem), "B machine", source)


@command.command()
@file_argument
@click.option(
    "--method",
    type=click.Choice(["search", "induction"]),
    help="Prove it this way. Default: search if the layout is small, and else induction.",
)
@click.option(
    "--max-states",
    cls=Unranged,
    type=click.IntRange(1),
    default=1_000_000,
    metavar="N",
    help="Cut the search short here. Default: 1000000.",
)
@click.option(
    "--counterexample",
    type=OUTPUT,
    metavar="FILE",
    help="Where a failing scenario goes. Default: a new counterexample.yaml.",
)
@pnml_option
@b_option
@json_option
def routes(
    file: Path,
    method: str | None,
    max_states: int,
    counterexample: Path | None,
    pnml: Path | None,
    b_machine: Path | None,
    as_json: bool,
) -> None:
    """Prove a layout's interlocking safe.

    FILE is a scenario or a line.
    """
    from hil.safety.routes.model import as_model
    from hil.safety.routes.proof import Proof
    from hil.scenario.review import load_line

    line = load_line(file)
    if line.layout is None:
        raise InputError(f"{file}: this line has no layout, and so no routes to prove")
    proof = Proof(line)
    if pnml or b_machine:
        export(as_model(proof.logic, f"The interlocking of {file.stem}"), pnml, b_machine, file)
    proof.attempt(method, max_states)
    search = proof.search
    result: dict[str, Any] = {
        "proved": proof.holds,
        "routes": len(proof.logic.table.routes),
        "rules": len(proof.logic.rules),
        "properties": {each.name.lower(): verdict for each, verdict in proof.verdicts.items()},
        "account": proof.account,
        "search": search and {key: getattr(search, key) for key in ("states", "markings", "arcs")},
        "counterexample": proof.counterexample
        and _save(*proof.counterexample, counterexample, file),
    }
    if as_json:
        click.echo(json.dumps(result))
        sys.exit(0 if proof.holds else 1)
    click.echo(f"{file}: {result['routes']} routes, {result['rules']} rules")
    click.echo("\n".join(proof.account))
    if search and pnml:
        click.echo(f"The net reaches {search.markings:,} markings, over {search.arcs:,} arcs.")
    for each, verdict in proof.verdicts.items():
        click.echo(f"{verdict.upper():11}{each}")
    if found := result["counterexample"]:
        click.echo(f"Fault: {found['fault']}\nAfter: {'; '.join(found['steps'])}")
        click.echo(f"See it with: etcs-hil run {found['scenario']}")
    sys.exit(0 if proof.holds else 1)


def _save(
    found: "Counterexample", scenario: "Scenario", path: Path | None, source: Path
) -> dict[str, Any]:
    from hil.safety.routes.counterexample import as_yaml

    names = (Path(f"counterexample{f'-{n}' * (n > 1)}.yaml") for n in count(1))
    path = path or next(name for name in names if not name.exists())
    write(path, as_yaml(scenario), "Counterexample", source)
    steps = [rule.name for rule in (*found.trace, found.hazard.rule) if rule]
    return {"fault": found.hazard.text, "steps": steps, "scenario": str(path)}
