"""Reading a log line by line."""

import codecs
import io
from pathlib import Path

_LONGEST_LINE = 1 << 16


class NumberedLines(io.TextIOWrapper):
    """A text file of any size, by its byte-order mark or else as UTF-8."""

    def __init__(self, path: Path) -> None:
        file = path.open("rb")
        super().__init__(file, _encoding(file.peek(4)[:4]), "replace")
        self.number = 0
        self.last = ""

    def __next__(self) -> str:  # type: ignore[override]
        line = self.readline(_LONGEST_LINE)
        if not line:
            raise StopIteration
        self.number += 1
        self.last = line.replace("\x1a", "")
        if len(line) == _LONGEST_LINE or "\0" in line:
            raise ValueError("this is not a line of text")
        return self.last


def _encoding(start: bytes) -> str:
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if b"\0" in start[:2]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"
