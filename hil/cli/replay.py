"""etcs-hil replay"""

import sys
from pathlib import Path

import click

from hil.cli.diff import warn_of
from hil.cli.run import out_option
from hil.errors import InputError

_NAMES = "recorded", "replayed"


@click.command("replay")
@click.argument("record", type=click.Path(path_type=Path))
@out_option
def command(record: Path, out: Path | None) -> None:
    """Check that the kernel answers a past run's inputs as before.

    RECORD is a record.jsonl or its folder.
    """
    from hil.record import folder
    from hil.record.reader import open_record, record_path
    from hil.replay.comparison import default_tolerances, first_difference
    from hil.replay.replay import check_replayable, replay

    with open_record(record) as recorded:
        check_replayable(recorded)
        try:
            if out and (out / folder.RECORD).resolve() == record_path(record).resolve():
                raise InputError(f"{out} holds the record itself; choose another --out")
            path = folder.prepare(out, f"{recorded.header.name} replay") / folder.RECORD
            replayed = replay(recorded, path)
        except OSError as error:
            place = error.filename or out or "runs"
            raise InputError(f"{place}: the replay cannot be written: {error.strerror}") from None
        warn_of(recorded)
        if replayed.difference:
            verdict = click.style("DIFFERENT", "red", bold=True)
            click.echo(f"{verdict} {replayed.difference.text(*_NAMES)}")
        elif not replayed.gaps:
            click.echo(f"{click.style('IDENTICAL', 'green', bold=True)}: {replayed.compared}")
        for remark in replayed.remarks:
            click.echo(remark)
        if replayed.difference and not replayed.gaps:
            with open_record(path) as again:
                found = first_difference(recorded, again, default_tolerances(recorded, again))
            if found:
                click.echo(f"The first that matters to diff is {found.text(*_NAMES)}")
            else:
                click.echo("No difference matters to diff, with its default tolerances.")
    click.echo(f"Record: {path}")
    if gaps := "; ".join(replayed.gaps):
        if not replayed.difference:
            raise InputError(f"{recorded.name}: {gaps}. No difference in {replayed.compared}")
        click.echo(f"warning: {recorded.name}: {gaps}", err=True)
    sys.exit(1 if replayed.difference else 0)
