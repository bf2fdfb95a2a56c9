"""Running each cause of each failure scenario against the fault-free run."""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import cache, partial
from typing import Any, NamedTuple

from hil.errors import InputError
from hil.safety.scola import fmea
from hil.safety.scola.bindings import Bindings
from hil.safety.scola.failures import FailureScenario, stored_cause
from hil.safety.scola.injection import Injection
from hil.safety.scola.observation import Observation, Verdict, observe
from hil.safety.scola.planning import Fault, NotInjectable, Planner
from hil.safety.scola.propagation import Cause
from hil.safety.scola.trial import Trial
from hil.studies.workers import in_order


class Case(NamedTuple):
    id: str
    row: FailureScenario
    causes: tuple[Cause, ...]

    def stored(self, seen: Observation) -> dict[str, Any]:
        causes = [stored_cause(cause) for cause in self.causes]
        return {**self.row.stored(), "id": self.id, "causes": causes, "observed": seen._asdict()}

    def tabled(self, seen: Observation) -> fmea.Row:
        times = {"struck_s": seen.struck_s, "delay_s": seen.delay_s}
        return {
            **fmea.row_of(self.row, [self.causes], self.id),
            "observed": [seen.effect],
            **{key: [] if time is None else [f"{time:.2f}"] for key, time in times.items()},
            "detail": seen.details,
        }

    def told(self, seen: Observation) -> str:
        causes = " and ".join(map(_described, self.causes))
        details = "".join(f"\n    {each}" for each in seen.details)
        return f"{self.id}  {causes}: {seen.effect.upper()}{details}"


def _described(cause: Cause) -> str:
    return f"{cause.step.name} {cause.mode} ({cause})"


def cases_of(rows: Iterable[FailureScenario], only: Iterable[str] = ()) -> list[Case]:
    """`only` names cases, such as F3.1, or whole rows."""
    cases = [
        Case(f"{row.id}.{number}", row, causes)
        for row in rows
        for number, causes in enumerate(row.causes, 1)
    ]
    wanted = {name.strip().upper() for name in only}
    if unknown := wanted - {name for case in cases for name in (case.id, case.row.id)}:
        span = f"; they go from {cases[0].id} to {cases[-1].id}" if cases else ""
        raise InputError(f"there is no row {min(unknown)!r} with these options{span}")
    return [case for case in cases if not wanted or wanted & {case.id, case.row.id}]


class Campaign:
    def __init__(self, bindings: Bindings) -> None:
        self._bindings = bindings
        self._planner = Planner(bindings)
        self._sent = pickle.dumps(bindings)
        self.reference = Trial(bindings, []).run()

    def __reduce__(self) -> tuple[Any, ...]:
        """A run cannot be sent to a worker, so each makes its own fault-free one."""
        return _in_a_worker, (self._sent,)

    def _injections(self, case: Case) -> list[Injection]:
        later = [step for step, _ in case.row.later_failures]
        return [
            Injection(self._planner.fault(cause, later), _described(cause)) for cause in case.causes
        ]

    def trial(self, case: Case) -> Trial:
        """Ready to run. Raises NotInjectable."""
        name = f"{self._bindings.scenario.name}, {case.id}"
        return Trial(self._bindings, self._injections(case), name)

    def observe(self, cases: Sequence[Case]) -> Iterator[Observation]:
        """In their order, on all cores. Cases that come to the same faults share a run."""
        plans: list[tuple[Fault, ...] | NotInjectable] = []
        jobs: dict[tuple[Fault, ...], partial[Observation]] = {}
        for case in cases:
            try:
                injections = self._injections(case)
            except NotInjectable as error:
                plans.append(error)
                continue
            plans.append(faults := tuple(each.fault for each in injections))
            jobs.setdefault(faults, partial(self._observed, injections))
        seen = {}
        with closing(in_order(list(jobs.values()))) as results:
            for plan in plans:
                if isinstance(plan, NotInjectable):
                    yield Observation(Verdict.NOT_INJECTED, [str(plan)])
                    continue
                if plan not in seen:
                    seen[plan] = next(results)
                yield seen[plan]

    def _observed(self, injections: list[Injection]) -> Observation:
        return observe(Trial(self._bindings, injections).run(), self.reference)


@cache
def _in_a_worker(bindings: bytes) -> Campaign:
    return Campaign(pickle.loads(bindings))
