"""Measured protection levels, as a receiver's logger or a spreadsheet saves them."""

from pathlib import Path

from msgspec import inspect, structs

from hil.scenario import scalars
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.sheet import NO_VALUE, Columns, Sheet, words
from hil.scenario.text import opened
from trackside.gnss import Environment, ProtectionLevel
from trackside.line import Line

_COLUMN, _BARE = "protection_level_m", "protection_level"
_MOST_ROWS = 1_000_000
_LEVEL = inspect.type_info(ProtectionLevel)


def with_measurements(binder: Binder, line: Line) -> Line:
    environments = {
        name: measured(binder, ("line", "gnss", "environments", name), environment)
        for name, environment in line.gnss.environments.items()
    }
    return structs.replace(line, gnss=structs.replace(line.gnss, environments=environments))


def measured(binder: Binder, path: KeyPath, environment: Environment) -> Environment:
    """With the values of its `measured_file`, if it names one, in `measured_m`."""
    if environment.measured_file is None:
        return environment
    path = (*path, "measured_file")
    if environment.normal or environment.log_normal or environment.measured_m:
        binder.fail(path, "measured_file takes the place of normal, log_normal and measured_m")
    levels = read_levels(binder.file_at(path, environment.measured_file))
    fixes = tuple(level for level in levels if level is not None)
    percent_with_fix = (100 - environment.no_fix_percent) * len(fixes) / len(levels)
    return structs.replace(
        environment, measured_m=fixes, measured_file=None, no_fix_percent=100 - percent_with_fix
    )


def read_levels(path: Path) -> list[float | None]:
    """None is no fix."""
    with opened(path) as lines:
        sheet, levels = Sheet(lines, _header), []
        if sheet.columns:
            sheet.take_units()
            index = sheet.columns[_COLUMN]
            if "_".join(words(heading := sheet.header[index])) != _COLUMN:
                raise ValueError(f"head the column {heading[:40]!r} with its unit, as {_COLUMN}")
            if list(map(words, sheet.header)).count(words(heading)) > 1:
                raise ValueError(f"two columns give {_COLUMN}")
            levels = [_level(sheet, cells, index) for cells in sheet.rows(_MOST_ROWS)]
        if not levels:
            raise ValueError(f"it needs a column headed {_COLUMN}, with values under it")
    return levels


def _header(cells: list[str]) -> Columns | None:
    """With all its columns, so that it outweighs a title. Its unit may be in the next row."""
    columns = {"_".join(words(cell)): index for index, cell in enumerate(cells) if cell}
    if len(columns) > 1 and _COLUMN not in columns and _BARE in columns:
        columns[_COLUMN] = columns.pop(_BARE)
    return columns if _COLUMN in columns else None


def _level(sheet: Sheet, cells: list[str], index: int) -> float | None:
    """A level never runs to thousands, so either mark is a decimal one."""
    if index >= len(cells):
        raise ValueError(f"this row has {len(cells)} cells, and the header {len(sheet.header)}")
    if (cell := sheet.bare(cells, index)).casefold() in NO_VALUE:
        return None
    try:
        return float(scalars.read(cell.replace(",", "."), _LEVEL))
    except scalars.Mismatch:
        raise ValueError(
            f"{_COLUMN} must be {scalars.describe(_LEVEL)}, not {cell[:40]!r}"
        ) from None
