"""Exhaustive search of the route rules, in every order.

The inputs may change at any moment, so they are left out of the state: a rule can fire, and a
hazard can arise, whenever the rest of its condition holds.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from trackside.interlocking.hazards import Hazard
from trackside.interlocking.logic import Bits, Condition, Rule
from trackside.interlocking.rules import RouteLogic


class Counterexample(NamedTuple):
    hazard: Hazard
    trace: list[Rule]


@dataclass
class Search:
    states: int
    markings: int  # the states, under every combination of inputs
    arcs: int  # between the markings, with the changes of inputs
    is_complete: bool
    counterexample: Counterexample | None = None


class _Matcher:
    """Finds the conditions that a state meets. Each is filed under a variable it needs set."""

    def __init__(self, bits: Bits, conditions: Collection[Condition]) -> None:
        self._filed = defaultdict[int, list[tuple[int, int, int]]](list)
        for number, condition in enumerate(conditions):
            mask, value = (each & ~bits.inputs for each in bits.compile(condition))
            first = next((bits.of[each] for each in condition if bits.of[each] & value), 0)
            self._filed[first].append((mask, value, number))
        self._keys = sum(self._filed)

    def met(self, state: int) -> list[int]:
        found, keys, key = [], state & self._keys, 0
        while True:
            found += [number for mask, value, number in self._filed[key] if state & mask == value]
            if not keys:
                return found
            key = keys & -keys
            keys ^= key


def search(
    logic: RouteLogic, hazards: list[Hazard], most_states: int, rules: list[Rule] | None = None
) -> Search:
    """Breadth first, up to the first hazard. With only some `rules`, it proves nothing."""
    rules = logic.rules if rules is None else rules
    bits = Bits(logic.variables)
    enabled = _Matcher(bits, [rule.guard for rule in rules])
    arisen = _Matcher(bits, [hazard.condition for hazard in hazards])
    effects = [(~mask, value) for mask, value in (bits.compile(rule.effect) for rule in rules)]
    queue = [bits.compile(logic.initial)[1]]
    reached_by = {queue[0]: -1}  # the number of the rule
    firings = [0] * len(rules)

    def trace(state: int) -> Iterator[Rule]:
        while (number := reached_by[state]) >= 0:
            yield (rule := rules[number])
            before = bits.compile({each: rule.guard[each] for each in rule.effect})[1]
            state = state & effects[number][0] | before

    counterexample, is_complete = None, False
    for state in queue:
        if met := arisen.met(state):
            counterexample = Counterexample(hazards[min(met)], list(trace(state))[::-1])
            break
        for number in enabled.met(state):
            firings[number] += 1
            keep, value = effects[number]
            if (after := state & keep | value) not in reached_by:
                reached_by[after] = number
                queue.append(after)
        if len(queue) > most_states:
            break
    else:
        is_complete = True
    inputs = bits.inputs.bit_count()
    free = (inputs - sum(each.is_input for each in rule.guard) for rule in rules)
    markings = len(queue) << inputs
    arcs = markings * inputs + sum(count << n for count, n in zip(firings, free, strict=True))
    return Search(len(queue), markings, arcs, is_complete, counterexample)
