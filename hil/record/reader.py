"""Reading a record line by line, whatever its length and whatever has happened to it."""

import codecs
import shutil
import tempfile
from collections.abc import Container, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Annotated, BinaryIO, NamedTuple

import msgspec

from etcs.entries import BaliseEntry, Entry, LoopEntry, RadioEntry
from hil.errors import InputError
from hil.record.entries import RECORD_FORMAT, End, Ending, Header
from hil.record.folder import RECORD
from hil.record.kinds import KINDS
from hil.scenario.model import Scenario

UNREADABLE = (msgspec.MsgspecError, ValueError, LookupError, TypeError, RecursionError)
_LONGEST_HEADER = 256 << 20
_CHUNK = 1 << 16
_DECODERS = {tag: msgspec.json.Decoder(kind).decode for tag, kind in KINDS.items()}


class _First(msgspec.Struct):
    kind: str
    format: int = RECORD_FORMAT


class _Envelope(msgspec.Struct):
    kind: str
    t: Annotated[float, msgspec.Meta(ge=0, le=1e9)] = 0.0
    train: str = ""


class Line(NamedTuple):
    number: int
    offset: int
    kind: str
    t: float
    train: str
    text: bytes


class RecordReader:
    """Several passes may go on at once. What they find is known after a whole one."""

    def __init__(self, file: BinaryIO, name: str, *, may_be_excerpt: bool = False) -> None:
        """Raises InputError if it is no record, or of another format. An excerpt has no header."""
        self.name = name
        self.header_text = file.readline(_LONGEST_HEADER).removeprefix(codecs.BOM_UTF8)
        self._start, self._lines_before = file.tell(), 1
        if may_be_excerpt and b'"header"' not in self.header_text:
            self.header = Header(RECORD_FORMAT)
            self._start, self._lines_before = self._start - len(self.header_text), 0
        else:
            self.header = _header(self.header_text, name)
        self.end: End | None = None
        self.last_s = 0.0
        self.damaged: set[int] = set()  # line numbers
        self.kinds: set[str] = set()  # that it holds
        self._file = file
        self._next_record_at: int | None = None

    @cached_property
    def scenario(self) -> Scenario:
        """Raises InputError."""
        try:
            return msgspec.json.decode(msgspec.json.encode(self.header.scenario), type=Scenario)
        except UNREADABLE as error:
            raise InputError(f"{self.name}:1: the header cannot be read: {error}") from None

    @property
    def ending(self) -> End:
        """Also for a record that is cut short."""
        return self.end or End(self.last_s, Ending.INTERRUPTED, "the record is cut short")

    @property
    def warnings(self) -> list[str]:
        told = [] if self.end else [f"The record is cut short at {self.last_s:.1f} s."]
        if lines := self.damaged:
            more = f" and {len(lines) - 1} more" if len(lines) > 1 else ""
            told.append(f"Line {min(lines)}{more} of the record cannot be read.")
        if self._next_record_at:
            told.append(f"Another record begins at line {self._next_record_at}, and is left out.")
        return told

    def lines(self) -> Iterator[Line]:
        """All after the header that are whole, also those of a kind from a later version."""
        decode = msgspec.json.Decoder(_Envelope).decode
        for number, offset, text in self._texts():
            try:
                line = decode(text)
                if line.kind == "end":
                    self.end = _DECODERS["end"](text)  # type: ignore[assignment]
            except UNREADABLE:
                if text.endswith(b"\n") and text.strip():  # a kill leaves half a line, last
                    self.damaged.add(number)
                continue
            if line.kind == "header":
                self._next_record_at = number
                return
            self.kinds.add(line.kind)
            self.last_s = max(self.last_s, line.t)
            yield Line(number, offset, line.kind, line.t, line.train, text)

    def entries(self, kinds: Container[str] = KINDS) -> Iterator[tuple[Line, Entry]]:
        """The lines of these kinds, with their types. The end is not among them."""
        for line in self.lines():
            if line.kind in kinds and isinstance(entry := self.typed(line), Entry):
                yield line, entry

    def typed(self, line: Line) -> Entry | End | None:
        """None for a kind that this version does not know, and for a line that does not fit it."""
        if line.kind not in KINDS:
            return None
        try:
            entry: Entry | End = _DECODERS[line.kind](line.text)
            if isinstance(entry, BaliseEntry | LoopEntry | RadioEntry):
                bytes.fromhex(entry.hex)
        except UNREADABLE:
            self.damaged.add(line.number)
            return None
        return entry

    def text_at(self, offset: int) -> bytes:
        self._file.seek(offset)
        return self._file.readline()

    def _texts(self) -> Iterator[tuple[int, int, bytes]]:
        number, offset = self._lines_before, self._start
        while True:
            self._file.seek(offset)
            texts = self._file.readlines(_CHUNK)
            for text in texts:
                number += 1
                yield number, offset, text
                offset += len(text)
            if not (texts and texts[-1].endswith(b"\n")):  # a run may still be writing it
                return


def _header(text: bytes, name: str) -> Header:
    try:
        first = msgspec.json.decode(text, type=_First)
    except UNREADABLE:
        if text.startswith(b'{"kind":"header"'):
            raise InputError(f"{name}:1: the header is cut short or damaged") from None
        first = _First("")
    if first.kind != "header":
        raise InputError(f"{name}:1: not a run's record.jsonl, which begins with a header line")
    if first.format != RECORD_FORMAT:
        advice = "; use a later etcs-hil" if first.format > RECORD_FORMAT else ""
        cause = f"this version reads format {RECORD_FORMAT}, not {first.format}{advice}"
        raise InputError(f"{name}:1: {cause}")
    try:
        return msgspec.json.decode(text, type=Header)
    except UNREADABLE as error:
        raise InputError(f"{name}:1: the header cannot be read: {error}") from None


def record_path(given: Path) -> Path:
    """A run's folder stands for its record."""
    return given / RECORD if given.is_dir() else given


@contextmanager
def open_record(given: Path, *, may_be_excerpt: bool = False) -> Iterator[RecordReader]:
    """Raises InputError."""
    with ExitStack() as stack:
        try:
            path = record_path(given)
            file: BinaryIO = stack.enter_context(path.open("rb"))
            if not file.seekable() or _is_utf_16(file):
                file = _copy(file, stack)
            reader = RecordReader(file, str(path), may_be_excerpt=may_be_excerpt)
        except OSError as error:
            cause = f"it cannot be read: {error.strerror}"
            raise InputError(f"{error.filename or given}: {cause}") from None
        yield reader


def _is_utf_16(file: BinaryIO) -> bool:
    """As PowerShell's redirection leaves it."""
    mark = file.read(2)
    file.seek(0)
    return mark in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def _copy(file: BinaryIO, stack: ExitStack) -> BinaryIO:
    """Of a pipe as it is, and of a UTF-16 file in UTF-8."""
    copy: BinaryIO = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    if file.seekable():
        texts = codecs.iterdecode(iter(lambda: file.read(_CHUNK), b""), "utf-16", "replace")
        copy.writelines(text.encode() for text in texts)
    else:
        shutil.copyfileobj(file, copy)
    copy.seek(0)
    return copy
