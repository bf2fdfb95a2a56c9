"""The frames of a CAN log, read through python-can."""

import math
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path

import can

from hil.errors import InputError
from hil.links.link import EXTENDED_ID, Chunk
from hil.scenario.text import opened

SUFFIXES = (".log", ".asc", ".blf")
_CANDUMP_ADVICE = "record with candump -l, whose lines look like (1.250000) can0 123#00FF"


def frames(path: Path, channel: str | None) -> Generator[tuple[float, Chunk], None, None]:
    """Each with its time in seconds. Raises OSError, or ValueError with the place."""
    for message in _messages(path):
        if message.is_error_frame or message.is_remote_frame:
            continue
        # Vector's tools count channels from 1, and python-can counts theirs from 0.
        is_vectors = isinstance(message.channel, int) and path.suffix.casefold() != ".log"
        name = int(str(message.channel)) + 1 if is_vectors else message.channel
        if channel in (None, str(name)):
            identifier = message.arbitration_id | (EXTENDED_ID if message.is_extended_id else 0)
            yield message.timestamp, Chunk(bytes(message.data), identifier)


def _messages(path: Path) -> Iterator[can.Message]:
    if path.suffix.casefold() == ".blf":
        with path.open("rb") as file:
            try:
                yield from can.BLFReader(file)
            except Exception as error:  # python-can lets those of struct and zlib through
                raise ValueError(f"{path}: not a BLF file, or a damaged one ({error})") from None
        return
    try:
        yield from _text_messages(path)
    except _RelativeTimes:
        raise ValueError(f"{path}: its timestamps are relative; save absolute ones") from None
    except InputError as error:
        raise ValueError(str(error)) from None


def _text_messages(path: Path) -> Iterator[can.Message]:
    is_candump = path.suffix.casefold() == ".log"
    with opened(path) as lines:
        try:
            yield from _checked((can.CanutilsLogReader if is_candump else can.ASCReader)(lines))
        except (ValueError, IndexError):
            cause = f"cannot read {lines.last.strip()[:60]!r}"
            raise ValueError(f"{cause}: {_CANDUMP_ADVICE}" if is_candump else cause) from None


class _RelativeTimes(Exception):
    pass


def _checked(reader: Iterable[can.Message]) -> Iterator[can.Message]:
    for message in reader:
        if getattr(reader, "timestamps_format", None) == "relative":
            raise _RelativeTimes
        is_cut = not message.is_remote_frame and len(message.data) != message.dlc <= 8
        if is_cut or not math.isfinite(message.timestamp):
            raise ValueError
        yield message
