"""CSV files for spreadsheets, in which a user's text stays text."""

import csv
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

_FORMULA = re.compile(r"\s*[=+@\t\r-]")
_MAY_START_A_CELL = re.compile(r"(?<=[;\t\r\n])(?=[=+@-])")  # where a locale parts cells by ;
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?")

Row = Mapping[str, object]


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    columns = list(dict.fromkeys(key for row in rows for key in row))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, columns))
        writer.writerows([_cell(row.get(key)) for key in columns] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.8g}"
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    return "'" * bool(_FORMULA.match(value)) + _MAY_START_A_CELL.sub("'", value)
