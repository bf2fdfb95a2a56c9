"""Measured protection levels, as a receiver's logger or a spreadsheet saves them."""

import csv
import io
import re
from pathlib import Path

from msgspec import inspect, structs

from hil.errors import InputError
from hil.scenario import scalars
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.text import read_text
from trackside.gnss import Environment, ProtectionLevel
from trackside.line import Line

_COLUMN = "protection_level_m"
_NO_FIX = ("", "nan", "n/a", "na", "#n/a", "-")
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
    levels = _read(binder.file_at(path, environment.measured_file))
    fixes = tuple(level for level in levels if level is not None)
    percent_with_fix = (100 - environment.no_fix_percent) * len(fixes) / len(levels)
    return structs.replace(
        environment, measured_m=fixes, measured_file=None, no_fix_percent=100 - percent_with_fix
    )


def _read(path: Path) -> list[float | None]:
    """Whatever stands above the row that names the column is passed over."""
    levels: list[float | None] = []
    headings: list[str] = []
    delimiter = ";"
    for number, text in enumerate(io.StringIO(read_text(path), newline=None), 1):
        if not text.strip(" \t\n,;") or text.lstrip().startswith("#"):
            continue
        try:
            if _COLUMN in headings:
                levels.append(_level(_cells(text, delimiter), headings, delimiter))
            else:
                delimiter = max(";,\t", key=text.count)
                words = (re.findall(r"[^\W_]+", c.casefold()) for c in _cells(text, delimiter))
                headings = list(map("_".join, words))
        except (ValueError, csv.Error) as error:
            raise InputError(f"{path}:{number}: {error}") from None
    if not levels:
        raise InputError(f"{path}: it needs a column headed {_COLUMN}, with values under it")
    return levels


def _cells(text: str, delimiter: str) -> list[str]:
    return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True))


def _level(cells: list[str], headings: list[str], delimiter: str) -> float | None:
    index = headings.index(_COLUMN)
    if index >= len(cells) or any(cell.strip() for cell in cells[len(headings) :]):
        raise ValueError(f"this row has {len(cells)} cells, and the header {len(headings)}")
    cell = cells[index].strip()
    if cell.casefold() in _NO_FIX:
        return None
    try:
        return float(scalars.read(cell if delimiter == "," else cell.replace(",", "."), _LEVEL))
    except scalars.Mismatch:
        raise ValueError(
            f"{_COLUMN} must be {scalars.describe(_LEVEL)}, not {cell[:40]!r}"
        ) from None
