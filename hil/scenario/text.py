"""Reading a user's file as text, however it was saved."""

import codecs
from pathlib import Path

from hil.errors import InputError

LARGEST_FILE_BYTES = 20_000_000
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
    """By its byte-order mark; else UTF-16 or UTF-8 if it looks so; else Windows-1252."""
    marked = [name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)][:1]
    if not marked and b"\0" in data[:2]:
        marked = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in marked or ["utf-8-sig", "cp1252"]:
        try:
            return data.decode(encoding).rstrip("\x1a")
        except UnicodeDecodeError:
            continue
    raise InputError(f"{source}: not a text file; save it as UTF-8")
