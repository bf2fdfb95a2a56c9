"""etcs-hil scola"""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hil.cli.options import Unranged, json_option
from hil.errors import InputError

if TYPE_CHECKING:
    from hil.safety.scola.campaign import Campaign, Case
    from hil.safety.scola.fmea import Row
    from hil.safety.scola.model import Flow, Model, Step

_FAILED = 1
_MOST_PAIRS_PRINTED = 100
_PATH = click.Path(path_type=Path)
_file = click.argument("file", type=_PATH)
_scenario = click.option(
    "--scenario", metavar="NAME", help="Only this scenario of the model, of any level."
)
_level = click.option(
    "--level",
    cls=Unranged,
    type=click.IntRange(0),
    metavar="N",
    help="Refine to this level. Default: the finest.",
)


def _failure_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in (
        json_option,
        click.option("--out", type=_PATH, metavar="DIR", help="Where the FMEA table goes."),
        click.option("--safety", is_flag=True, help="Only what is relevant to safety."),
        click.option(
            "--order",
            cls=Unranged,
            type=click.IntRange(1, 10),
            metavar="N",
            help="Combine up to N independent failures, at most 10. "
            "Default: 2 for failures, 1 for run.",
        ),
        _scenario,
    ):
        function = option(function)
    return function


@click.group("scola")
def command() -> None:
    """Analyse a ScOLA model, and run its failures as faults."""


def _load(file: Path) -> "Model":
    from hil.safety.scola.reading import load_model

    return _warned(load_model(file))


def _warned(model: "Model") -> "Model":
    for warning in model.warnings:
        click.echo(f"warning: {warning}", err=True)
    return model


def _flows(file: Path, scenario: str | None, level: int | None) -> list[tuple["Step", "Flow"]]:
    from hil.safety.scola.walking import at_level

    model = _load(file)
    return [(each, at_level(model.flows[each], level)) for each in model.chosen(scenario)]


def _only(flows: list[tuple["Step", "Flow"]]) -> tuple["Step", "Flow"]:
    if len(flows) > 1:
        raise InputError(f"choose with --scenario: {', '.join(each.name for each, _ in flows)}")
    return flows[0]


@contextmanager
def _writing(place: Path | None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        where = error.filename or place
        raise InputError(f"{where}: it cannot be written: {error.strerror}") from None


@command.command()
@_file
def check(file: Path) -> None:
    """Check that a model's components, ports and levels agree."""
    from hil.safety.scola.walking import count_paths

    model = _load(file)
    for scenario in model.scenarios:
        steps = list(scenario.family())[1:]
        finest = max((step.level for step in steps), default=0)
        click.echo(
            f"ok: {model.name}, scenario {scenario.name}: steps {len(steps):,}, "
            f"finest level {finest}, paths {count_paths(model.flows[scenario]):,}"
        )


@command.command()
@_file
@click.argument("choices", nargs=-1)
@_scenario
@_level
def step(file: Path, choices: tuple[str, ...], scenario: str | None, level: int | None) -> None:
    """Step through a scenario.

    On a terminal you choose each next step; otherwise CHOICES do.
    """
    from hil.safety.scola import stepping

    _, flow = _only(_flows(file, scenario, level))
    if choices or not sys.stdin.isatty():
        stepping.follow(flow, choices, click.echo)
    else:
        stepping.converse(flow, lambda: click.prompt("move", "1"), click.echo)


@command.command()
@_file
@_scenario
@_level
@json_option
def paths(file: Path, scenario: str | None, level: int | None, as_json: bool) -> None:
    """List the ways through a scenario."""
    from hil.safety.scola import walking
    from hil.safety.scola.model import steps_of

    found = [
        {
            "scenario": each.name,
            "steps": [one.name for one in steps_of(path)],
            "script": walking.written(path),
        }
        for each, flow in _flows(file, scenario, level)
        for path in walking.paths(flow)
    ]
    lines = (f"{path['scenario']}: {path['script']}" for path in found)
    click.echo(json.dumps({"paths": found}) if as_json else "\n".join(lines))


@command.command()
@_file
@_scenario
@_level
@click.option(
    "--svg",
    "out",
    type=_PATH,
    metavar="FILE",
    help="Draw it in this file. Default: standard output.",
)
def draw(file: Path, scenario: str | None, level: int | None, out: Path | None) -> None:
    """Draw a scenario as SVG."""
    from hil.record.guard import write_file
    from hil.safety.scola import drawing

    if out and out.suffix.lower() != ".svg":
        raise InputError(f"{out}: the drawing is SVG, so its name must end in .svg")
    svg = drawing.draw(*_only(_flows(file, scenario, level)))
    svg = svg.encode("ascii", "xmlcharrefreplace").decode()
    if out:
        write_file(out, svg + "\n")
    click.echo(out or svg)


@command.command()
@_file
@_failure_options
def failures(
    file: Path,
    scenario: str | None,
    order: int | None,
    safety: bool,
    out: Path | None,
    as_json: bool,
) -> None:
    """Derive a model's single and combined failure scenarios.

    With --out, it writes the FMEA table as HTML and CSV.
    """
    from hil.safety.scola import fmea
    from hil.safety.scola.failures import derive, unrefined, usual_order

    model = _load(file)
    most = order or usual_order(model, scenario)
    found = derive(model, scenario, most, safety_only=safety)
    if not order and most == 1:
        cause = "this model has too many pairs of failures to derive unasked"
        click.echo(f"warning: {cause}; give --order 2, or narrow it with --scenario", err=True)
    if names := ", ".join(each.name for each in unrefined(model, scenario)):
        click.echo(f"warning: these are not refined, so they have no failures: {names}", err=True)
    rows = [fmea.row_of(each, each.causes, each.id) for each in found]
    relevant = sum(each.is_safety for each in found) if model.marks_safety else "not marked"
    single = sum(len(each.first_failures) == 1 for each in found)
    combined = len(rows) - single
    note = (
        f"Failure scenarios: {single} of one cause, {combined} combined. "
        f"Relevant to safety: {relevant}."
    )
    if as_json:
        click.echo(json.dumps({"scenarios": [each.stored() for each in found]}))
    elif not order and combined > _MOST_PAIRS_PRINTED:
        rest = "The combined ones are in --json and --out; --order 2 lists them here."
        click.echo("\n".join([*map(fmea.as_text, rows[:single]), note, rest]))
    else:
        click.echo("\n".join([*map(fmea.as_text, rows), note]))
    if out:
        _write(out, model, scenario, rows, note, as_json)


def _write(
    out: Path | None, model: "Model", scenario: str | None, rows: list["Row"], note: str, err: bool
) -> None:
    from hil.record.folder import prepare
    from hil.safety.scola import fmea

    with _writing(out):
        folder = prepare(out, f"{model.name}-fmea", (fmea.PAGE, fmea.TABLE))
        fmea.write(folder, model, model.chosen(scenario), rows, note)
    click.echo(f"Report: {folder / fmea.PAGE}", err=err)


@command.command()
@click.argument("file", type=_PATH, metavar="BINDINGS")
@click.option("--only", metavar="ROWS", help="Only these rows, such as F2,F5.1.")
@click.option("--repeat", metavar="ROW", help="Only this row, with its record and report.")
@_failure_options
def run(file: Path, only: str | None, repeat: str | None, as_json: bool, **options: Any) -> None:
    """Run each failure scenario as an injected fault.

    The exit status is 1 if one leads to a hazard.
    """
    from hil.safety.scola import fmea
    from hil.safety.scola.bindings import load_bindings
    from hil.safety.scola.campaign import Campaign, cases_of
    from hil.safety.scola.failures import derive

    bindings, scenario, out = load_bindings(file), options["scenario"], options["out"]
    found = derive(
        _warned(bindings.model), scenario, options["order"] or 1, safety_only=options["safety"]
    )
    cases = cases_of(found, filter(None, (repeat or only or "").split(",")))
    if repeat and (only or len(cases) > 1):
        raise InputError(f"--repeat takes one row, such as {cases[0].id}, and no --only")
    campaign = Campaign(bindings)
    if failed := [each for each in campaign.reference.findings if each.has_failed]:
        for each in failed:
            click.echo(f"FAIL without any fault: {each.check}: {each.detail}", err=True)
        sys.exit(_FAILED)
    rows, stored = [], []
    for number, (case, seen) in enumerate(zip(cases, campaign.observe(cases), strict=True), 1):
        rows.append(case.tabled(seen))
        stored.append(case.stored(seen))
        click.echo(f"{number}/{len(cases)}" if as_json else case.told(seen), err=as_json)
    tally = fmea.tally(rows)
    summary = ", ".join(f"{count} {effect}" for effect, count in tally.items())
    click.echo(json.dumps({"scenarios": stored}) if as_json else summary or "nothing can fail")
    if repeat:
        _repeat(campaign, cases[0], out, as_json)
    else:
        note = f"Each row is one run of “{bindings.scenario.name}”, set against the fault-free run."
        _write(out, bindings.model, scenario, rows, note, as_json)
    sys.exit(_FAILED if "hazard" in tally else 0)


def _repeat(campaign: "Campaign", case: "Case", out: Path | None, err: bool) -> None:
    from hil.record import folder
    from hil.safety.scola.planning import NotInjectable

    try:
        trial = campaign.trial(case)
    except NotInjectable as error:
        raise InputError(f"{case.id} cannot be run: {error}") from None
    with _writing(out):
        results = folder.prepare(out, trial.scenario.name)
        folder.finish(results, trial.run(results / folder.RECORD))
    click.echo(f"Report: {results / folder.REPORT}", err=err)
