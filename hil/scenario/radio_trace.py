"""A measured radio trace, as a logger or a spreadsheet saves it."""

import re
from collections.abc import Iterator
from pathlib import Path

import msgspec
from msgspec import inspect

from hil.scenario import scalars
from hil.scenario.sheet import NO_VALUE, Columns, Sheet, words
from hil.scenario.text import opened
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
_ADVICE = "save the numbers without thousands separators, or with other than three decimals"
_NUMBER, _FLAG = inspect.FloatType(), inspect.BoolType()
_KINDS: dict[str, list[inspect.Type]] = {"coverage": [_FLAG], "loss": [_NUMBER, _FLAG]}
_NO_HEADER = (
    "a line must name the columns: time_s or position_m, and any of delay_ms, loss and coverage"
)


def read_trace(path: Path) -> tuple[TraceRow, ...]:
    """A trace over time starts with the run, whatever its first row's time is."""
    with opened(path) as lines:
        rows = list(_rows(Sheet(lines, _header)))
    return tuple(sorted(rows, key=lambda row: row.position_m or 0))


def _header(cells: list[str]) -> Columns | None:
    names = enumerate(map(_name, cells))
    found = {name: i for i, name in names if name in _COLUMNS or _NEEDS_A_UNIT.fullmatch(name)}
    return found if len(found) > 1 else None


def _name(heading: str) -> str:
    return "_".join(words(heading))


def _rows(sheet: Sheet) -> Iterator[TraceRow]:
    if not sheet.columns:
        raise ValueError(_NO_HEADER)
    sheet.take_units()
    columns = _columns(sheet.header)
    indexes = [index for index, _ in columns.values()]
    sheet.find_decimal_mark(indexes, _ADVICE, trusts_semicolons=True)
    axis = next(key for key in _AXES if key in columns)
    first = last = None
    for cells in sheet.rows(MOST_TRACE_ROWS):
        values = {
            key: _value(key, sheet.number(cells, index), size)
            for key, (index, size) in columns.items()
            if index < len(cells) and cells[index].casefold() not in NO_VALUE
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
        name = _name(heading)
        if name not in _COLUMNS and (bare := _name(heading.rpartition(" [")[0])) in _COLUMNS:
            if _COLUMNS[bare][0] not in _KINDS:
                raise ValueError(f"the column {heading[:40]!r} has two units")
            name = bare  # a flag or a share, whatever stands under it
        if name in _COLUMNS:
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


def _value(key: str, cell: str, size: float) -> float:
    text = cell
    if key == "loss" and cell.endswith("%"):  # as a spreadsheet shows a share
        text, size = cell[:-1].replace(",", "."), 1e-2
    text = re.sub(r"^([01])\.0*$", r"\1", text)  # a flag that was saved as a number
    for kind in _KINDS.get(key, [_NUMBER]):
        try:
            value = scalars.read(text, kind)
        except scalars.Mismatch:
            continue
        return bool(value) if key == "coverage" else float(value * size)
    wanted = "1 or 0" if key == "coverage" else "a number"
    raise ValueError(f"{key} must be {wanted}, not {cell[:40]!r}")
