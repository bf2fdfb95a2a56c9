"""The page, from the sections, the marks and the statements."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import yaml

from conformance.marks import ConformanceError, Mark

_FOLDER = Path(__file__).parent
_STATUSES = {
    "tested": "tests are marked with the section, a clause in it, or a section that holds it",
    "partial": "a part is left out, and the note says which",
    "missing": "not emulated, or shown by no test",
    "informative": "asks nothing of the on-board",
}
_INTRODUCTION = """\
# Conformance

Every section of SUBSET-026 v3.6.0 chapters 3 to 8, but for those that the standard has deleted.
This is a map of the tests, not a certificate: "tested" does not mean that each sentence of a
section has a test, and the SUBSET-076 sequences were not run.

`scripts/conformance` generates this page from the `clause` marks on the tests and from
`conformance/statements.yaml`. With `--check` it only says whether the page is stale.
"""


class Chapter(NamedTuple):
    heading: str
    titles: dict[str, str]  # by section


class Statement(NamedTuple):
    status: str
    note: str


def read_chapters() -> list[Chapter]:
    chapters = []
    for block in (_FOLDER / "sections.txt").read_text("utf-8").split("\n\n"):
        heading, *lines = block.splitlines()
        chapters.append(Chapter(heading, dict(line.split(" ", 1) for line in lines)))
    return chapters


def read_statements() -> dict[str, Statement]:
    """Everything is read as text, or section 4.10 would be the number 4.1."""
    try:
        document = yaml.load((_FOLDER / "statements.yaml").read_text("utf-8"), yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise ConformanceError(f"statements.yaml: {error}") from None
    statements: dict[str, Statement] = {}
    for status, notes in document.items():
        if status not in _STATUSES.keys() - {"tested"}:
            raise ConformanceError(f"statements.yaml: {status!r} is not a status to state")
        for section, note in (notes or {}).items():
            if section in statements or not (isinstance(note, str) and note):
                raise ConformanceError(f"statements.yaml: {section} needs one status and a note")
            statements[section] = Statement(status, " ".join(note.split()))
    return statements


def _counts_for(clause: str, section: str) -> bool:
    """A whole chapter is too much to claim. An item may follow the number, as in "3.5.3.7 d"."""
    number = re.fullmatch(r"((?:\d|A\.3)(?:\.\d+)+)( .+)?", clause)
    if not number:
        return False
    return all(a == b for a, b in zip(number[1].split("."), section.split("."), strict=False))


def _check(
    sections: Collection[str], marks: Collection[Mark], statements: Mapping[str, Statement]
) -> None:
    faults = [
        f"{mark.file}::{mark.test}: the mark {mark.clause!r} names no known section"
        for mark in sorted(marks)
        if not any(_counts_for(mark.clause, section) for section in sections)
    ]
    faults += (f"statements.yaml: {s} is not a section" for s in statements if s not in sections)
    if faults:
        raise ConformanceError("\n".join(faults))


def _links(tests: Collection[tuple[str, str]]) -> str:
    counts = Counter(file for file, _ in tests)
    return ", ".join(
        f"[{PurePosixPath(file).stem.removeprefix('test_')}](../{file}) {count}"
        for file, count in sorted(counts.items())
    )


def render(
    chapters: Collection[Chapter], marks: Collection[Mark], statements: Mapping[str, Statement]
) -> str:
    _check([section for chapter in chapters for section in chapter.titles], marks, statements)
    totals: Counter[str] = Counter()
    tables = []
    for heading, titles in chapters:
        tables += ["", f"## {heading}", "| section | subject | status | tests | note |"]
        tables.append("|---|---|---|---|---|")
        for section, title in titles.items():
            tests = {(mark.file, mark.test) for mark in marks if _counts_for(mark.clause, section)}
            unstated = Statement("tested", "") if tests else Statement("missing", "No test.")
            status, note = statements.get(section, unstated)
            totals[status] += 1
            is_gap = status in ("partial", "missing")
            shown = f"**{status}**" if is_gap else status
            links = _links(tests) if status in ("tested", "partial") else ""
            tables.append(f"| {section} | {title} | {shown} | {links} | {note} |")
    summary = [f"| {status} | {totals[status]} | {text} |" for status, text in _STATUSES.items()]
    head = [_INTRODUCTION, "| status | sections | meaning |", "|---|---|---|"]
    return "\n".join([*head, *summary, *tables, ""])
