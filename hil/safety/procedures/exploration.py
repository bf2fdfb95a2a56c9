"""Every order of a case's inputs, at every instant around the deadline."""

import pickle
from collections import Counter
from functools import partial
from typing import NamedTuple

from etcs.component import CYCLE, Tick
from hil.safety.procedures.cases import Case, Input
from hil.safety.procedures.footplate import ENGINE, TRAIN, Footplate, Violation
from onboard.kernel.kernel import Kernel

_TIMER = Input("the kernel's timer fires", lambda train: train.give(Tick()))

Trace = tuple[tuple[int, str], ...]


class Counterexample(NamedTuple):
    broken: str
    seen: str
    at_us: int
    trace: Trace  # each input, with its time


class Exploration:
    def __init__(self, case: Case, kernel: type[Kernel] = Kernel) -> None:
        self.case = case
        self.outcomes = Counter[str]()  # of the orders; one that breaks a property ends there
        self.counterexamples: dict[str, Counterexample] = {}  # by property, with the fewest inputs
        self._end = case.instants[-1] + CYCLE
        case.prepare(train := Footplate(kernel(ENGINE, TRAIN)))
        self._explore(train, [case.trigger, *case.inputs] if case.trigger else [*case.inputs], ())

    def _explore(self, train: Footplate, unused: list[Input], trace: Trace) -> None:
        if train.now == self._end:
            self.outcomes[train.witness.outcome(train)] += 1
            return
        *others, last = self._moves(train, unused)
        saved = train.saved() if others else b""
        for move in others:
            self._follow(pickle.loads(saved), move, unused, trace)
        self._follow(train, last, unused, trace)

    def _moves(self, train: Footplate, unused: list[Input]) -> list[Input]:
        """Time passes only once the timer has fired and the trigger has come."""
        moves = list(dict.fromkeys(unused))
        if train.kernel.due <= train.now:
            moves.append(_TIMER)
        elif self.case.trigger not in unused:
            then = next((each for each in self.case.instants if each > train.now), self._end)
            moves.append(Input("", partial(Footplate.pass_time, until=then)))
        return moves

    def _follow(self, train: Footplate, move: Input, unused: list[Input], trace: Trace) -> None:
        if move.text:
            trace = (*trace, (train.now, move.text))
        try:
            move.give(train)
        except Violation as violation:
            broken, seen = violation.args
            found = Counterexample(broken, seen, train.now, trace)
            known = self.counterexamples.get(broken, found)
            self.counterexamples[broken] = min(known, found, key=lambda each: len(each.trace))
            self.outcomes["at a fault"] += 1
            return
        rest = list(unused)
        if move in rest:
            rest.remove(move)
        self._explore(train, rest, trace)
