"""etcs-hil test"""

import signal
import sys
import textwrap
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hil.cli.options import Unranged
from hil.cli.run import rig_option
from hil.errors import InputError

if TYPE_CHECKING:
    from hil.testing.cases import Result

_INTERRUPTED = 130
# The exit status, the mark and its colour. The gravest comes first.
_STATUSES = {
    "rig failed": (3, "RIG  ", "red"),
    "error": (2, "ERROR", "red"),
    "failed": (1, "FAIL ", "red"),
    "skipped": (0, "skip ", "yellow"),
    "passed": (0, "ok   ", "green"),
}


@click.command("test")
@click.argument(
    "places", metavar="DIR...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option(
    "--junit", type=click.Path(path_type=Path), metavar="FILE", help="Write JUnit XML here."
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="runs",
    metavar="DIR",
    help="Where the results of failures go. Default: runs/.",
)
@click.option("--keep", is_flag=True, help="Keep the results of those that pass too.")
@click.option("--coverage", is_flag=True, help="List the mode transitions taken and not taken.")
@click.option(
    "--workers",
    cls=Unranged,
    type=click.IntRange(1, 61),
    metavar="N",
    help="How many run at once. Default: one for each core; live runs go one at a time.",
)
@click.option("--realtime", is_flag=True, help="Run live, over an embedded MQTT broker.")
@rig_option
def command(
    places: tuple[Path, ...],
    junit: Path | None,
    out: Path,
    keep: bool,
    coverage: bool,
    workers: int | None,
    realtime: bool,
    rig: Path | None,
) -> None:
    """Run scenarios as regression tests.

    Each DIR is searched with all the folders below it. A file may stand in its place.
    """
    from hil.safety.modes.telling import of_coverage
    from hil.studies.workers import local_cores
    from hil.testing import junit as junit_xml
    from hil.testing.cases import Result, Setup
    from hil.testing.discovery import find
    from hil.testing.suite import covered, run_all

    setup, began, began_s = Setup(out, rig, realtime), datetime.now(), time.monotonic()
    _write(junit, None)  # an earlier verdict must not stand for this one
    setup.check()
    paths, others = find(places)
    if others:
        names = ", ".join(map(str, others[:5])) + f" and {len(others) - 5} more" * (len(others) > 5)
        click.echo(junit_xml.printable(f"not scenarios, passed over: {names}"), err=True)
    jobs = 1 if rig else workers or (1 if realtime else local_cores())
    click.echo(f"{len(paths)} to run, {min(jobs, len(paths))} at a time", err=True)
    done: dict[Path, Result] = {}
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, previous)
        for result in stack.enter_context(closing(run_all(paths, setup, jobs, keep))):
            done[result.path] = result
            _show(result)
    results = [
        done.get(path) or Result(path, path.stem, "skipped", "interrupted") for path in paths
    ]
    wall_s = time.monotonic() - began_s
    counts = Counter[str](result.status for result in done.values())
    told = [f"{counts[status]} {status}" for status in reversed(_STATUSES) if counts[status]]
    told += [f"interrupted with {len(paths) - len(done)} to go"] * (len(done) < len(paths))
    status = next((_STATUSES[each][0] for each in _STATUSES if counts[each]), 0)
    taken = covered(results)
    click.echo("\n".join(of_coverage(taken)) if coverage else f"Mode coverage: {taken}")
    click.secho(f"{', '.join(told)} in {wall_s:.1f} s", fg="red" if status else None, bold=True)
    totals = {f"coverage.{key}": f"{n}/{total}" for key, (n, total) in taken.totals.items()}
    _write(junit, junit_xml.render(results, began, wall_s, totals))
    if counts["skipped"] == len(paths):
        raise InputError("no scenario could run here")
    sys.exit(_INTERRUPTED if len(done) < len(paths) else status)


def _show(result: "Result") -> None:
    from hil.testing.junit import printable

    _, mark, colour = _STATUSES[result.status]
    name = f": {result.name}" if result.name != result.path.stem else ""
    title = printable(f"{result.path}{name} ({result.wall_s:.1f} s)")
    click.echo(f"{click.style(mark, colour, bold=True)} {title}")
    for text in filter(None, (result.explanation, *(f"warning: {w}" for w in result.warnings))):
        click.echo(textwrap.indent(printable(text), " " * 6))


def _write(path: Path | None, xml: bytes | None) -> None:
    """Without content, it shows that the file can be written, and removes it."""
    if path is None:
        return
    if path.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{path}: --junit names the XML file to write")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(xml or b"")
        if xml is None and path.is_file() and not path.is_symlink():
            path.unlink()
    except OSError as error:
        raise InputError(f"{path}: it cannot be written: {error.strerror}") from None
