"""No command loses what another wrote, or is writing."""

import os
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

import click

from hil.errors import InputError


def hold(folder: Path) -> None:
    """Keeps other commands from the folder until this one ends, even if that is by a kill."""
    if command := click.get_current_context(silent=True):
        try:
            descriptor = _lock(folder)
        except (BlockingIOError, FileExistsError):
            cause = "another command is writing its results here; choose another --out"
            raise InputError(f"{folder}: {cause}") from None
        command.call_on_close(lambda: os.close(descriptor))


def _lock(folder: Path) -> int:
    if sys.platform == "win32":
        return os.open(folder / ".lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise
    except OSError:
        pass  # some network file systems have no locks
    return descriptor


def write_file(path: Path, text: str) -> None:
    """A different file that is in the way is renamed NAME.earlier-N."""
    data = text.encode()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():  # such as /dev/stdout
            path.write_bytes(data)
        else:
            _write_new(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def _write_new(path: Path, data: bytes) -> None:
    while True:
        with suppress(FileExistsError), path.open("xb") as file:
            file.write(data)
            return
        with suppress(FileNotFoundError):  # another command has just moved it
            if path.stat().st_size == len(data) and path.read_bytes() == data:
                return
            _move_aside(path)


def _move_aside(path: Path) -> None:
    for number in count(1):
        with suppress(FileExistsError):
            (aside := path.with_name(f"{path.name}.earlier-{number}")).touch(exist_ok=False)
            break
    try:
        path.replace(aside)
    except OSError:
        aside.unlink()
        raise
    click.echo(f"The earlier {path.name} is now {aside.name}", err=True)
