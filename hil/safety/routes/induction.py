"""Induction over the route rules, with z3.

The claim is that no hazard and no lemma's condition ever holds. What a step can break is dropped
from the claim, until the rest is inductive.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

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
    """It goes to z3 as one SMT-LIB script, which is far quicker than a call for each question."""

    def __init__(self, variables: list[Variable], never: list[Condition]) -> None:
        self._never = never
        self._symbols = {variable: f"v{number}" for number, variable in enumerate(variables)}
        self._mentions = defaultdict(list)
        for number, condition in enumerate(never):
            for literal in condition.items():
                self._mentions[literal].append(number)

    def broken(self, steps: list[tuple[Condition, Condition]], dropped: set[int]) -> list[int]:
        kept = (each for number, each in enumerate(self._never) if number not in dropped)
        questions = [each for step in steps for each in self._ways_in(*step, dropped)]
        script = [
            "(set-logic QF_FD)",
            *(f"(declare-const {symbol} Bool)" for symbol in self._symbols.values()),
            *(f"(assert (not (and {self._literals(condition)})))" for condition in kept),
            *(f"(check-sat-assuming ({self._literals(before)}))" for _, before in questions),
        ]
        context = z3.Context()
        answers = z3.Z3_eval_smtlib2_string(context.ref(), "\n".join(script)).split()
        asked = zip(questions, answers, strict=True)
        return list(dict.fromkeys(number for (number, _), answer in asked if answer != "unsat"))

    def _ways_in(
        self, guard: Condition, effect: Condition, dropped: set[int]
    ) -> Iterator[tuple[int, Condition]]:
        """Each condition that the step touches, with the states from which it comes true."""
        for number in {n for literal in effect.items() for n in self._mentions[literal]} - dropped:
            condition = self._never[number]
            unwritten = {each: value for each, value in condition.items() if each not in effect}
            if both(effect, condition) and (before := both(guard, unwritten)):
                yield number, before

    def _literals(self, condition: Condition) -> str:
        symbols = ((self._symbols[each], value) for each, value in condition.items())
        return " ".join(symbol if value else f"(not {symbol})" for symbol, value in symbols)
