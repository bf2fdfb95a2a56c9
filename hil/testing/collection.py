"""Scenario files as pytest items, and the verdict on a test that uses the fixture."""

import warnings
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from hil.testing.bench import Bench
    from hil.testing.cases import Setup


class ScenarioFile(pytest.File):
    """It is loaded only when it runs, so that a bad file does not keep the others from running."""

    def __init__(self, *, get_setup: Callable[[], "Setup"], **keys: Any) -> None:
        super().__init__(**keys)
        self.get_setup = get_setup

    def collect(self) -> Iterator[pytest.Item]:
        yield _ScenarioItem.from_parent(self, name=self.path.stem)


class _ScenarioItem(pytest.Item):
    def runtest(self) -> None:
        from hil.testing.cases import run_case

        assert isinstance(self.parent, ScenarioFile)
        result = run_case(as_typed(self.path), self.parent.get_setup())
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=1)
        if result.status == "skipped":
            raise pytest.skip.Exception(result.text, _use_item_location=True)
        if result.status != "passed":
            pytest.fail(result.explanation, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"scenario {self.path.name}"


def as_typed(path: Path) -> Path:
    """From the working directory, if it lies below."""
    here = Path.cwd()
    return path.relative_to(here) if path.is_relative_to(here) else path


class Verdict:
    """Hooks for the time of one test, so that a monitor fails the test and not its teardown."""

    def __init__(self, bench: "Bench") -> None:
        self._bench = bench

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self) -> Generator[None, None, None]:
        __tracebackhide__ = True
        yield
        if failures := self._bench._conclude():
            pytest.fail(failures, pytrace=False)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if report.failed and (kept := self._bench._keep()):
            if add_section := getattr(report.longrepr, "addsection", None):
                add_section("etcs-hil", kept)
            else:
                report.sections.append(("etcs-hil", kept))
        return report
