"""The clause marks on the tests, found by collecting the tests without running them."""

import contextlib
import io
from pathlib import Path
from typing import NamedTuple

import pytest


class ConformanceError(Exception):
    """The marks or the statements do not make a page."""


class Mark(NamedTuple):
    """A test function counts once, however many cases it has: those may depend on local data."""

    clause: str
    file: str
    test: str


class _Collector:
    def __init__(self) -> None:
        self.marks: set[Mark] = set()
        self.skipped: list[str] = []

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.skipped:
            self.skipped.append(report.nodeid)

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        file, test = item.nodeid.partition("[")[0].split("::", 1)
        for mark in item.iter_markers("clause"):
            self.marks.update(Mark(str(clause), file, test) for clause in mark.args)


def collect(root: Path) -> set[Mark]:
    collector = _Collector()
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = pytest.main(
            ["--collect-only", "-qq", "-p", "no:cacheprovider", str(root / "tests")], [collector]
        )
    if status != pytest.ExitCode.OK:
        raise ConformanceError(f"the tests cannot be collected:\n{output.getvalue()}")
    if collector.skipped:
        raise ConformanceError(f"marks are hidden by a skip of {', '.join(collector.skipped)}")
    return collector.marks
