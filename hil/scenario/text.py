"""Reading a user's file as text, however it was saved."""

import codecs
import logging
import re
from pathlib import Path

from hil.errors import InputError

LARGEST_FILE_BYTES = 20_000_000
_log = logging.getLogger(__name__)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a file name") from None
    if len(data) > LARGEST_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {LARGEST_FILE_BYTES:,} bytes")
    return decode(data, str(path))


def decode(data: bytes, source: str) -> str:
    """By its byte-order mark, or as UTF-16 if it looks so; else as UTF-8."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding) if encoding else _utf8_or_windows(data, source)
    except UnicodeDecodeError:
        raise InputError(f"{source}: not a text file; save it as UTF-8") from None
    return text.rstrip("\x1a").replace("\N{NO-BREAK SPACE}", " ")


def _utf8_or_windows(data: bytes, source: str) -> str:
    """A file does not say which code page it uses, so the guess is never a silent one."""
    text = data.decode("utf-8-sig", errors="surrogateescape")
    if stray := _STRAY_BYTE.search(text):
        line = text.count("\n", 0, stray.start()) + 1
        _log.warning("warning: %s:%d: not UTF-8, so read as Windows-1252", source, line)
    return _STRAY_BYTE.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text)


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
