"""A measured radio trace, as a logger or a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import msgspec
from msgspec import inspect

from hil.errors import InputError
from hil.scenario import scalars
from hil.scenario.text import read_text
from hil.world.radio.settings import MOST_TRACE_ROWS, TraceRow

_AXES = ("time_s", "position_m")
# Each heading, with the key that it gives and the size of its unit in that key's.
_COLUMNS = {
    "time_s": ("time_s", 1),
    "time_ms": ("time_s", 1e-3),
    "position_m": ("position_m", 1),
    "position_km": ("position_m", 1e3),
    "delay_ms": ("delay_ms", 1),
    "delay_s": ("delay_ms", 1e3),
    "loss": ("loss", 1),
    "lost": ("loss", 1),
    "loss_percent": ("loss", 1e-2),
    "coverage": ("coverage", 1),
}
_NEEDS_A_UNIT = re.compile(r"(time|position|delay)(_[a-z]{1,4})?")
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")  # not a spreadsheet's #DIV/0!
_HEADER_WITHIN = 20
_NO_VALUE = ("", "nan", "n/a", "na", "#n/a", "-")
_NUMBER, _FLAG = inspect.FloatType(), inspect.BoolType()
_KINDS: dict[str, list[inspect.Type]] = {"coverage": [_FLAG], "loss": [_NUMBER, _FLAG]}
_NO_HEADER = (
    "a line must name the columns: time_s or position_m, and any of delay_ms, loss and coverage"
)


def read_trace(path: Path) -> tuple[TraceRow, ...]:
    """A trace over time starts with the run, whatever its first row's time is."""
    lines = _Lines(read_text(path))
    try:
        rows = list(_rows(lines))
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}:{max(lines.number, 1)}: {error}") from None
    return tuple(sorted(rows, key=lambda row: row.position_m or 0))


class _Lines:
    """Without the empty ones and the comments."""

    def __init__(self, text: str) -> None:
        self.number = 0
        self._lines = enumerate(io.StringIO(text, newline=None), 1)

    def __iter__(self) -> Iterator[str]:
        for self.number, line in self._lines:  # noqa: B020
            if line.strip(" \t\n,;") and not _COMMENT.match(line):
                yield line


def _header(lines: _Lines) -> tuple[str, list[str]]:
    """The delimiter and the headings. Titles above them are passed over."""
    for line in islice(lines, _HEADER_WITHIN):
        delimiter = max(",;\t", key=line.count)
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        names = [_name(cell) for cell in cells]
        if sum(name in _COLUMNS or bool(_NEEDS_A_UNIT.fullmatch(name)) for name in names) > 1:
            return delimiter, cells
    lines.number = 1
    raise ValueError(_NO_HEADER)


def _name(heading: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", heading.casefold().replace("%", " percent")))


def _rows(lines: _Lines) -> Iterator[TraceRow]:
    delimiter, headings = _header(lines)
    columns = _columns(headings)
    axis = next(key for key in _AXES if key in columns)
    first = last = None
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    for count, cells in enumerate(reader):
        if count == MOST_TRACE_ROWS:
            raise ValueError(f"more than the limit of {MOST_TRACE_ROWS:,} rows")
        if any(cell.strip() for cell in cells[len(headings) :]):
            raise ValueError(f"this row has {len(cells)} cells, and the header {len(headings)}")
        values = {
            key: _value(key, cells[index], size, has_decimal_comma=delimiter != ",")
            for key, (index, size) in columns.items()
            if index < len(cells) and cells[index].strip().casefold() not in _NO_VALUE
        }
        if axis not in values:
            raise ValueError(f"this row has no {axis}")
        first = values[axis] if first is None else first
        if axis == "time_s":
            if last is not None and values[axis] < last:
                raise ValueError("the time goes backward")
            last, values[axis] = values[axis], round(values[axis] - first, 6)
        try:
            yield msgspec.convert(values, TraceRow)
        except msgspec.ValidationError as error:
            key = str(error).rpartition("$.")[2].strip("`")
            raise ValueError(f"{key} must be {_range_of(key)}, not {values[key]:.10g}") from None
    if first is None:
        raise ValueError("the trace has no rows")


def _range_of(key: str) -> str:
    row = inspect.type_info(TraceRow)
    assert isinstance(row, inspect.StructType)
    kind = next(field.type for field in row.fields if field.name == key)
    return scalars.describe(kind.types[0] if isinstance(kind, inspect.UnionType) else kind)


def _columns(headings: list[str]) -> dict[str, tuple[int, float]]:
    """The index and the unit of each key. Columns that mean nothing here are passed over."""
    columns: dict[str, tuple[int, float]] = {}
    for index, heading in enumerate(headings):
        if (name := _name(heading)) in _COLUMNS:
            key, size = _COLUMNS[name]
            if columns.setdefault(key, (index, size))[0] != index:
                raise ValueError(f"two columns give {key}")
        elif match := _NEEDS_A_UNIT.fullmatch(name):
            known = " or ".join(each for each in _COLUMNS if each.startswith(match[1]))
            raise ValueError(f"head the column {heading.strip()[:40]!r} with its unit, as {known}")
    if all(axis in columns for axis in _AXES):
        raise ValueError("a trace goes by time or by position: rename the other column")
    if not any(axis in columns for axis in _AXES):
        raise ValueError(_NO_HEADER)
    return columns


def _value(key: str, cell: str, size: float, *, has_decimal_comma: bool) -> float:
    text = cell.strip().replace(",", ".") if has_decimal_comma else cell.strip()
    text = re.sub(r"^([01])\.0*$", r"\1", text)  # a flag that was saved as a number
    for kind in _KINDS.get(key, [_NUMBER]):
        try:
            value = scalars.read(text, kind)
        except scalars.Mismatch:
            continue
        return bool(value) if key == "coverage" else float(value * size)
    wanted = "1 or 0" if key == "coverage" else "a number"
    raise ValueError(f"{key} must be {wanted}, not {cell.strip()[:40]!r}")
