"""The verdict on a layout's three properties."""

from collections.abc import Iterable
from enum import StrEnum
from itertools import chain

from hil.safety.routes.counterexample import as_scenario, shows_a_fault
from hil.safety.routes.induction import induce
from hil.safety.routes.search import Counterexample, Search, search
from hil.scenario.model import Scenario
from trackside.interlocking.hazards import Hazard, Property, hazards
from trackside.interlocking.rules import RouteLogic
from trackside.interlocking.table import ControlTable
from trackside.line import Line

_MOST_ROUTES_SEARCHED = 12  # unless a search is asked for
_MOST_SUSPECTS = 50
_MOST_STATES_OF_A_SUSPECT = 20_000


class Verdict(StrEnum):
    PROVED = "proved"
    VIOLATED = "violated"  # a run has shown it
    NOT_PROVED = "not proved"


class Proof:
    def __init__(self, line: Line) -> None:
        self._line = line
        self.logic = RouteLogic(ControlTable(line))
        self._hazards = hazards(self.logic)
        self.verdicts = dict.fromkeys(Property, Verdict.NOT_PROVED)
        self.account: list[str] = []  # what each method did
        self.search: Search | None = None  # one that is complete
        self.counterexample: tuple[Counterexample, Scenario] | None = None

    @property
    def holds(self) -> bool:
        return all(verdict is Verdict.PROVED for verdict in self.verdicts.values())

    def attempt(self, method: str | None, most_states: int) -> None:
        """With no method, a small layout is searched, and induction takes over if that fails."""
        is_small = len(self.logic.table.routes) <= _MOST_ROUTES_SEARCHED
        if method == "search" or (is_small and not method):
            self._by_search(most_states)
        if method != "search" and not self.holds:
            self._by_induction()

    def _by_search(self, most_states: int) -> None:
        result = search(self.logic, self._hazards, most_states)
        if result.is_complete:
            self.search, self.verdicts = result, dict.fromkeys(Property, Verdict.PROVED)
            told = f"all {result.states:,} states, each under every combination of inputs"
        elif result.counterexample:
            told = f"it stopped at a hazard, after {result.states:,} states"
        else:
            told = f"it was cut short at {most_states:,} states, and proves nothing"
        self.account.append(f"Exhaustive search: {told}.")
        if found := result.counterexample:
            routes = self._routes_in(found.hazard)
            akin = [each for each in self._hazards if self._routes_in(each) == routes]
            self._show(found.hazard, chain([found], map(self._pursue, akin[:_MOST_SUSPECTS])))

    def _by_induction(self) -> None:
        clauses, steps, unproved = induce(self.logic, self._hazards)
        for each in set(Property) - {hazard.breaks for hazard in unproved}:
            self.verdicts[each] = Verdict.PROVED
        told = f"none of the {steps:,} steps leads to a hazard"
        if unproved:
            told = (
                f"it failed for {len(unproved):,} of {clauses:,} clauses, and proves none of those"
            )
        self.account.append(f"Induction with z3: {told}.")
        if unproved and not self.counterexample:
            self._show(unproved[0], map(self._pursue, unproved[:_MOST_SUSPECTS]))

    def _routes_in(self, hazard: Hazard) -> set[str]:
        return {variable.subject for variable in hazard.condition} & self.logic.table.routes.keys()

    def _pursue(self, hazard: Hazard) -> Counterexample | None:
        """With the rules of the hazard's own routes and points."""
        subjects = {variable.subject for variable in hazard.condition}
        for route in (self.logic.table.routes[name] for name in self._routes_in(hazard)):
            subjects.update(setting.points for setting in route.points + route.flank)
        rules = [rule for rule in self.logic.rules if rule.subject in subjects]
        return search(self.logic, [hazard], _MOST_STATES_OF_A_SUSPECT, rules).counterexample

    def _show(self, suspected: Hazard, candidates: Iterable[Counterexample | None]) -> None:
        """The rules allow orders of steps that no timing gives, so only a run counts."""
        for found in filter(None, candidates):
            scenario = as_scenario(self._line, self.logic, found)
            if shows_a_fault(scenario, found.hazard):
                self.counterexample = found, scenario
                self.verdicts[found.hazard.breaks] = Verdict.VIOLATED
                return
        self.account.append(
            f"It is possible that {suspected.text}, but no run was found to show it."
        )
