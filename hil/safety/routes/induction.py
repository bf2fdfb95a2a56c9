"""Induction over the route rules, with z3.

The claim is that no hazard and no lemma's condition ever holds. What a step can break is dropped
from the claim, until the rest is inductive.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import z3

from hil.safety.routes.lemmas import lemmas
from trackside.interlocking.hazards import Hazard
from trackside.interlocking.logic import Condition, Variable, both
from trackside.interlocking.rules import RouteLogic


class Induction(NamedTuple):
    clauses: int
    steps: int
    unproved: list[Hazard]  # in the order that they were dropped


def induce(logic: RouteLogic, hazards: list[Hazard]) -> Induction:
    never = [*(hazard.condition for hazard in hazards), *(each for _, each in lemmas(logic))]
    steps: list[tuple[Condition, Condition]] = [(rule.guard, rule.effect) for rule in logic.rules]
    steps += [({each: not value}, {each: value}) for each, value in logic.input_changes()]
    claim = _Claim(logic.variables, never)
    dropped = [n for n, condition in enumerate(never) if both(logic.initial, condition)]
    while broken := claim.broken(steps, set(dropped)):
        dropped += broken
    return Induction(len(never), len(steps), [hazards[n] for n in dropped if n < len(hazards)])


class _Claim:
    def __init__(self, variables: list[Variable], never: list[Condition]) -> None:
        self._never = never
        self._literals = {}
        for number, variable in enumerate(variables):
            self._literals[variable, True] = symbol = z3.Bool(f"v{number}")
            self._literals[variable, False] = z3.Not(symbol)
        self._clauses = [z3.Not(self._formula(condition)) for condition in never]
        self._mentions = defaultdict(list)
        for number, condition in enumerate(never):
            for literal in condition.items():
                self._mentions[literal].append(number)

    def _formula(self, condition: Condition) -> Any:
        return z3.And([self._literals[literal] for literal in condition.items()])

    def broken(self, steps: list[tuple[Condition, Condition]], dropped: set[int]) -> list[int]:
        solver = z3.SolverFor("QF_FD")
        solver.add([clause for n, clause in enumerate(self._clauses) if n not in dropped])
        found = (n for step in steps for n in self._broken_by(solver, *step, dropped))
        return list(dict.fromkeys(found))

    def _broken_by(
        self, solver: Any, guard: Condition, effect: Condition, dropped: set[int]
    ) -> Iterator[int]:
        """Only a condition that the step writes a part of can come to hold by it."""
        for number in {n for literal in effect.items() for n in self._mentions[literal]} - dropped:
            if both(effect, self._never[number]):
                unwritten = (each for each in self._never[number].items() if each[0] not in effect)
                before = [self._literals[literal] for literal in (*guard.items(), *unwritten)]
                if solver.check(before) != z3.unsat:
                    yield number
