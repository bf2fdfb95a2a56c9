"""What a radio study's file holds. docs/studies.md explains each key."""

import math
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from msgspec import Meta, Struct, field, structs

from hil.errors import InputError
from hil.scenario.model import Scenario
from hil.scenario.rig import event_fault
from hil.scenario.scalars import folded
from hil.studies.files import Overlay, Source, Study, key_path, scenario_at, whole

LONGEST_CONTACT_S = 254  # that T_NVCONTACT can be
CONTACT_KEY = "line.national_values.T_NVCONTACT"
_MOST_POINTS = 1000


class Search(Struct, frozen=True):
    reactions_per_hour: Annotated[float, Meta(ge=1e-15, le=1000)]


class RadioStudy(Study, frozen=True, kw_only=True):
    study: Literal["radio"] = "radio"
    scenario: Any
    sweep: dict[str, Annotated[tuple[Any, ...], Meta(min_length=1)]] = field(default_factory=dict)
    search: Search | None = None
    rare_events: bool = False


class Point(NamedTuple):
    number: int
    values: dict[str, str]  # of the keys swept, as they were written
    scenario: Scenario

    def __str__(self) -> str:
        return ", ".join(f"{key} = {value}" for key, value in self.values.items())


class Sweep(NamedTuple):
    study: RadioStudy
    points: list[Point]

    def scenario_of(self, number: int | None, seed: int, contact_s: int | None) -> Scenario:
        count = len(self.points)
        if (number is None and count > 1) or (number or 1) > count:
            raise InputError(f"--point must name one of this study's points, from 1 to {count}")
        if self.study.search and contact_s is None:
            raise InputError("a search tries several values: give the run's with --t-nvcontact")
        point = self.points[(number or 1) - 1]
        scenario = point.scenario if contact_s is None else with_contact(point.scenario, contact_s)
        name = ", ".join(filter(None, (scenario.name, str(point))))
        return structs.replace(scenario, name=name, seed=seed)


def with_contact(scenario: Scenario, contact_s: int) -> Scenario:
    """With this T_NVCONTACT in every national area."""
    line, replace = scenario.line, structs.replace
    areas = tuple(
        replace(area, values=replace(area.values, t_nvcontact=contact_s))
        for area in line.national_areas
    )
    values = replace(line.national_values, t_nvcontact=contact_s)
    return replace(scenario, line=replace(line, national_values=values, national_areas=areas))


def load_sweep(path: Path, flags: Mapping[tuple[str, ...], Source]) -> Sweep:
    binder = Overlay(whole(path), flags)
    study = binder.load(path, RadioStudy)
    if (count := math.prod(map(len, study.sweep.values()))) > _MOST_POINTS:
        binder.fail(("sweep",), f"{count:,} points are more than the limit of {_MOST_POINTS:,}")
    for key in study.sweep:
        if key_path(key) == ("seed",):
            binder.fail(("sweep", "seed"), "each run has a seed of its own already")
        if study.search and key_path(key) == key_path(CONTACT_KEY):
            binder.fail(("search",), "T_NVCONTACT cannot be both swept and searched for")
    columns = [
        [binder.sources["sweep", folded(key), str(index)] for index in range(len(values))]
        for key, values in study.sweep.items()
    ]
    points = []
    for number, sources in enumerate(product(*columns), 1):
        changes = dict(zip(map(key_path, study.sweep), sources, strict=True))
        scenario = scenario_at(binder.sources["scenario",], changes)
        if cause := event_fault(scenario, None):
            binder.fail(("scenario",), cause)
        values = dict(zip(study.sweep, map(str, sources), strict=True))
        points.append(Point(number, values, scenario))
    return Sweep(structs.replace(study, name=study.name or path.stem), points)
