"""The failure scenarios of a model: each failure that a step's kind allows, alone and combined."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Any

from hil.errors import InputError
from hil.safety.scola.model import FailureMode, Kind, Model, Step, steps_of
from hil.safety.scola.propagation import Cause, Contents, Effect, Propagation, Result

MOST_COMBINATIONS = 50_000
_MOST_UNASKED = 20_000


@dataclass
class FailureScenario:
    id: str
    scenario: Step
    failures: list[tuple[Step, FailureMode]]  # the causes' own, and those that follow from them
    effects: dict[Step, Effect]
    results: list[Result]
    causes: list[tuple[Cause, ...]] = field(default_factory=list)  # any one of them leads to it

    @property
    def is_safety(self) -> bool:
        return any(step.is_safety for step in (*dict(self.failures), *self.effects))

    @property
    def first_failures(self) -> list[tuple[Step, FailureMode]]:
        return [(cause.step, cause.mode) for cause in self.causes[0]]

    @property
    def later_failures(self) -> list[tuple[Step, FailureMode]]:
        return [each for each in self.failures if each not in self.first_failures]

    def stored(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "scenario": self.scenario.name,
            "failures": [{"action": step.name, "mode": mode} for step, mode in self.failures],
            "causes": [[stored_cause(cause) for cause in each] for each in self.causes],
            "effects": [{"action": s.name, "effect": each} for s, each in self.effects.items()],
            "results": self.results,
            "safety_relevant": self.is_safety,
        }


def stored_cause(cause: Cause) -> dict[str, Any]:
    return {
        "action": cause.step.name,
        "mode": cause.mode,
        "interface" if cause.is_of_interface else "component": cause.origin,
        "lasting": cause.is_lasting,
    }


def _causes_of(step: Step) -> Iterator[Cause]:
    for mode in step.modes:
        is_transfer = step.kind is Kind.TRANSFER
        yield Cause(step, mode, None if is_transfer else next(iter(step.actors), None), False)
        if is_transfer:
            yield Cause(step, mode, None, True)
        for actor in step.everyone if mode.is_silent else step.actors:
            yield Cause(step, mode, actor, True)


def _count(sizes: list[int], order: int) -> int:
    """The ways to take one cause each from up to `order` steps."""
    ways = [1] + [0] * order
    for size in sizes:
        for taken in range(order, 0, -1):
            ways[taken] += ways[taken - 1] * size
    return sum(ways[1:])


def _causes_by_step(model: Model, scenario: Step) -> list[list[Cause]]:
    return [list(_causes_of(step)) for step in dict.fromkeys(steps_of(model.flows[scenario]))]


def usual_order(model: Model, scenario: str | None) -> int:
    """Pairs, unless they would take more than a few seconds."""
    sizes = (list(map(len, _causes_by_step(model, each))) for each in model.chosen(scenario))
    return 2 if sum(_count(each, 2) for each in sizes) <= _MOST_UNASKED else 1


def derive(
    model: Model, scenario: str | None = None, order: int = 1, *, safety_only: bool = False
) -> list[FailureScenario]:
    """Causes with the same consequences share a row. Neither option changes a row's number."""
    chosen = model.chosen(scenario)
    causes = {each: _causes_by_step(model, each) for each in chosen}
    total = sum(_count(list(map(len, by_step)), order) for by_step in causes.values())
    if total > MOST_COMBINATIONS:
        raise InputError(
            f"{total:,} combinations of failures are more than the limit of "
            f"{MOST_COMBINATIONS:,}; narrow --scenario or --order"
        )
    if safety_only and not model.marks_safety:
        raise InputError("--safety needs a model that marks a step, a requirement or a datum")
    rows: dict[object, FailureScenario] = {}
    contents = Contents()
    for size, each in product(range(1, order + 1), chosen):
        for by_step in combinations(filter(None, causes[each]), size):
            for together in product(*by_step):
                found = Propagation(model.flows[each], together, contents)
                if not found.is_possible:
                    continue
                failures = [(step, mode) for step, (mode, _) in found.failures.items()]
                first = tuple(cause.step for cause in together)
                key = first, tuple(failures), tuple(found.effects.items())
                row = FailureScenario(
                    f"F{len(rows) + 1}", each, failures, found.effects, found.results
                )
                rows.setdefault(key, row).causes.append(together)
    return [row for row in rows.values() if row.is_safety or not safety_only]


def unrefined(model: Model, scenario: str | None) -> list[Step]:
    """The scenarios that name neither steps nor components, and so have no kind of failure."""
    steps = (step for each in model.chosen(scenario) for step in steps_of(model.flows[each]))
    return list(dict.fromkeys(step for step in steps if step.kind is Kind.SCENARIO))
