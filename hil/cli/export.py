"""etcs-hil export"""

import tempfile
from pathlib import Path

import click

from hil.cli.diff import warn_of
from hil.errors import InputError

_BESIDE_THE_RECORD = {"csv": "{}-csv", "mcap": "{}.mcap", "html": "{}.html"}


@click.command("export")
@click.argument("record", type=click.Path(path_type=Path))
@click.option(
    "--format",
    "form",
    type=click.Choice(list(_BESIDE_THE_RECORD), case_sensitive=False),
    help="Write this format. Default: mcap or html if --out ends so, otherwise csv.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="Where it goes: a folder for csv, otherwise a file. Default: beside the record.",
)
@click.option("--force", is_flag=True, help="Replace files that are in the way.")
def command(record: Path, form: str | None, out: Path | None, force: bool) -> None:
    """Write a past run as CSV tables, as MCAP, or as a report.

    RECORD is a record.jsonl or its folder.
    """
    from hil.record.reader import open_record, record_path
    from hil.replay.export import EXPORTS

    suffix = out.suffix.lower()[1:] if out else ""
    form = form or (suffix if suffix in _BESIDE_THE_RECORD else "csv")
    with open_record(record) as reader:
        source = record_path(record)
        out = out or source.with_name(_BESIDE_THE_RECORD[form].format(source.stem))
        try:
            if out.exists() and not (out.is_dir() if form == "csv" else out.is_file()):
                wanted = "a folder, for a table of each kind" if form == "csv" else "a file"
                raise InputError(f"{out}: --out must be {wanted}")
            folder = out if form == "csv" else out.parent
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".export-", dir=folder) as scratch:
                EXPORTS[form](reader, draft := Path(scratch, "draft"))
                moves = (
                    {f: out / f.name for f in draft.iterdir()} if form == "csv" else {draft: out}
                )
                _put_in_place(moves, source, force=force)
        except OSError as error:
            raise InputError(f"{out}: it cannot be written: {error.strerror}") from None
    warn_of(reader)
    for path in sorted(moves.values()):
        click.echo(path)


def _put_in_place(moves: dict[Path, Path], record: Path, *, force: bool) -> None:
    """None of them, if one is in the way."""
    for target in sorted(filter(Path.exists, moves.values())):
        if target.samefile(record):
            raise InputError(f"{target} is the record itself; choose another --out")
        if not force:
            raise InputError(f"{target} exists; give --force to replace it, or another --out")
    for draft, target in moves.items():
        if not force:
            target.touch(exist_ok=False)  # another export may have come in between
        draft.replace(target)
