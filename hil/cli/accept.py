"""etcs-hil accept"""

import math
import sys
from pathlib import Path

import click

from hil.cli.options import Unranged
from hil.cli.run import STATUS, out_option
from hil.errors import InputError


@click.group("accept")
def command() -> None:
    """Put a device through an acceptance run."""


@command.command("dmi")
@click.option(
    "--rig",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Take the DMI of this rig. Default: the emulated one, in virtual time.",
)
@out_option
@click.option(
    "--only",
    multiple=True,
    metavar="STEPS",
    help="Only these parts, steps or ranges, such as modes,3,7-12.",
)
@click.option("--list", "lists", is_flag=True, help="Print the steps, and run none.")
@click.option("--by-hand", is_flag=True, help="Let a person press, even if the DMI obeys touches.")
@click.option(
    "--reply-s",
    cls=Unranged,
    type=click.FloatRange(0.001, 86_400),
    metavar="S",
    help="How long a reply may take. Default: 0.5 after a touch, 60 by hand.",
)
def dmi(
    rig: Path | None,
    out: Path | None,
    only: tuple[str, ...],
    lists: bool,
    by_hand: bool,
    reply_s: float | None,
) -> None:
    """Take a DMI through every mode, status and window.

    It checks what the DMI sends back, and reports what each step should show.
    """
    from hil.acceptance import recording, report, terminal, tour
    from hil.record import folder

    if reply_s is not None and math.isnan(reply_s):
        raise InputError("--reply-s must be a number")
    if by_hand and rig is None:
        raise InputError("--by-hand needs --rig: nobody can press the emulated DMI")
    sitting = terminal.sitting_on(rig) if rig else None
    whole = tour.plan(recording.record())
    try:
        steps = tour.select(whole, only)
    except ValueError as error:
        raise InputError(f"--only: {error}") from None
    if lists:
        for step in steps:
            click.echo(f"{step.number:3} {step.part:16} {step.title}. {step.instruction}")
        return
    try:
        results = folder.prepare(out, "DMI acceptance")
        outcome = terminal.conduct(steps, None if by_hand else tour.trial(whole), sitting, reply_s)
        report.write(results, outcome)
    except OSError as error:
        place = error.filename or out or "runs"
        raise InputError(f"{place}: the results cannot be written: {error.strerror}") from None
    terminal.print_verdict(outcome)
    click.echo(f"Report: {results / folder.REPORT}")
    sys.exit(STATUS[outcome.verdict])
