"""One scenario file as a test."""

import shutil
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from hil.errors import InputError
from hil.record import folder
from hil.record.entries import Ending
from hil.record.expectations import Finding
from hil.record.outcome import Outcome
from hil.runtime.execution import execute
from hil.runtime.steering import UnfitRig
from hil.safety.modes.coverage import coverage
from hil.safety.modes.table import Arc
from hil.scenario.loading import load_scenario
from hil.scenario.model import Scenario
from hil.scenario.rig import Rig, event_fault, load_rig

Status = Literal["passed", "failed", "error", "rig failed", "skipped"]


@dataclass(frozen=True)
class Setup:
    """Where tests run, and where their results are kept."""

    out: Path
    rig: Path | None = None
    realtime: bool = False

    def check(self) -> None:
        if self.rig:
            load_rig(self.rig)

    def rig_for(self, scenario: Scenario) -> Rig | None:
        rig = load_rig(self.rig, scenario) if self.rig else Rig() if self.realtime else None
        if cause := event_fault(scenario, rig):
            raise UnfitRig(cause)
        return rig

    def keep(self, name: str, record: Path, outcome: Outcome) -> str:
        """Moves the record to a new folder, with its report, and tells where they are."""
        try:
            kept = folder.named_after(name, self.out)
            shutil.move(record, kept / folder.RECORD)
            folder.finish(kept, outcome)
        except OSError as error:
            return f"{error.filename or self.out}: the results cannot be written: {error.strerror}"
        return f"Record: {kept / folder.RECORD}\nReport: {kept / folder.REPORT}"


@dataclass
class Result:
    path: Path
    name: str
    status: Status
    text: str = ""  # why it did not pass
    kept: str = ""  # where its results are
    wall_s: float = 0.0
    checks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    cells: Counter[tuple[str, str]] = field(default_factory=Counter)  # the mode transitions taken
    arcs: Counter[Arc] = field(default_factory=Counter)

    @property
    def explanation(self) -> str:
        return "\n".join(filter(None, (self.text, self.kept)))


def told(findings: Iterable[Finding]) -> str:
    """Those that have failed."""
    return "\n".join(
        f"{each.place}{': ' * bool(each.place)}{each.train}: expected {each.check}\n  {each.detail}"
        for each in findings
        if each.has_failed
    )


def rig_failure(outcome: Outcome) -> str:
    end = outcome.end
    return f"the rig failed at {end.t:.1f} s: {end.cause}" * (end.ending is Ending.RIG_FAILED)


def run_case(path: Path, setup: Setup, scratch: Path | None = None, keep: bool = False) -> Result:
    """Whatever goes wrong is this test's result. Its record is made in `scratch`."""
    result, began = Result(path, path.stem, "error"), time.monotonic()
    try:
        scenario = load_scenario(path)
        result.name = scenario.name
        rig = setup.rig_for(scenario)
        with tempfile.TemporaryDirectory(dir=scratch) as temporary:
            record = Path(temporary, folder.RECORD)
            _judge(result, outcome := execute(scenario, rig, record))
            with suppress(InputError):  # a rig that never started has no modes
                taken = coverage([record])
                result.cells, result.arcs = taken.cells, taken.arcs
            if keep or result.status != "passed":
                result.kept = setup.keep(path.stem, record, outcome)
    except UnfitRig as error:
        result.status, result.text = "skipped", str(error)
    except InputError as error:
        result.status, result.text = "error", str(error)
    except Exception as error:
        cause = f"{path}: the bench broke down: {error!r}\n{traceback.format_exc()}"
        result.status, result.text = "error", cause
    result.wall_s = time.monotonic() - began
    return result


def _judge(result: Result, outcome: Outcome) -> None:
    findings, broken = outcome.findings, rig_failure(outcome)
    result.text = "\n".join(filter(None, (broken, told(findings))))
    result.status = "rig failed" if broken else "failed" if result.text else "passed"
    result.checks, result.warnings = list(map(str, findings)), outcome.warnings
