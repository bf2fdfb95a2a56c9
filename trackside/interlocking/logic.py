"""Guarded rules over boolean variables: the form in which the interlocking is run and proved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum
from typing import NamedTuple


class Kind(StrEnum):
    # The phases of a route. It is in at most one.
    COMMANDED = "commanded"
    FORMED = "formed"
    OPEN = "open"
    CANCELLED = "cancelled"
    IN_USE = "in_use"
    LOCKED = "locked"  # a section of a route, or its overlap
    # Of points.
    REVERSE = "reverse"
    MOVING = "moving"
    # Inputs, which no rule writes.
    OCCUPIED = "occupied"
    UNDETECTED = "undetected"
    STUCK = "stuck"
    HELD = "held"  # a signal, at stop
    AUTHORISED = "authorised"  # a train may believe that it can pass the signal


PHASES = (Kind.COMMANDED, Kind.FORMED, Kind.OPEN, Kind.CANCELLED, Kind.IN_USE)
INPUTS = frozenset({Kind.OCCUPIED, Kind.UNDETECTED, Kind.STUCK, Kind.HELD, Kind.AUTHORISED})


class Variable(NamedTuple):
    kind: Kind
    subject: str
    part: int = 0

    @property
    def is_input(self) -> bool:
        return self.kind in INPUTS


Condition = Mapping[Variable, bool]  # a conjunction


class Action(StrEnum):
    COMMAND = "command"
    FORM = "form"
    OPEN = "open"
    GIVE_UP = "give_up"
    CANCEL = "cancel"
    FREE = "free"  # a cancelled route that no train approaches
    TIME_OUT = "time_out"
    ENTER = "enter"
    RELEASE = "release"
    FORCE = "force"  # the release of a section that no train has passed in order
    THROW = "throw"  # points, for a route
    MOVE = "move"  # points, on their own
    ARRIVE = "arrive"


class Trigger(Enum):
    ORDER = "order"
    AT_ONCE = "at once"
    TIMER = "timer"  # it runs while the guard holds, leaving the inputs aside
    STEADY = "steady"  # a timer that runs only while the whole guard holds


@dataclass(frozen=True, eq=False)
class Rule:
    """Every variable of the effect is in the guard, so a rule is one transition of a Petri net."""

    action: Action
    subject: str  # a route, or points
    guard: Condition
    effect: Condition
    trigger: Trigger = Trigger.AT_ONCE
    delay_s: float = 0
    detail: str = ""  # tells the rules of one action and subject apart
    reasons: Mapping[Variable, str] = field(default_factory=dict)  # for a refusal

    @property
    def is_timed(self) -> bool:
        return self.trigger in (Trigger.TIMER, Trigger.STEADY)

    @property
    def name(self) -> str:
        return " ".join(filter(None, (self.action, self.subject, self.detail)))


def both(first: Condition, second: Condition) -> Condition | None:
    """None when they contradict each other."""
    if any(first.get(variable, value) != value for variable, value in second.items()):
        return None
    return {**first, **second}


class Bits:
    """A state is an integer. A condition holds in it when `state & mask == value`."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self.of = {variable: 1 << number for number, variable in enumerate(variables)}
        self.inputs = sum(bit for variable, bit in self.of.items() if variable.is_input)

    def compile(self, condition: Condition) -> tuple[int, int]:
        mask = sum(self.of[variable] for variable in condition)
        return mask, sum(self.of[variable] for variable, value in condition.items() if value)
