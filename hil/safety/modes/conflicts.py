"""Conditions of equal priority, which the standard takes to exclude each other (4.6.1.5)."""

from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from functools import cache
from itertools import combinations
from typing import NamedTuple

from etcs.terms import Mode
from hil.safety.modes.facts import ACKNOWLEDGED, USUAL, Situation, on_board
from hil.safety.modes.predicates import Search, with_any_mode_profile
from hil.safety.modes.table import Arc, Table
from onboard.kernel.modes import switching
from onboard.kernel.modes.conditions import CONDITIONS, Predicate


class Verdict(StrEnum):
    TOGETHER = "together"
    OUTRANKED = "outranked"  # together, but found so only beside a condition of higher priority
    EXCLUSIVE = "exclusive"
    NOT_FOUND = "not_found"  # neither together nor exclusive


class Pair(NamedTuple):
    first: Arc
    second: Arc
    verdict: Verdict
    witness: Situation | None = None

    @property
    def inputs(self) -> int:
        """How many events and acknowledgements the witness has in its one cycle."""
        facts = (self.witness or {}).items()
        return sum(bool(v) for path, v in facts if path.startswith(("events.", ACKNOWLEDGED)))

    @property
    def kernel_takes(self) -> str | None:
        if self.witness is None or self.first.source not in Mode.__members__:
            return None
        ob = on_board(self.witness)
        ob.mode = Mode(self.first.source)
        switching.switch(ob)
        return ob.mode.value


def pairs(table: Table, modes: Iterable[str]) -> Iterator[Pair]:
    """Those that leave one of the modes for different modes."""
    for mode in modes:
        row = table.leaving(mode)
        for first, second in combinations(row, 2):
            if first.priority == second.priority and first.target != second.target:
                higher = tuple(arc.condition for arc in row if arc.priority < first.priority)
                yield Pair(first, second, *_judge(first.condition, second.condition, higher))


def _both(predicates: Mapping[int, Predicate], first: int, second: int) -> Predicate:
    return lambda ob: predicates[first](ob) and predicates[second](ob)


@cache
def _situations(first: int, second: int) -> list[Situation]:
    """The plainest first."""
    found = Search(_both(CONDITIONS, first, second))
    return sorted(found, key=lambda each: sum(v != USUAL[path] for path, v in each.items()))


@cache
def _is_exclusive(first: int, second: int) -> bool:
    for predicates in (CONDITIONS, with_any_mode_profile()):
        for order in ((first, second), (second, first)):
            search = Search(_both(predicates, *order))
            if search.first() is None and search.is_exhaustive:
                return True
    return False


@cache
def _judge(first: int, second: int, higher: tuple[int, ...]) -> tuple[Verdict, Situation | None]:
    if first not in CONDITIONS or second not in CONDITIONS:
        return Verdict.NOT_FOUND, None
    if not (situations := _situations(first, second)):
        return Verdict.EXCLUSIVE if _is_exclusive(first, second) else Verdict.NOT_FOUND, None
    rivals = [CONDITIONS[number] for number in higher if number in CONDITIONS]
    for situation in situations:
        rest = Search(lambda ob: not any(rival(ob) for rival in rivals), situation).first()
        if rest is not None:
            unusual = {path: value for path, value in rest.items() if value != USUAL[path]}
            return Verdict.TOGETHER, {**situation, **unusual}
    return Verdict.OUTRANKED, situations[0]
