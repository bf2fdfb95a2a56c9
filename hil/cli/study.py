"""etcs-hil study"""

import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hil.cli import run
from hil.cli.options import Unranged, json_option
from hil.cli.web import Attendance
from hil.errors import InputError, RigError

if TYPE_CHECKING:
    from hil.studies.files import Source
    from hil.studies.findings import Findings
    from hil.studies.runner import Runner

_FAILED, _RIG_FAILED, _INTERRUPTED = 1, 3, 130
_FILE = click.Path(path_type=Path)
# The options that stand for a key of the file, where that is not their own name.
_KEYS = {
    "mean": "environment.normal.mean_m",
    "std": "environment.normal.std_m",
    "min": "environment.normal.min_m",
    "max_error": "max_error_m",
    "alert_limit": "alert_limit_m",
    "spacing": "spacing_m",
}
_SHARED_OPTIONS = (
    click.option("--runs", metavar="N", help="Make so many runs; with --epsilon, at most so many."),
    click.option("--alpha", metavar="P", help="Let an interval miss this often. Default: 0.05."),
    click.option(
        "--epsilon", metavar="P", help="Run until the probability is known to within this."
    ),
    click.option("--seed", metavar="N", help="Use this seed. Default: the file's."),
    click.option(
        "--workers",
        cls=Unranged,
        type=click.IntRange(1, 1024),
        metavar="N",
        help="How many run at once. Default: one for each core.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
    click.option(
        "--out",
        type=_FILE,
        metavar="DIR",
        help="Where the results go. Default: the study's own folder under runs/.",
    ),
    json_option,
)


def _shared_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_SHARED_OPTIONS):
        function = option(function)
    return function


@click.group("study")
def command() -> None:
    """Study a radio network or virtual balises, by many runs.

    The same command resumes an interrupted study.
    """


@command.command()
@click.argument("file", type=_FILE, required=False)
@click.option("--mean", metavar="M", help="The mean of a normal protection level, in metres.")
@click.option("--std", metavar="M", help="Its standard deviation.")
@click.option("--min", metavar="M", help="Its least value; a lower one is drawn again. Default: 0.")
@click.option("--virtual-per-run", metavar="N", help="The virtual groups that a run passes.")
@click.option("--risk", metavar="P", help="The risk allowed in one run. Default: 1e-5.")
@click.option("--max-error", metavar="M", help="The bound on the position error. Default: 105.")
@click.option(
    "--alert-limit", metavar="M", help="Miss a group above this protection level. Default: none."
)
@click.option("--spacing", metavar="M", help="Judge this spacing. Default: the largest.")
@click.option(
    "--sampling",
    metavar="HOW",
    help="Sample by importance, plain or emulator. Default: importance.",
)
@_shared_options
def balises(file: Path | None, **options: Any) -> None:
    """Find how far apart virtual balises may be.

    The options replace the keys of FILE.
    """
    from hil.studies import files
    from hil.studies.balises import presentation, settings, study

    flags = _take_flags(options)
    if file is None:
        flags["format",] = files.given("options", 1)
    root = files.whole(file) if file else files.given("options")
    question = settings.load_question(root, flags, file.stem if file else "Virtual balises")
    _conduct(
        question.study.name,
        study.inputs(question),
        lambda runner: presentation.present(question, study.answer(question, runner)),
        **options,
    )


@command.command()
@click.argument("file", type=_FILE)
@click.option(
    "--repeat",
    cls=Unranged,
    type=click.IntRange(0, 2**63 - 1),
    metavar="SEED",
    help="Only the run of this seed, with its record and report.",
)
@click.option(
    "--point",
    cls=Unranged,
    type=click.IntRange(1),
    metavar="N",
    help="With --repeat: this point of the sweep.",
)
@click.option(
    "--t-nvcontact",
    cls=Unranged,
    type=click.IntRange(0, 254),
    metavar="S",
    help="With --repeat: this value of a search.",
)
@_shared_options
def radio(
    file: Path, repeat: int | None, point: int | None, t_nvcontact: int | None, **options: Any
) -> None:
    """Measure what a radio network does to the trains.

    The options replace the keys of FILE; `etcs-hil init radio-study` copies out such a file.
    """
    from hil.studies.radio import presentation, settings, study

    sweep = settings.load_sweep(file, _take_flags(options))
    if repeat is not None:
        scenario = sweep.scenario_of(point, repeat, t_nvcontact)
        run.play(file, options["out"], None, False, None, Attendance(), scenario)
    elif point is not None or t_nvcontact is not None:
        raise InputError("--point and --t-nvcontact go with --repeat")
    _conduct(
        sweep.study.name,
        study.inputs(sweep),
        lambda runner: presentation.present(sweep, study.answer(sweep, runner)),
        **options,
    )


def _take_flags(options: dict[str, Any]) -> dict[tuple[str, ...], "Source"]:
    """They are read as the file's keys are, so each has one range and one wording."""
    from hil.studies.files import given, key_path

    names = [name for name in options if name not in ("workers", "scheduler", "out", "as_json")]
    return {
        key_path(_KEYS.get(name, name)): given(f"--{name.replace('_', '-')}", text)
        for name in names
        if (text := options.pop(name)) is not None
    }


def _conduct(
    name: str,
    inputs: object,
    find: Callable[["Runner"], "Findings"],
    *,
    workers: int | None,
    scheduler: str | None,
    out: Path | None,
    as_json: bool,
) -> None:
    from hil.studies.findings import PAGE, folder_for
    from hil.studies.journal import Journal, fingerprint
    from hil.studies.progress import Progress
    from hil.studies.runner import Runner
    from hil.studies.workers import hire

    if workers and scheduler:
        raise InputError("give either --workers or --scheduler")
    identity = fingerprint(inputs)
    kept = "the finished runs are kept, and the same command resumes"
    try:
        with ExitStack() as stack:
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, previous)
            stack.callback((hired := hire(workers, scheduler)).close)
            folder = folder_for(out, name, identity)
            stack.callback((journal := Journal(folder, identity)).close)
            stack.callback((progress := Progress()).close)
            if journal.results:
                click.echo(f"resuming from {len(journal.results):,} results in {folder}", err=True)
            findings = find(Runner(hired, journal, progress.show))
        findings.write(folder)
    except KeyboardInterrupt:
        click.echo(f"interrupted; {kept}", err=True)
        sys.exit(_INTERRUPTED)
    except RigError as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(_RIG_FAILED)
    except OSError as error:
        place = error.filename or out or "runs"
        raise InputError(f"{place}: the results cannot be written: {error.strerror}") from None
    click.echo(findings.stored() if as_json else f"{findings}\n")
    click.echo(f"Report: {folder / PAGE}", err=as_json)
    sys.exit(_FAILED if findings.failure else 0)
