"""etcs-hil modes check and coverage"""

import json
import sys
from pathlib import Path
from typing import Any

import click

from hil.cli import modes
from hil.cli.check import write
from hil.cli.modes import show, table_of, table_option
from hil.cli.modes_graph import svg_option
from hil.cli.options import json_option
from hil.errors import InputError

_files_argument = click.argument(
    "files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE..."
)


def _found(given: tuple[Path, ...]) -> list[Path]:
    """A folder stands for the records in it, at any depth."""
    from hil.record.folder import RECORD

    files: dict[Path, Path] = {}
    for path in given:
        inside = sorted(path.rglob(RECORD)) if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path}: this folder holds no {RECORD}")
        files |= {each.resolve(): each for each in inside}
    return list(files.values())


@modes.command.command()
@_files_argument
@click.option(
    "--national-profile",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Hold them to this profile too.",
)
@table_option
@json_option
def check(
    files: tuple[Path, ...], national_profile: Path | None, table_file: Path | None, as_json: bool
) -> None:
    """Name the first illegal transition in records or mode logs.

    FILE is a record, a folder of them, or a CSV mode log from any EVC.
    """
    from hil.safety.rules.loading import load_profile
    from hil.safety.watch import watched

    table = table_of(table_file)
    profile = load_profile(national_profile) if national_profile else None
    checks: list[dict[str, Any]] = []
    for path in _found(files):
        for train, watch in watched(path, table, profile).items():
            for finding, breaches in zip(watch.findings(train), watch.breaches, strict=True):
                listed = [breach.as_json() for breach in breaches]
                checks.append({"file": str(path), **finding._asdict(), "breaches": listed})
    has_passed = all(each["passed"] for each in checks)
    if as_json:
        click.echo(json.dumps({"passed": has_passed, "checks": checks}))
    for each in () if as_json else checks:
        parts = filter(None, (each[key] for key in ("file", "train", "check", "detail")))
        click.echo(f"{'PASS' if each['passed'] else 'FAIL'} {': '.join(parts)}")
    sys.exit(0 if has_passed else 1)


@modes.command.command("coverage")
@_files_argument
@svg_option
@table_option
@json_option
def print_coverage(
    files: tuple[Path, ...], svg: Path | None, table_file: Path | None, as_json: bool
) -> None:
    """List the transitions that records or mode logs have taken.

    FILE is a record, a folder of them, or a CSV mode log from any EVC.
    """
    from hil.safety.modes import telling
    from hil.safety.modes.coverage import coverage
    from hil.safety.modes.drawing import drawing

    paths = _found(files)
    found = coverage(paths, table_of(table_file))
    for fault in found.illegal:
        click.echo(f"warning: not counted: {fault}", err=True)
    if svg:
        inputs = filter(None, (*paths, table_file))
        same = next((path for path in inputs if svg.exists() and svg.samefile(path)), None)
        write(svg, drawing(found.table, found), "Drawing", same)
    show([json.dumps(found.as_json())] if as_json else telling.of_coverage(found))
