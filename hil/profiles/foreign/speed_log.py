"""The rows of a speed log, as a logger or a spreadsheet saves it."""

import re
from collections.abc import Generator, Iterator, Sequence
from datetime import UTC, datetime
from itertools import chain, islice, pairwise
from pathlib import Path

from etcs.units import SECOND
from hil.errors import InputError
from hil.profiles.foreign.columns import TIME, Column, column_named, number, split_heading
from hil.profiles.foreign.direction import COUNTERS, MOTION
from hil.profiles.foreign.fields import BACKWARD
from hil.scenario.sheet import NO_VALUE, Columns, Sheet
from hil.scenario.text import NumberedLines, opened

SUFFIXES = (".csv", ".tsv", ".txt")
Row = tuple[float, dict[str, float]]  # seconds, and the fields of an OdometerReport

_DAY_S = 86_400
_BARE_STEPS_S = (0.0005, 2)  # beyond these, a time without a unit may be days or milliseconds
_FILLED_STEP_S = 0.5
_CLOCK = re.compile(r"(?:(.*\d)[ T]+)?(\d+):(\d\d):(\d\d(?:[.,]\d+)?)\s*([AP]M)?", re.IGNORECASE)
_STARTS_A_NUMBER = re.compile(r"[-+.]?\d")
_FLAGS = {"true": 1, "yes": 1, "false": 0, "no": 0}


def rows(path: Path, headings: Sequence[str], decimal: str | None) -> Generator[Row, None, None]:
    """`headings` replace the file's own. Raises ValueError with the place."""
    try:
        with opened(path) as lines:
            yield from _Table(lines, headings, decimal).rows()
    except InputError as error:
        raise ValueError(str(error)) from None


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
        self._columns: dict[int, Column] = {}
        self._time_index = 0
        self._time_size: float | None = None
        self._midnight = 0
        self._own_header: list[tuple[str, str] | None] | None = None
        self._sheet = self._named(lines, headings) if headings else self._headed(lines)
        advice = "add ?decimal=comma or point"
        self._sheet.find_decimal_mark([self._time_index, *self._columns], advice, decimal)

    def rows(self) -> Iterator[Row]:
        last: float | None = None
        is_first_step = True
        for cells in self._sheet.rows(is_strict=False):
            if _header(cells):
                self._check_repeated(cells)
            elif values := self._values(cells):
                time = self._time(cells, last)
                if last is not None and time != last:
                    self._check_step(cells[self._time_index], time - last, is_first_step)
                    is_first_step = False
                yield time, values
                last = time

    def _check_repeated(self, headings: list[str]) -> None:
        if self._own_header not in (None, list(map(split_heading, headings))):
            raise ValueError("this header differs from the first; make two files of them")

    def _headed(self, lines: NumberedLines) -> Sheet:
        sheet = Sheet(lines, _header)
        if not sheet.columns:
            raise ValueError(
                "no header names a time and a speed, a distance or pulses: write one such as "
                "time_s,speed_kmh, or add ?columns=time_s,speed_kmh to the link"
            )
        own = list(sheet.header)
        sheet.take_units()
        self._own_header = list(map(split_heading, own))
        for index, split in enumerate(self._own_header):
            if split and split[1]:
                sheet.header[index] = own[index]
        self._name_columns(sheet.header)
        return sheet

    def _named(self, lines: NumberedLines, headings: Sequence[str]) -> Sheet:
        def first_row(cells: list[str]) -> Columns | None:
            is_one = len(cells) >= len(headings) and _STARTS_A_NUMBER.match(cells[self._time_index])
            return {"width": len(cells)} if is_one else None

        self._name_columns(headings)
        sheet = Sheet(lines, None, first_row)
        if not sheet.columns:
            raise ValueError(f"no row has the {len(headings)} columns that the link names")
        sheet.header = [*headings, *[""] * (sheet.columns["width"] - len(headings))]
        return sheet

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

    def _values(self, cells: list[str]) -> dict[str, float]:
        """None of them for a row that has only other channels."""
        width = len(self._sheet.header)
        if any(cells[width:]) or len(cells) <= max(self._time_index, *self._columns):
            raise ValueError(f"expected {width} columns, found {len(cells)}")
        values = {
            column.field: self._number(cells, index) * column.size
            for index, column in self._columns.items()
            if cells[index].casefold() not in NO_VALUE
        }
        return values if values.keys() & MOTION else {}

    def _number(self, cells: list[str], index: int) -> float:
        text = self._sheet.number(cells, index)
        return _FLAGS[text.casefold()] if text.casefold() in _FLAGS else number(text)

    def _time(self, cells: list[str], last: float | None) -> float:
        if ":" not in (cell := cells[self._time_index]):
            return self._number(cells, self._time_index) * (self._time_size or 1)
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


def _header(cells: list[str]) -> Columns | None:
    named = (cell for cell in cells if cell[:1].isalpha())
    fields = {split[0]: 0 for cell in named if (split := split_heading(cell))}
    return fields if TIME in fields and fields.keys() & MOTION else None


def _names_a_clock(heading: str) -> bool:
    return bool(re.search(r"[(\[](.*:.*|utc|iso.*)[)\]]", heading, re.IGNORECASE))
