"""etcs-hil run"""

import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hil.cli.options import Unranged
from hil.cli.web import Attendance, Attended, listen_option, manual_option, speed_option
from hil.errors import InputError

if TYPE_CHECKING:
    from hil.record.outcome import Outcome
    from hil.scenario.model import Scenario

STATUS = {"pass": 0, "fail": 1, "rig_failed": 3, "interrupted": 130}
_MARKS = {True: "ok  ", False: "FAIL", None: "--  "}

out_option = click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where the results go. Default: a new folder under runs/.",
)
rig_option = click.option(
    "--rig", type=click.Path(path_type=Path), metavar="FILE", help="Run live on this rig."
)


@click.command("run")
@click.argument("scenario", type=click.Path(path_type=Path))
@out_option
@click.option(
    "--seed",
    cls=Unranged,
    type=click.IntRange(-(2**63), 2**63 - 1),
    metavar="N",
    help="Use this seed. Default: the file's.",
)
@click.option("--realtime", is_flag=True, help="Run live, over an embedded MQTT broker.")
@rig_option
@speed_option
@click.option("--web", is_flag=True, help="Show it on the bench page, paced unless it is live.")
@manual_option
@listen_option
def command(
    scenario: Path,
    out: Path | None,
    seed: int | None,
    realtime: bool,
    rig: Path | None,
    **page: Any,
) -> None:
    """Run a scenario, in virtual time unless told otherwise."""
    play(scenario, out, seed, realtime, rig, Attendance(**page))


def play(
    path: Path,
    out: Path | None,
    seed: int | None,
    realtime: bool,
    rig_path: Path | None,
    wanted: Attendance,
    loaded: "Scenario | None" = None,
) -> None:
    from msgspec import structs

    from hil.cli.progress import Progress
    from hil.record import folder
    from hil.runtime.execution import execute
    from hil.scenario.loading import load_scenario
    from hil.scenario.rig import Rig, event_fault, load_rig

    scenario = loaded or load_scenario(path)
    if seed is not None:
        scenario = structs.replace(scenario, seed=seed)
    rig = load_rig(rig_path, scenario) if rig_path else Rig() if realtime else None
    if cause := event_fault(scenario, rig):
        raise InputError(f"{path}: {cause}")
    has_virtual = any(group.virtual for group in scenario.line.balise_groups)
    if not has_virtual and any(event.gnss for event in scenario.events):
        click.echo("warning: gnss events do nothing: the line has no virtual group", err=True)

    attended = Attended(scenario, rig, wanted)
    received: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: received.append(number))

    def watch(t: float, outcome: "Outcome") -> str | None:
        progress.show(t, outcome)
        attended.watch(t, outcome)
        if not received:
            return None
        return "interrupted by " + ("Ctrl-C" if received[0] == signal.SIGINT else "SIGTERM")

    try:
        with attended:
            results = folder.prepare(out, scenario.name)
            with Progress(scenario.duration_s) as progress:
                record = results / folder.RECORD
                outcome = execute(attended.scenario, rig, record, watch, attended.steering)
            attended.finish(outcome, results)
        folder.finish(results, outcome)
    except OSError as error:
        place = error.filename or out or "runs"
        raise InputError(f"{place}: the results cannot be written: {error.strerror}") from None
    _print_verdict(outcome)
    click.echo(f"Report: {results / folder.REPORT}")
    sys.exit(STATUS.get(outcome.verdict, STATUS.get(outcome.end.ending)))


def _print_verdict(outcome: "Outcome") -> None:
    for finding in outcome.findings:
        click.echo(f"{_MARKS[finding.passed]} {finding}")
    for warning in outcome.warnings:
        click.echo(f"{click.style('WARN', 'yellow', bold=True)} {warning}")
    if outcome.end.cause:
        click.echo(
            f"error: the run stopped at {outcome.end.t:.1f} s: {outcome.end.cause}", err=True
        )
    colour = {"pass": "green", "fail": "red"}.get(outcome.verdict, "yellow")
    click.echo(
        f"{click.style(outcome.verdict.upper(), colour, bold=True)}: {outcome.scenario.name}"
    )
