"""etcs-hil view"""

import contextlib
import signal
import time
from pathlib import Path

import click

from hil.cli import web

_LONG_RECORD_BYTES = 50_000_000


@click.command("view")
@click.argument("record", type=click.Path(path_type=Path))
@web.listen_option
def command(record: Path, listen: str | None) -> None:
    """Play a past run on the bench page, until Ctrl-C.

    RECORD is a record.jsonl or its folder.
    """
    from hil.record.reader import open_record, record_path
    from hil.web.playback import Playback

    for number in (signal.SIGINT, signal.SIGTERM):  # a script's background job ignores the first
        signal.signal(number, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        reader = stack.enter_context(open_record(record))
        if (size := record_path(record).stat().st_size) > _LONG_RECORD_BYTES:
            click.echo(f"reading {size / 1e6:.0f} MB", err=True)
        playback = Playback(reader)
        if playback.remark:
            click.echo(f"warning: {playback.remark}", err=True)
        with web.serving(playback, listen):
            click.echo("Press Ctrl-C to stop.", err=True)
            while True:
                time.sleep(1)
