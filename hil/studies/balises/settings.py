"""What a balise study's file holds. docs/studies.md explains each key."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from msgspec import Meta, structs

from etcs.terms import Level
from hil.scenario.gnss_checks import GnssChecks, with_patterns_laid
from hil.scenario.line_checks import check_line
from hil.scenario.measured_levels import measured
from hil.studies.files import Overlay, Source, Study, scenario_at
from trackside.features import SpeedStep
from trackside.gnss import ENVIRONMENTS, BalisePattern, Environment, Gnss
from trackside.line import BaliseGroup, Line
from trackside.places import Name

_Count = Annotated[int, Meta(ge=1, le=10_000)]
_Metres = Annotated[float, Meta(gt=0, le=100_000)]
_OF_A_PATTERN = "environment alert_limit_m physical virtual virtual_per_run spacing_m".split()
_MOST_GROUPS = 16_000
PHYSICAL_ERROR_M = BaliseGroup(0, 0).location_accuracy_m


class BaliseStudy(Study, frozen=True, kw_only=True):
    study: Literal["balises"] = "balises"
    risk: Annotated[float, Meta(ge=1e-20, le=0.5)] = 1e-5
    max_error_m: _Metres = 105
    odometry_percent: Annotated[float, Meta(ge=0.1, le=50)] = 5
    sampling: Literal["importance", "plain", "emulator"] = "importance"
    line: Line | None = None
    scenario: Any = None
    environment: Environment | Name | None = None
    alert_limit_m: Annotated[float, Meta(gt=0, le=1000)] | None = None
    physical: Annotated[int, Meta(ge=0, le=10_000)] = 1
    virtual: _Count = 9
    virtual_per_run: _Count | None = None
    spacing_m: _Metres | None = None


class Question(NamedTuple):
    study: BaliseStudy
    line: Line | None  # None: the study's pattern

    @property
    def alert_limit_m(self) -> float:
        return self.line.gnss.alert_limit_m if self.line else self.study.alert_limit_m or math.inf

    @property
    def is_laid_out(self) -> bool:
        """Whether the places are given, and so can break the bound."""
        return bool(self.line or self.study.spacing_m)

    def laid(self, spacing_m: float) -> Line:
        """The line, or else the pattern at that spacing until a run's virtual groups are passed."""
        if self.line:
            return self.line
        study, groups = self.study, list[BaliseGroup]()
        pattern = BalisePattern(0, spacing_m, physical=study.physical, virtual=study.virtual)
        for number in range(_group_count(study)):
            is_virtual = pattern.is_virtual(number)
            groups.append(BaliseGroup(number + 1, number * spacing_m, virtual=is_virtual))
        if isinstance(study.environment, Environment):
            gnss = Gnss(self.alert_limit_m, "own", environments={"own": study.environment})
        else:
            gnss = Gnss(self.alert_limit_m, str(study.environment))
        length_m, speeds = len(groups) * spacing_m, (SpeedStep(0, 160),)
        return Line(Level.L2, length_m, speeds, balise_groups=tuple(groups), gnss=gnss)


def _group_count(study: BaliseStudy) -> int:
    virtual = study.virtual_per_run or 0
    return virtual + math.ceil(virtual / study.virtual) * study.physical


def load_question(root: Source, flags: Mapping[tuple[str, ...], Source], name: str) -> Question:
    binder = Overlay(root, flags)
    study = binder.load(Path(), BaliseStudy)
    study = structs.replace(study, name=study.name or name, max_error_m=round(study.max_error_m, 2))
    if study.sampling == "emulator" and not study.runs and not study.epsilon:
        binder.fail(("sampling",), "the emulator needs a number of runs, or epsilon")
    if ("scenario",) in binder.sources:
        if study.line:
            binder.fail(("scenario",), "give either a line or a scenario")
        line = scenario_at(binder.sources["scenario",], {}).line
    elif study.line:
        check_line(binder, line := with_patterns_laid(binder, study.line))
    else:
        if isinstance(study.environment, Environment):
            environment = measured(binder, ("environment",), study.environment)
            study = structs.replace(study, environment=environment)
        _check_pattern(binder, study)
        return Question(study, None)
    for key in _OF_A_PATTERN:
        if (key,) in binder.sources:
            binder.fail((key,), f"{key} goes with a pattern; a line has its own groups and gnss")
    if not line.balise_groups:
        binder.fail(("line" if study.line else "scenario",), "the line has no balise groups")
    return Question(study, line)


class _OwnEnvironment(GnssChecks):
    def check(self, environment: Environment) -> None:
        self._environment(("environment",), environment)


def _check_pattern(binder: Overlay, study: BaliseStudy) -> None:
    if study.environment is None:
        cause = "a study needs a line, a scenario or an environment (--mean and --std)"
        binder.fail((), cause)
    if isinstance(study.environment, Environment):
        _OwnEnvironment(binder, Line(Level.L2, 1, ())).check(study.environment)
    elif study.environment not in ENVIRONMENTS:
        cause = f"there is no environment {study.environment}; there are: {', '.join(ENVIRONMENTS)}"
        binder.fail(("environment",), cause)
    if study.virtual_per_run is None:
        cause = "the risk of a run depends on its length: give virtual_per_run (--virtual-per-run)"
        binder.fail((), cause)
    if _group_count(study) > _MOST_GROUPS:
        binder.fail(("virtual_per_run",), f"a run may pass at most {_MOST_GROUPS:,} groups")
