"""The rows of a speed log, as a logger or a spreadsheet saves it."""

import csv
import re
from collections.abc import Generator, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from itertools import chain, islice, pairwise
from pathlib import Path

from etcs.units import SECOND
from hil.profiles.foreign.columns import TIME, Column, column_named, number, split_heading
from hil.profiles.foreign.direction import COUNTERS, MOTION
from hil.profiles.foreign.fields import BACKWARD
from hil.profiles.foreign.log_lines import NumberedLines

SUFFIXES = (".csv", ".tsv", ".txt")
Row = tuple[float, dict[str, float]]  # seconds, and the fields of an OdometerReport

_HEADER_WITHIN = 100
_ROWS_SAMPLED = 1000
_DAY_S = 86_400
_BARE_STEPS_S = (0.0005, 2)  # beyond these, a time without a unit may be days or milliseconds
_FILLED_STEP_S = 0.5
_CLOCK = re.compile(r"(?:(.*\d)[ T]+)?(\d+):(\d\d):(\d\d(?:[.,]\d+)?)\s*([AP]M)?", re.IGNORECASE)
_GROUPING = re.compile(r"(?<=\d)['\s\N{RIGHT SINGLE QUOTATION MARK}](?=\d{3})")
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+")
_COMMENT = re.compile(r"\s*(//|#(?!N/A|[A-Z/0]+[!?]))")  # not a spreadsheet's #DIV/0!
_STARTS_A_NUMBER = re.compile(r"[-+.]?\d")
_NO_VALUE = ("", "nan", "n/a", "na", "#n/a")
_FLAGS = {"true": 1, "yes": 1, "false": 0, "no": 0}


def rows(path: Path, headings: Sequence[str], decimal: str | None) -> Generator[Row, None, None]:
    """`headings` replace the file's own. Raises OSError, or ValueError with the place."""
    with NumberedLines(path) as lines:
        table = _Table(lines, headings, decimal)
        try:
            yield from table.rows()
        except (ValueError, csv.Error) as error:
            raise ValueError(f"{path}:{table.line or lines.number or 1}: {error}") from None


def filled(given: Iterator[Row], longest_gap_s: float) -> Iterator[Row]:
    """With rows interpolated into the short gaps of a slow log. A wrap or a reset stays a step."""
    first = list(islice(given, 1))
    yield from first
    for (start, before), (end, after) in pairwise(chain(first, given)):
        shared = [name for name in after if name in before]
        jumps = any(abs(after[n]) < abs(before[n]) / 2 for n in COUNTERS if n in shared)
        if _FILLED_STEP_S < end - start <= longest_gap_s and not jumps:
            steps = round((end - start) * 5)
            for share in (step / steps for step in range(1, steps)):
                between = {n: before[n] + (after[n] - before[n]) * share for n in shared}
                between |= {BACKWARD: after[BACKWARD]} if BACKWARD in after else {}
                yield start + (end - start) * share, between
        yield end, after


class _Table:
    def __init__(self, lines: NumberedLines, headings: Sequence[str], decimal: str | None) -> None:
        self.line = 0  # at fault, where it is not the last one read
        self._lines = lines
        self._headings = headings
        self._decimal = decimal
        self._delimiter = ","
        self._columns: dict[int, Column] = {}
        self._width = 0
        self._time_index = 0
        self._time_size: float | None = None
        self._midnight = 0

    def rows(self) -> Iterator[Row]:
        body = self._body(self._read_header())
        sample = list(islice(body, _ROWS_SAMPLED))
        self._decimal = self._decimal or self._decimal_mark(sample)
        last: float | None = None
        is_first_step = True
        for line, cells in chain(sample, body):
            self.line = line
            if values := self._values(cells):
                time = self._time(cells[self._time_index], last)
                if last is not None and time != last:
                    self._check_step(cells[self._time_index], time - last, is_first_step)
                    is_first_step = False
                yield time, values
                last = time
            self.line = 0

    def _split(self, line: str, following: Iterable[str] = ()) -> list[str]:
        """A quoted cell may run on into the following lines."""
        if self._delimiter == " ":
            return re.sub(r"\s+(?=[(\[])", "", line).split()
        reader = csv.reader(
            chain([line], following), delimiter=self._delimiter, skipinitialspace=True
        )
        return [cell.strip() for cell in next(reader, [])]

    def _read_header(self) -> list[tuple[int, list[str]]]:
        """Titles above it are passed over. Returns the first row, if it had to read that."""
        for line in islice(self._lines, _HEADER_WITHIN):
            for delimiter in ";\t|, ":
                self._delimiter = delimiter
                cells = self._split(line.lstrip("# "))
                self._width = len(cells)
                if not self._headings:
                    if _is_header(cells):
                        return self._take_header(cells)
                elif len(cells) >= len(self._headings) and not line.startswith("#"):
                    self._name_columns(self._headings)
                    if _STARTS_A_NUMBER.match(cells[self._time_index]):
                        return [(self._lines.number, cells)]
        self.line = 1
        if self._headings:
            raise ValueError(f"no row has the {len(self._headings)} columns that the link names")
        raise ValueError(
            "no header names a time and a speed, a distance or pulses: write one such as "
            "time_s,speed_kmh, or add ?columns=time_s,speed_kmh to the link"
        )

    def _take_header(self, headings: list[str]) -> list[tuple[int, list[str]]]:
        """Its units may stand in a row of their own."""
        header_line = self._lines.number
        below = list(islice(self._body([]), 1))
        if below and not any(_STARTS_A_NUMBER.match(cell) for cell in below[0][1]):
            units = [cell.strip("[]()-") for cell in below.pop()[1]]
            for index, (heading, unit) in enumerate(zip(headings, units, strict=False)):
                if unit and (split := split_heading(heading)) and not split[1]:
                    headings[index] = f"{heading} [{unit}]"
        self.line = header_line
        self._name_columns(headings)
        self.line = 0
        return below

    def _name_columns(self, headings: Sequence[str]) -> None:
        fields = [split[0] if (split := split_heading(each)) else None for each in headings]
        for index, (heading, field) in enumerate(zip(headings, fields, strict=True)):
            if field and fields.count(field) > 1:
                raise ValueError(f"several columns give {field}: choose with ?columns=")
            if field == TIME:
                self._time_index = index
                if split_heading(heading) != (TIME, "") and not _names_a_clock(heading):
                    self._time_size = column_named(heading).size / SECOND
            elif field:
                self._columns[index] = column_named(heading)

    def _body(self, first: list[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
        yield from first
        for line in self._lines:
            cells = [] if _COMMENT.match(line) else self._split(line, self._lines)
            if any(cells) and not _is_header(cells):
                yield self._lines.number, cells

    def _decimal_mark(self, sample: list[tuple[int, list[str]]]) -> str:
        doubtful = None
        for line, cells in sample:
            for index in (self._time_index, *self._columns):
                cell = _GROUPING.sub("", cells[index]) if index < len(cells) else ""
                marks = re.findall("[.,]", cell)
                if not marks or ":" in cell:
                    continue
                if len(set(marks)) > 1 or not _MAY_BE_THOUSANDS.fullmatch(cell):
                    return str(marks[-1])
                if len(marks) > 1:
                    return "," if marks[0] == "." else "."
                if marks[0] == "," or self._delimiter == ";":
                    doubtful = doubtful or (line, cell)
        if doubtful:
            self.line, cell = doubtful
            raise ValueError(f"{cell} can be read in two ways: add ?decimal=comma or point")
        return "."

    def _values(self, cells: list[str]) -> dict[str, float]:
        """None of them for a row that has only other channels."""
        if any(cells[self._width :]) or len(cells) <= max(self._time_index, *self._columns):
            raise ValueError(f"expected {self._width} columns, found {len(cells)}")
        values = {
            column.field: self._number(cells[index]) * column.size
            for index, column in self._columns.items()
            if cells[index].casefold() not in _NO_VALUE
        }
        return values if values.keys() & MOTION else {}

    def _number(self, cell: str) -> float:
        text = _GROUPING.sub("", cell).replace("\N{MINUS SIGN}", "-")
        if text.casefold() in _FLAGS:
            return _FLAGS[text.casefold()]
        decimal, thousands = ",." if self._decimal == "," else ".,"
        whole, mark, fraction = text.partition(decimal)
        if thousands in text and (thousands in fraction or not _MAY_BE_THOUSANDS.fullmatch(whole)):
            raise ValueError(f"{cell[:20]!r} is not a number with the decimal mark {decimal!r}")
        return number(whole.replace(thousands, "") + (mark and ".") + fraction)

    def _time(self, cell: str, last: float | None) -> float:
        if ":" not in cell:
            return self._number(cell) * (self._time_size or 1)
        try:
            if cell[4:5] == "-":
                moment = datetime.fromisoformat(cell)
                return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        except ValueError:
            pass
        if not (clock := _CLOCK.fullmatch(cell)):
            raise ValueError(f"{cell[:30]!r} is neither a number, hh:mm:ss nor an ISO 8601 time")
        hours = int(clock[2]) % 12 + 12 * (clock[5].upper() == "PM") if clock[5] else int(clock[2])
        time = hours * 3600 + int(clock[3]) * 60 + float(clock[4].replace(",", "."))
        if last is not None and last - (self._midnight + time) > _DAY_S / 2:
            self._midnight += _DAY_S
        return self._midnight + time

    def _check_step(self, cell: str, step: float, is_first: bool) -> None:
        if step < 0:
            raise ValueError(f"the time goes back by {-step:g} s")
        is_bare = self._time_size is None and ":" not in cell
        if is_first and is_bare and not _BARE_STEPS_S[0] <= step <= _BARE_STEPS_S[1]:
            raise ValueError("the time column needs its unit, as in time_s or time_ms")


def _is_header(cells: Sequence[str]) -> bool:
    fields = {split[0] for cell in cells if (split := split_heading(cell))}
    return TIME in fields and bool(fields.intersection(MOTION))


def _names_a_clock(heading: str) -> bool:
    return bool(re.search(r"[(\[](.*:.*|utc|iso.*)[)\]]", heading, re.IGNORECASE))
