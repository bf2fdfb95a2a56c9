"""A CSV table, as a logger or a spreadsheet saves it. docs/files.md lists the ways."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from hil.scenario import numerals
from hil.scenario.text import NumberedLines

Columns = dict[str, int]
ColumnFinder = Callable[[list[str]], Columns | None]

NO_VALUE = frozenset({"", "-", "--", "n/a", "#n/a", "na", "nan", "none", "null"})
_HEADER_WITHIN = 100
_ROWS_SAMPLED = 1000
_DELIMITERS = ";\t|, "
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)', re.IGNORECASE)
_COMMENT = re.compile(r"\s*(//|#(?!N/A|[A-Z/0]+[!?]))")  # not a spreadsheet's #DIV/0!
_UNIT = re.compile(r"[(\[].*[)\]]|[^\d#]{1,12}[23]?|(?i:iso).*")
_NUMBER_AND_UNIT = re.compile(r"(.*\d)\s*([^\d.,]+)")
_SYMBOLS = {
    **dict.fromkeys(("sec", "secs", "seconds"), "s"),
    **dict.fromkeys(("msec", "milliseconds"), "ms"),
    **dict.fromkeys(("metres", "meters"), "m"),
}


def words(heading: str) -> list[str]:
    found = re.findall(r"[^\W_]+", heading.casefold().replace("%", " percent"))
    return [_SYMBOLS.get(word, word) for word in found]


class _Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet:
    """Titles above the header, comments, empty rows and repeated headers are passed over.

    It raises ValueError, with `lines.number` at the row in question.
    """

    def __init__(
        self, lines: NumberedLines, header: ColumnFinder | None, bare: ColumnFinder | None = None
    ) -> None:
        """`bare` tells the columns from a first row, for a file without a header."""
        self._lines = lines
        self._top = list(islice(lines, _HEADER_WITHIN))
        declared = _DECLARED_DELIMITER.match(self._top[0]) if self._top else None
        self._delimiters = declared[1] if declared and declared[1] != '"' else _DELIMITERS
        self.header: list[str] = []
        self.units: list[str] = []
        self.columns: Columns = {}
        self._start, self._delimiter = 0, ","
        if not (header and self._find(header, is_header=True)) and bare:
            self._find(bare, is_header=False)
        lines.number = self._line = self._start
        self._body = self._read_body()
        self._decimal: str | None = None
        self._advice = ""

    def _find(self, finder: ColumnFinder, *, is_header: bool) -> bool:
        """Spaces come last, so that a title such as "Mode log" is not taken for the header."""
        best: tuple[int, ...] | None = None
        for number, line in enumerate(self._top):
            if (is_comment := bool(_COMMENT.match(line))) and not is_header:
                continue
            for delimiter in self._delimiters:
                following = iter(self._top[number + 1 :])
                try:
                    cells = _split(line.lstrip("# ") if is_comment else line, following, delimiter)
                except ValueError:
                    continue
                if not (columns := finder(cells)):
                    continue
                rank = delimiter == " ", -len(columns) * is_header, is_comment, number, -len(cells)
                if best is None or rank < best:
                    best, self._delimiter, self.columns = rank, delimiter, columns
                    self._start = len(self._top) - len(list(following)) if is_header else number
                    self.header = cells if is_header else []
        return best is not None

    def _read_body(self) -> Iterator[_Row]:
        repeated = [cell.casefold() for cell in self.header]
        for line in (lines := self._unread()):
            if line.strip() and not _COMMENT.match(line):
                start = self._line
                try:
                    cells = _split(line, lines, self._delimiter)
                except ValueError:
                    self._lines.number = start
                    raise
                if not any(cells) and line.strip() != '""':  # which is one column's empty cell
                    continue
                if [cell.casefold() for cell in cells] != repeated and cells != self.units:
                    yield _Row(self._line, cells)

    def _unread(self) -> Iterator[str]:
        for line in chain(self._top[self._start :], self._lines):
            self._lines.number = self._line = self._line + 1
            if "\0" in line:
                raise ValueError("this is not a line of text")
            yield line

    def _look_ahead(self, count: int) -> list[_Row]:
        number, ahead = self._lines.number, list(islice(self._body, count))
        self._body, self._lines.number = chain(ahead, self._body), number
        return ahead

    def take_units(self) -> None:
        """Joins a row of units, if one is under the header, to the headings that have none."""
        for _, cells in self._look_ahead(1):
            given = [cell for cell in cells if cell.casefold() not in NO_VALUE]
            is_bad_value = len(cells) == 1 and not _ends_in(self.header[0], cells[0])
            if given and not is_bad_value and all(map(_UNIT.fullmatch, given)):
                self.units = next(self._body).cells
        for index, (heading, cell) in enumerate(zip(self.header, self.units, strict=False)):
            if (unit := cell.strip("[]()- ")) and not _ends_in(heading, unit):
                self.header[index] = f"{heading} [{unit}]"

    def rows(self, most: int | None = None, *, is_strict: bool = True) -> Iterator[list[str]]:
        """A strict table has no cell beyond its header."""
        for count, (self._lines.number, cells) in enumerate(self._body):  # noqa: B020
            if count == most:
                raise ValueError(f"more than the limit of {most:,} rows")
            if is_strict and any(cells[len(self.header) :]):
                cause = f"this row has {len(cells)} cells, and the header {len(self.header)}"
                raise ValueError(cause + "; quote a decimal comma" * (self._delimiter == ","))
            yield cells

    def find_decimal_mark(
        self,
        indexes: Collection[int],
        advice: str,
        given: str | None = None,
        *,
        trusts_semicolons: bool = False,
    ) -> None:
        """From these columns of the first rows. `advice` is for a file that leaves it open."""
        sample = [] if given else self._look_ahead(_ROWS_SAMPLED)
        cells = [self.bare(row, i) for _, row in sample for i in indexes if i < len(row)]
        self._decimal = given or next(filter(None, map(numerals.decimal_mark, cells)), None)
        if trusts_semicolons and self._delimiter == ";" and "," in "".join(cells):
            self._decimal = self._decimal or ","
        self._advice = advice

    def number(self, cells: list[str], index: int) -> str:
        """The cell as Python reads a number. One that is no number comes back as it is."""
        cell = self.bare(cells, index)
        if (self._decimal == "." or "." not in cell) and numerals.NUMBER.fullmatch(cell):
            return cell
        self._decimal = self._decimal or numerals.decimal_mark(cell)
        marks = ",." if self._delimiter == ";" and len(self.header) > 1 else ","
        if not self._decimal and numerals.is_doubtful(cell, marks):
            raise ValueError(f"{cell} can be read in two ways: {self._advice}")
        if text := numerals.with_point(cell, self._decimal or "."):
            return text
        if numerals.decimal_mark(cell):
            mark = f"the decimal mark {self._decimal!r}"
            raise ValueError(f"{cell[:20]!r} is not a number with {mark}")
        return cells[index]

    def bare(self, cells: list[str], index: int) -> str:
        """Without its heading's unit, where that was typed beside it."""
        cell = cells[index]
        match = None if cell[-1:].isdigit() else _NUMBER_AND_UNIT.fullmatch(cell[:100])
        return match[1] if match and _ends_in(self.header[index], match[2]) else cell


def _ends_in(heading: str, unit: str) -> bool:
    parts, wanted = words(heading), "".join(words(unit))
    return any("".join(parts[start:]) == wanted for start in range(len(parts))[-3:])


def _split(line: str, following: Iterable[str], delimiter: str) -> list[str]:
    """A quoted cell may run on into the following lines."""
    if delimiter == " ":
        line = re.sub(r"(?<=\S)\s+(?=[(\[][^\d])", "", line).strip().replace("\t", " ")
    if '"' not in line:
        cells = line.split(None if delimiter == " " else delimiter)
    else:
        lines = chain([line], following, iter(_unclosed, ""))
        try:
            cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            raise ValueError("a quote is not closed, or a cell is far too long") from None
    return [cell.strip().strip("'") for cell in cells]


def _unclosed() -> str:
    raise csv.Error
