"""The rows of a CSV file, as a logger or a spreadsheet saves it."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from hil.errors import InputError
from hil.profiles.foreign.log_lines import NumberedLines
from hil.safety.modes.names import squeezed

Columns = dict[str, int]
ColumnFinder = Callable[[list[str]], Columns | None]

_HEADER_WITHIN = 100
_DELIMITERS = ";\t|, "
_NO_VALUE = frozenset({"", "-", "--", "n/a", "#n/a", "na", "nan", "none", "null"})


@contextmanager
def opened(path: Path) -> Iterator[NumberedLines]:
    """A ValueError inside becomes an InputError, at the line last read."""
    try:
        with NumberedLines(path) as lines:
            try:
                yield lines
            except (ValueError, csv.Error) as error:
                raise InputError(f"{path}:{lines.number or 1}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None


def columns_named(cells: list[str], headings: Mapping[str, str]) -> Columns:
    """`headings` lists the words for each column, the likeliest first. Units do not count."""
    found: Columns = {}
    for column, words in headings.items():
        for word in words.split():
            matches = [
                index
                for index, cell in enumerate(cells)
                if word in (squeezed(cell), squeezed(re.sub(r"[(\[].*", "", cell)))
            ]
            if matches and column not in found:
                found[column] = matches[0]
    return found


class Sheet:
    """Titles above the header, comments, empty rows and repeated headers are passed over."""

    def __init__(self, lines: NumberedLines, header: ColumnFinder, bare: ColumnFinder) -> None:
        """`bare` tells the columns from a first row, for a file without a header."""
        self._lines = lines
        self._top = list(islice(lines, _HEADER_WITHIN))
        self.header: list[str] = []
        self.columns: Columns = {}
        self._start, self._delimiter = 0, ","
        if not self._find(header, is_header=True):
            self._find(bare, is_header=False)
        lines.number = self._start

    def _find(self, finder: ColumnFinder, *, is_header: bool) -> bool:
        """Spaces come last, so that a title such as "Mode log" is not taken for the header."""
        candidates = [
            (delimiter == " ", -len(columns) * is_header, number, -len(cells), delimiter, columns)
            for number, line in enumerate(self._top)
            for delimiter in _DELIMITERS
            if (columns := finder(cells := _split(line.lstrip("# " * is_header), delimiter)))
        ]
        if not candidates:
            return False
        *_, number, _, self._delimiter, self.columns = min(candidates, key=lambda each: each[:4])
        self._start = number + is_header
        if is_header:
            self.header = _split(self._top[number].lstrip("# "), self._delimiter)
        return True

    def rows(self, *, is_strict: bool = False) -> Iterator[dict[str, str]]:
        """The cells that have a value, by column. `lines.number` follows the rows."""
        for cells in csv.reader(self._body(), delimiter=self._delimiter, skipinitialspace=True):
            cells = [cell.strip().strip("'") for cell in cells]
            if is_strict and any(cells[len(self.header) :]):
                raise ValueError("this row has more cells than the header; put a list in quotes")
            row = {
                column: cells[index]
                for column, index in self.columns.items()
                if index < len(cells) and cells[index].casefold() not in _NO_VALUE
            }
            if row and cells != self.header and re.search(r"\w", "".join(row.values())):
                yield row

    def _body(self) -> Iterator[str]:
        for line in chain(self._reread(), self._lines):
            if not line.lstrip().startswith(("#", "//")):
                yield line

    def _reread(self) -> Iterator[str]:
        for line in self._top[self._start :]:
            self._lines.number += 1
            yield line


def _split(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip().strip("'") for cell in cells]
