"""Mode by mode, whether a profile refines the standard (Bon, Collart-Dutilleul and Sun, 2013)."""

from collections.abc import Iterator
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from etcs.national_values import DEFAULT_VALUES
from etcs.terms import Level, Mode
from etcs.units import SECOND
from hil.safety.modes.predicates import name_of
from hil.safety.modes.table import Arc, kernel_table, listed
from hil.safety.rules.behaviour import Behaviour, State, levels_of, targets, unpreventable
from hil.safety.rules.profile import Acknowledge, NationalProfile, Procedure, Rule, Speed
from onboard.kernel.acknowledgements import T_ACK

_CEILINGS = {
    Mode.SH: "v_nvshunt",
    Mode.SR: "v_nvstff",
    Mode.OS: "v_nvonsight",
    Mode.LS: "v_nvlimsuperv",
    Mode.UN: "v_nvunfit",
}
_STANDING = (Mode.NP, Mode.SB, Mode.TR, Mode.SF)


class Verdict(StrEnum):
    REFINES = "refines"
    TRIVIAL = "trivial"
    FAILS = "fails"


class Counterexample(NamedTuple):
    mode: Mode
    cause: str
    level: Level | None
    way: list[Arc]  # from NP, under the profile


class ModeResult(NamedTuple):
    mode: Mode
    verdict: Verdict
    detail: str
    counterexamples: list[Counterexample]


class Refinement:
    def __init__(self, profile: NationalProfile) -> None:
        self._profile, self._table = profile, kernel_table()
        self._behaviour = Behaviour(self._table, profile)
        found = [*self._rules(), *self._reactions(), *self._traps()]
        self.modes = [self._result(mode, [c for c in found if c.mode is mode]) for mode in Mode]
        self.holds = not found

    @property
    def idle_rules(self) -> list[Rule]:
        """Those that forbid only what the standard lacks anyway, perhaps by a slip."""
        arcs = self._table.arcs
        rules = self._profile.rules
        return [r for r in rules if r.never and not any(r.never.matches(*a[:3]) for a in arcs)]

    def _result(self, mode: Mode, found: list[Counterexample]) -> ModeResult:
        if found:
            return ModeResult(mode, Verdict.FAILS, found[0].cause, found)
        if not self._behaviour.states(mode):
            return ModeResult(mode, Verdict.TRIVIAL, self._why_unused(mode), [])
        standard = {arc.target for arc in self._table.leaving(mode)}
        dropped = standard - {arc.target for arc in self._behaviour.leaving(mode)}
        detail = f"uses {len(standard - dropped)} of its {len(standard)} transitions"
        if dropped:
            detail += f"; none to {listed((each for each in Mode if each in dropped), 'or')}"
        return ModeResult(mode, Verdict.REFINES, detail if standard else "has no transitions", [])

    def _why_unused(self, mode: Mode) -> str:
        if mode in self._profile.modes_not_used:
            return "not used"
        return "never reached" if levels_of(mode, self._profile) else "its levels are not used"

    def _at(self, mode: Mode, cause: str, level: Level | None = None) -> Counterexample:
        states = [each for each in self._behaviour.states(mode) if level in (None, each.level)]
        if not states:
            return Counterexample(mode, cause, level, [])
        return Counterexample(mode, cause, states[0].level, self._behaviour.way_to(states[0]))

    def _rules(self) -> Iterator[Counterexample]:
        """What a rule lets happen must be something that the standard lets happen."""
        for rule in self._profile.rules:
            if rule.procedure:
                yield from self._procedure(rule, rule.procedure)
            elif rule.speed and self._behaviour.states(rule.speed.mode):
                yield from self._speed(rule, rule.speed)
            elif (asked := rule.acknowledge) and self._behaviour.states(Mode(asked.mode)):
                yield from self._acknowledgement(rule, asked)

    def _acknowledgement(self, rule: Rule, asked: Acknowledge) -> Iterator[Counterexample]:
        if asked.within_s * SECOND > T_ACK:
            limit = f"the on-board brakes after {T_ACK // SECOND} s"
            yield self._at(
                Mode(asked.mode), f"rule {rule} allows {asked.within_s:g} s, but {limit}"
            )

    def _speed(self, rule: Rule, speed: Speed) -> Iterator[Counterexample]:
        cause = f"rule {rule} allows {speed.max_kmh:g} km/h"
        if name := _CEILINGS.get(speed.mode):
            kmh = getattr(self._profile.national_values or DEFAULT_VALUES, name)
            if speed.max_kmh > kmh:
                limit = f"the on-board supervises {name.upper()}, {kmh} km/h"
                yield self._at(speed.mode, f"{cause}, but {limit}")
        elif speed.mode in _STANDING and speed.max_kmh:
            yield self._at(speed.mode, f"{cause}, but the on-board brakes any movement")

    def _procedure(self, rule: Rule, procedure: Procedure) -> Iterator[Counterexample]:
        """Follows it from every state that it may start in, up to the first step that cannot be."""
        first, graph = procedure.modes[0], self._behaviour.graph
        states = [s for s in self._behaviour.states(first) if procedure.level in (None, s.level)]
        if not states:
            where = f"{first} in level {procedure.level}" if procedure.level else first
            cause = f"rule {rule} starts in {where}, which this profile never reaches"
            yield Counterexample(first, cause, procedure.level, [])
            return
        ways = {state: self._behaviour.way_to(state) for state in states}
        for index, (source, target) in enumerate(pairwise(procedure.modes)):
            wanted = procedure.conditions[index] if procedure.conditions else None
            onward = {
                after: [*way, arc]
                for state, way in reversed(ways.items())
                for after in graph[state]
                for arc in reversed(graph.edges[state, after]["arcs"])
                if arc.target == target and wanted in (None, arc.condition)
            }
            if not onward:
                why = self._why_not(source, target, wanted, list(ways))
                state, way = next(iter(ways.items()))
                cause = f"rule {rule} goes from {source} to {target}, but {why}"
                yield Counterexample(source, cause, state.level, way)
                return
            ways = onward

    def _why_not(self, source: Mode, target: Mode, wanted: int | None, states: list[State]) -> str:
        conditions = self._table.conditions_of(source, target)
        if not conditions:
            return "the standard has no such transition"
        if wanted not in (None, *conditions):
            return f"the standard does so on condition {listed(conditions, 'or')}, not {wanted}"
        bars = [self._profile.bar(source, target, n) for n in conditions if wanted in (None, n)]
        if all(bars):
            return str(bars[0])
        levels = listed((level for level in Level if State(source, level) in states), "or")
        return f"from level {levels} the standard has no such step into a level that is used"

    def _reactions(self) -> Iterator[Counterexample]:
        """To stay in a mode that the standard must leave is behaviour that it lacks."""
        profile, forced = self._profile, unpreventable(self._profile)
        for arc in self._table.arcs:
            if arc.condition in forced and (bar := profile.bar(*arc[:3])):
                states = self._behaviour.states(Mode(arc.source))
                if state := next((s for s in states if targets(arc, s.level, profile)), None):
                    cause = (
                        f"on condition {arc.condition} ({name_of(arc.condition)}) the standard "
                        f"must go to {arc.target}, but {bar}"
                    )
                    yield self._at(state.mode, cause, state.level)

    def _traps(self) -> Iterator[Counterexample]:
        traps = self._behaviour.traps()
        for mode in Mode:
            caught = {s.level: trap for trap in traps for s in trap if s.mode is mode}
            if levels := [level for level in Level if level in caught]:
                others = {state.mode for state in caught[levels[0]]} - {mode}
                exits = [*(m for m in Mode if m in others), "power off", "failure", "isolation"]
                cause = f"in level {listed(levels, 'and')} it has no way out"
                cause += f" but {listed(exits, 'or')}" if mode is not Mode.NP else " but isolation"
                yield self._at(mode, cause, levels[0])
