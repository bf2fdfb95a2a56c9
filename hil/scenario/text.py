"""Reading a user's file as text, however it was saved. docs/files.md lists the ways."""

import codecs
import io
import logging
import os
import re
import stat
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from hil.errors import InputError

LARGEST_FILE_BYTES = 20_000_000
LONGEST_LINE = 1_000_000
_log = logging.getLogger(__name__)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_SPACES, _INVISIBLE = "\xa0\u2007\u2009\u202f\u3000", "\ufeff\u200b\u200e\u200f\u2060"
_PLAIN = str.maketrans(_SPACES, " " * len(_SPACES), _INVISIBLE)
_NOT_TEXT = {
    (b"PK\3\4", b"\xd0\xcf\x11\xe0"): "a workbook, a document or an archive",
    (b"\x1f\x8b",): "compressed",
    (b"%PDF-", b"{\\rtf"): "a formatted document",
}


class NumberedLines(io.TextIOWrapper):
    """Text of any size: UTF-16 or UTF-32 if it starts so, else UTF-8 or Windows-1252."""

    def __init__(self, file: BinaryIO, source: str) -> None:
        buffer: Any = file if hasattr(file, "peek") else io.BufferedReader(file)
        encoding = _encoding(buffer.peek(4)[:4])
        super().__init__(buffer, encoding, "surrogateescape" if "8" in encoding else "replace")
        self.source = source
        self.number = 0  # a reader that looks ahead sets it back, for errors
        self.last = ""
        self._count = 0
        self._has_warned = False

    def __next__(self) -> str:  # type: ignore[override]
        if not (line := self.readline(LONGEST_LINE + 1)):
            raise StopIteration
        if len(line) > LONGEST_LINE:
            raise ValueError(f"this line is longer than the limit of {LONGEST_LINE:,} characters")
        return line

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        if line := super().readline(size):
            self.number = self._count = self._count + 1
            self.last = line = self._plain(line) or "\n"
        return line

    def rest(self, size: int) -> str:
        """Up to so many characters at once."""
        self.number = self._count + 1
        return self._plain(self.read(size))

    def _plain(self, text: str) -> str:
        if not text.isascii():
            text = unicodedata.normalize("NFC", self._as_windows(text)).translate(_PLAIN)
        return (_FENCE.sub("", text) if "```" in text else text).replace("\x1a", "")

    def _as_windows(self, text: str) -> str:
        """A file does not say which code page it uses, so the guess is never a silent one."""
        if (stray := _STRAY_BYTE.search(text)) and not self._has_warned:
            self._has_warned, line = True, self.number + text.count("\n", 0, stray.start())
            _log.warning("warning: %s:%d: not UTF-8, so read as Windows-1252", self.source, line)
        return text.translate(_WINDOWS) if stray else text


def _encoding(start: bytes) -> str:
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if start[:2].count(0) == 1:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


@contextmanager
def opened(path: Path) -> Iterator[NumberedLines]:
    """A ValueError inside becomes an InputError, at the line last read."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} is not a file name")
    try:
        with _open(path) as file, NumberedLines(file, str(path)) as lines:
            _check_is_text(path, file.peek(4096)[:4096], lines.encoding)
            try:
                yield lines
            except ValueError as error:
                raise InputError(f"{path}:{lines.number or 1}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None


def _open(path: Path) -> io.BufferedReader:
    """A pipe is read, as in <(command), but one that nothing writes to is not waited for."""
    mode = path.stat().st_mode
    if stat.S_ISDIR(mode):
        raise InputError(f"{path}: is a directory")
    if stat.S_ISCHR(mode) or stat.S_ISBLK(mode):
        raise InputError(f"{path}: this is a device, not a file")
    if not stat.S_ISFIFO(mode) or not hasattr(os, "O_NONBLOCK"):
        return path.open("rb")
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    pipe = os.fdopen(descriptor, "rb")
    if not pipe.peek(1):
        pipe.close()
        raise InputError(f"{path}: this is a pipe, and nothing is written to it")
    return pipe


def _check_is_text(path: Path, start: bytes, encoding: str) -> None:
    for marks, what in _NOT_TEXT.items():
        if start.startswith(marks):
            raise InputError(f"{path}: not a text file, but {what}; save it as plain text or CSV")
    if "\0" in start.decode(encoding, "replace"):
        raise InputError(f"{path}: not a text file; save it as UTF-8")


def read_text(path: Path) -> str:
    with opened(path) as lines:
        is_too_large = os.fstat(lines.fileno()).st_size > LARGEST_FILE_BYTES
        text = "" if is_too_large else lines.rest(LARGEST_FILE_BYTES)
        if is_too_large or lines.read(1):  # a pipe has no size
            raise InputError(f"{path}: larger than the limit of {LARGEST_FILE_BYTES:,} bytes")
    return text


def find_file(folder: Path, name: str) -> Path | None:
    """As Windows and macOS would: with either slash, and in any letter case if none is exact."""
    path = folder / name.replace("\\", "/")
    try:
        return path if path.exists() else _in_any_case(path)
    except (OSError, ValueError, RecursionError):
        return None


def _in_any_case(path: Path) -> Path | None:
    if path.parent == path:
        return None
    parent = path.parent if path.parent.exists() else _in_any_case(path.parent)
    name = _caseless(path.name)
    found = [each for each in parent.iterdir() if _caseless(each.name) == name] if parent else []
    return found[0] if len(found) == 1 else None


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFC", name).translate(_PLAIN).casefold()


def parse_hex(text: str) -> bytes:
    """As it gets pasted: in either case, in quotes, with spaces, commas or colons, with 0x."""
    bare = text.strip().strip("\"'[]{};")
    bare = re.sub(r"(?i)(\b0|\\)x([0-9a-f])\b", r"0\2", bare)  # 0x7 is a whole byte
    digits = re.sub(r"(?i)\b0x|\\x|[\s:,_-]", "", bare)
    if wrong := re.search(r"[^0-9A-Fa-f]", digits):
        raise ValueError(f"{wrong.group()!r} is not a hex digit")
    if not digits:
        raise ValueError("there are no hex digits")
    return bytes.fromhex(digits + "0" * (len(digits) % 2))
