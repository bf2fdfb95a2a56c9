"""etcs-hil verify rules and verify procedures"""

import json
import sys
from functools import partial
from pathlib import Path

import click

from hil.cli import verify
from hil.cli.check import file_argument
from hil.cli.modes import show
from hil.cli.options import json_option


@verify.command.command()
@file_argument
@json_option
def rules(file: Path, as_json: bool) -> None:
    """Check that a national profile refines the standard."""
    from hil.safety.rules import telling
    from hil.safety.rules.loading import load_profile
    from hil.safety.rules.refinement import Refinement

    profile = load_profile(file)
    found = Refinement(profile)
    for rule in found.idle_rules:
        click.echo(f"warning: rule {rule} forbids no transition that the standard has", err=True)
    show([json.dumps(telling.as_json(found))] if as_json else telling.lines(found, profile.name))
    sys.exit(0 if found.holds else 1)


@verify.command.command()
@click.argument(
    "procedures",
    nargs=-1,
    type=click.Choice(["OS", "LS", "SH", "RV"], case_sensitive=False),
    metavar="[OS|LS|SH|RV]...",
)
@click.option(
    "--plant",
    type=click.Choice(["late-brake", "kept-acknowledgement"]),
    help="Plant this fault in the kernel, to see it caught.",
)
@json_option
def procedures(procedures: tuple[str, ...], plant: str | None, as_json: bool) -> None:
    """Explore the timed procedures, with inputs in every order."""
    from hil.safety.procedures import telling
    from hil.safety.procedures.cases import cases
    from hil.safety.procedures.exploration import Exploration
    from hil.safety.procedures.faults import FAULTS
    from hil.studies.workers import in_order
    from onboard.kernel.kernel import Kernel

    kernel = FAULTS[plant] if plant else Kernel
    chosen = (case for case in cases() if not procedures or case.procedure in procedures)
    explored = []
    for found in in_order([partial(Exploration, case, kernel) for case in chosen]):
        explored.append(found)
        click.echo(telling.account(found), err=as_json)
    show([json.dumps(telling.as_json(explored))] if as_json else telling.verdicts(explored))
    sys.exit(1 if any(each.counterexamples for each in explored) else 0)
