"""What a study found: as text, as a page, as CSV files and as a stored result."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from hil.errors import InputError
from hil.pages import template
from hil.record.sheets import Row as Row
from hil.record.sheets import write_csv
from hil.studies.files import Study
from hil.studies.journal import JOURNAL
from hil.studies.statistics import Estimate
from hil.studies.workers import version

RESULT, PAGE, CHART, TABLE = "study.json", "study.html", "study.svg", "study.csv"
_RESULT_FORMAT = 1


class Table(NamedTuple):
    """For people to read. The first row holds the headings."""

    title: str
    rows: Sequence[Sequence[str]]
    is_printed: bool = True

    def __str__(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in self.rows)
        return "\n  ".join([self.title, *lines])


@dataclass
class Findings:
    study: Study
    kind: str
    figures: dict[str, Any] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    files: dict[str, list[Row]] = field(default_factory=dict)
    chart: str = ""
    failure: str = ""

    @property
    def confidence(self) -> str:
        return f"{100 - 100 * self.study.alpha:.12g} %"

    def stored(self) -> str:
        study = self.study
        result = {
            "format": _RESULT_FORMAT,
            "study": self.kind,
            "version": version(),
            "name": study.name,
            "seed": study.seed,
            "alpha": study.alpha,
            "passed": not self.failure,
            **self.figures,
            "notes": [*self.notes, self.failure] if self.failure else self.notes,
        }
        return msgspec.json.format(msgspec.json.encode(result), indent=2).decode()

    def __str__(self) -> str:
        title = f"{self.study.name} (intervals at {self.confidence} confidence)"
        tables = (str(table) for table in self.tables if table.is_printed)
        closing = [f"note: {note}" for note in self.notes]
        closing += [f"FAIL: {self.failure}"] if self.failure else []
        return "\n\n".join(filter(None, [title, *tables, "\n".join(closing)]))

    def write(self, folder: Path) -> None:
        page = template("hil.studies", PAGE).render(findings=self, version=version())
        for name, text in ((RESULT, self.stored() + "\n"), (PAGE, page), (CHART, self.chart)):
            (folder / name).write_text(text, encoding="utf-8")
        for name, rows in self.files.items():
            write_csv(folder / name, rows)


def folder_for(wanted: Path | None, name: str, fingerprint: str) -> Path:
    """The same study comes to the same folder, so that the same command resumes it."""
    stem = re.sub(r"\W+", "-", name.lower())[:50].strip("-") or "study"
    folder = wanted or Path("runs", f"{stem}-{fingerprint[:8]}")
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / JOURNAL).exists():
        for file in (RESULT, PAGE, CHART, TABLE, "runs.csv", "curve.csv", "gaps.csv"):
            if (folder / file).exists():
                raise InputError(f"{folder / file} is in the way; choose another --out")
    return folder


def number(value: float, decimals: int | None = None) -> str:
    """To three digits, unless told otherwise."""
    if decimals is not None or 999.5 <= abs(value) < 1e7:
        return f"{round(value, decimals or 0) + 0.0:,.{decimals or 0}f}"
    if value and not 0.01 <= abs(value) < 1e7:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.2e}")
    return f"{value:.3g}"


def brief(value: float) -> str:
    """For a figure that was given, or is round."""
    return re.sub(r"\.?0+e", "e", number(value))


def worded(estimate: Estimate, unit: str = "", decimals: int | None = None) -> str:
    value, low, high = (
        None if each is None or not math.isfinite(each) else number(each, decimals)
        for each in (estimate.value, estimate.low, estimate.high)
    )
    if value is None:
        bound = f"< {high}" if high else f"> {low}" if low else None
        return f"{bound} {unit}".rstrip() if bound else "no data"
    interval = f"{low} to {high}"
    if not (low and high):
        interval = f"at least {low}" if low else f"at most {high}" if high else "no interval"
    return f"{value} {unit}".rstrip() + f" ({interval})"


def method_of(estimate: Estimate) -> str:
    events = "" if estimate.events is None else f"{estimate.events:,} in "
    return f"{estimate.method}; {events}{estimate.runs:,} run{'s' * (estimate.runs != 1)}"
