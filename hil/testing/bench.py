"""The `etcs_hil` fixture. docs/testing.md describes the public names, which stay stable."""

import os
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pytest
from msgspec import structs

from hil.record.folder import RECORD
from hil.record.outcome import Outcome
from hil.runtime.steering import UnfitRig
from hil.scenario.loading import load_scenario
from hil.testing.cases import Setup, rig_failure, told
from hil.testing.collection import as_typed
from hil.testing.given import Given
from hil.testing.run import AsyncRun, Run, plainly
from hil.testing.session import Session

__tracebackhide__ = True
Source = str | os.PathLike[str] | Mapping[str, Any]


class Bench:
    def __init__(self, setup: Setup, folder: Path, test: str) -> None:
        self._setup, self._folder, self._test = setup, folder, test
        self._scratch = TemporaryDirectory(ignore_cleanup_errors=True)
        self._runs: list[Run] = []

    def start(self, scenario: Source, *, seed: int | None = None) -> Run:
        """From a file, counted from the test's folder, or from a mapping with a file's keys."""
        run = self._launch(scenario, seed)
        run._begin()
        return run

    async def start_async(self, scenario: Source, *, seed: int | None = None) -> AsyncRun:
        run = self._launch(scenario, seed)
        await (awaited := AsyncRun(run))._aside(run._begin)
        return awaited

    @plainly
    def _launch(self, source: Source, seed: int | None) -> Run:
        if isinstance(source, Mapping):
            given = Given({"format": 1, "name": self._test, **source}, "start()")
            scenario = load_scenario(self._folder / "-", given)
        else:
            scenario = load_scenario(as_typed(self._folder / source))
        if seed is not None:
            scenario = structs.replace(scenario, seed=seed)
        try:
            rig = self._setup.rig_for(scenario)
        except UnfitRig as error:
            pytest.skip(str(error))
        if self._runs:  # a rig serves one at a time
            self._end(self._runs[-1], "the test started another run")
        record = Path(self._scratch.name, f"{len(self._runs)}-{RECORD}")
        self._runs.append(Run(Session(scenario, rig, record)))
        return self._runs[-1]

    @staticmethod
    def _end(run: Run, reason: str) -> Outcome:
        outcome = run._session.end(reason)
        outcome.allow_for_a_test(run._session.steering.taken)
        return outcome

    def _conclude(self) -> str:
        """What has failed, although the test's own code has not."""
        failures = []
        for run in self._runs:
            outcome = self._end(run, "the test ended")
            own = (
                each.finding(is_complete=True, ending="The test ended") for each in run._standing
            )
            failures += [rig_failure(outcome), told([*own, *outcome.findings])]
            for warning in outcome.warnings:
                warnings.warn(warning, stacklevel=1)
        return "\n".join(filter(None, failures))

    def _keep(self) -> str:
        kept = []
        for run in self._runs:
            with suppress(Exception):  # a run that broke down has failed the test already
                outcome = self._end(run, "the test failed")
                kept.append(self._setup.keep(self._test, run._session.record, outcome))
        self._runs.clear()
        return "\n".join(kept)

    def _close(self) -> None:
        with self._scratch:
            for run in self._runs:
                self._end(run, "the test ended")
