"""Runs the route rules in time, and watches for hazards as it goes."""

from collections import defaultdict, deque
from collections.abc import Iterable

from etcs.units import NEVER, microseconds
from trackside.interlocking.hazards import Hazard, hazards
from trackside.interlocking.logic import Action, Bits, Condition, Rule, Trigger, Variable
from trackside.interlocking.rules import RouteLogic


class Machine:
    """`happened` collects the rules that fire and the hazards that arise, each hazard once."""

    def __init__(self, logic: RouteLogic) -> None:
        self.happened: list[Rule | Hazard] = []
        self._bits = bits = Bits(logic.variables)
        self._state = bits.compile(logic.initial)[1]
        self._guards = {rule: bits.compile(rule.guard) for rule in logic.rules}
        self._orders = defaultdict[tuple[Action, str], list[Rule]](list)
        self._readers = defaultdict[Variable, list[Rule]](list)
        for rule in logic.rules:
            if rule.trigger is Trigger.ORDER:
                self._orders[rule.action, rule.subject].append(rule)
            else:
                for variable in rule.guard:
                    self._readers[variable].append(rule)
        self._hazards = {hazard: bits.compile(hazard.condition) for hazard in hazards(logic)}
        self._watched = defaultdict[Variable | Rule, list[Hazard]](list)
        for hazard in self._hazards:
            for cause in [hazard.rule] if hazard.rule else hazard.condition:
                self._watched[cause].append(hazard)
        self._told: set[str] = set()
        self._timers: dict[Rule, int] = {}  # when each runs out, or ran out
        self._waiting: deque[Rule] = deque()
        self._now = 0

    def __getitem__(self, variable: Variable) -> bool:
        return bool(self._state & self._bits.of.get(variable, 0))

    def holds(self, condition: Condition) -> bool:
        return all(self[variable] == value for variable, value in condition.items())

    @property
    def due(self) -> int:
        return min((end for end in self._timers.values() if end > self._now), default=NEVER)

    def advance(self, now: int) -> None:
        while self.due <= now:
            self._now = self.due
            self._waiting += (rule for rule, end in self._timers.items() if end == self._now)
            self._settle()
        self._now = now

    def sense(self, inputs: Condition) -> None:
        """An input that no rule reads is passed over."""
        self._write({each: value for each, value in inputs.items() if each in self._bits.of})
        self._settle()

    def orders(self, action: Action, subject: str) -> list[Rule]:
        return self._orders[action, subject]

    def refusal(self, rule: Rule) -> str | None:
        if self._allows(*self._guards[rule]):
            return None
        return next(text for each, text in rule.reasons.items() if self[each] != rule.guard[each])

    def obey(self, rules: Iterable[Rule]) -> None:
        """Each in turn, if its guard holds."""
        for rule in rules:
            if self._allows(*self._guards[rule]):
                self._fire(rule)
                self._settle()

    def _allows(self, mask: int, value: int) -> bool:
        return self._state & mask == value

    def _settle(self) -> None:
        while self._waiting:
            rule = self._waiting.popleft()
            is_ripe = rule.trigger is Trigger.AT_ONCE or self._timers.get(rule, NEVER) <= self._now
            if is_ripe and self._allows(*self._guards[rule]):
                self._fire(rule)

    def _fire(self, rule: Rule) -> None:
        self._watch(rule)
        self.happened.append(rule)
        self._write(rule.effect)

    def _write(self, values: Condition) -> None:
        changed = [variable for variable, value in values.items() if self[variable] != value]
        for variable in changed:
            self._state ^= self._bits.of[variable]
        for variable in changed:
            self._watch(variable)
            for rule in self._readers[variable]:
                self._waiting.append(rule)
                if rule.is_timed:
                    self._time(rule)

    def _time(self, rule: Rule) -> None:
        ignored = self._bits.inputs if rule.trigger is Trigger.TIMER else 0
        mask, value = (each & ~ignored for each in self._guards[rule])
        if self._allows(mask, value):
            self._timers.setdefault(rule, self._now + microseconds(rule.delay_s))
        else:
            self._timers.pop(rule, None)

    def _watch(self, cause: Variable | Rule) -> None:
        for hazard in self._watched.get(cause, ()):
            if self._allows(*self._hazards[hazard]) and hazard.text not in self._told:
                self._told.add(hazard.text)
                self.happened.append(hazard)
