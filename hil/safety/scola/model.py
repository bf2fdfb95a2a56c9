"""A model with its names resolved: who does what, and in which order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import StrEnum
from typing import NamedTuple

from hil.errors import InputError


class Kind(StrEnum):
    SCENARIO = "scenario"
    ACTION = "action"
    TRANSFER = "transfer"
    TEST = "test"


class FailureMode(StrEnum):
    FAILS = "fails"
    WRONG_OUTPUT = "wrong_output"
    NOT_TRANSMITTED = "not_transmitted"
    CORRUPTED = "corrupted"
    WRONG_DECISION = "wrong_decision"

    @property
    def is_silent(self) -> bool:
        return self in (FailureMode.FAILS, FailureMode.NOT_TRANSMITTED)


MODES = {
    Kind.SCENARIO: (),
    Kind.ACTION: (FailureMode.FAILS, FailureMode.WRONG_OUTPUT),
    Kind.TRANSFER: (FailureMode.NOT_TRANSMITTED, FailureMode.CORRUPTED),
    Kind.TEST: (FailureMode.WRONG_DECISION,),
}


@dataclass(frozen=True)
class Actor:
    """An instance of a component, or a part of one."""

    name: str = field(compare=False)
    path: tuple[str, ...]  # in the architecture
    declared: tuple[str, ...]  # the path of the instance that it was reached from
    copy: int  # a block may have several instances of one component

    def contains(self, other: "Actor") -> bool:
        is_another_copy = self.declared == other.declared and self.copy != other.copy
        return other.path[: len(self.path)] == self.path and not is_another_copy

    def overlaps(self, other: "Actor") -> bool:
        return self.contains(other) or other.contains(self)


class Datum(NamedTuple):
    name: str
    is_safety: bool = False
    is_event: bool = False  # it has no last value to fall back on
    modes: tuple[FailureMode, ...] = MODES[Kind.TRANSFER]


@dataclass(eq=False)
class Step:
    """A scenario or an action."""

    name: str  # with as many of its parents' names as make it unique
    kind: Kind
    text: str
    level: int
    actors: tuple[Actor, ...] = ()  # who does it, or sends
    receivers: tuple[Actor, ...] = ()
    values: tuple[tuple[str, Datum], ...] = ()  # by port
    requirements: tuple[str, ...] = ()
    is_safety: bool = False
    members: list["Step"] = field(default_factory=list, repr=False)

    @property
    def everyone(self) -> tuple[Actor, ...]:
        return self.actors + self.receivers

    @property
    def who(self) -> str:
        sides = (", ".join(each.name for each in side) for side in (self.actors, self.receivers))
        return " -> ".join(filter(None, sides))

    @property
    def modes(self) -> list[FailureMode]:
        """Data can narrow those of a transfer."""
        if self.kind is not Kind.TRANSFER or not self.values:
            return list(MODES[self.kind])
        return [m for m in MODES[self.kind] if any(m in datum.modes for _, datum in self.values)]

    def family(self) -> Iterator["Step"]:
        yield self
        for member in self.members:
            yield from member.family()


@dataclass(frozen=True, eq=False)
class Sequence:
    parts: tuple["Flow", ...] = ()


@dataclass(frozen=True, eq=False)
class Parallel:
    parts: tuple["Flow", ...]


@dataclass(frozen=True, eq=False)
class Choice:
    parts: tuple["Flow", ...]
    test: Step | None = None


@dataclass(frozen=True, eq=False)
class Refinement:
    step: Step
    inner: "Flow"


Flow = Step | Sequence | Parallel | Choice | Refinement
NOTHING = Sequence()


def steps_of(flow: Flow) -> Iterator[Step]:
    """The atomic steps and the tests, in the order of the scripts."""
    if isinstance(flow, Step):
        yield flow
    elif isinstance(flow, Refinement):
        yield from steps_of(flow.inner)
    else:
        if isinstance(flow, Choice) and flow.test:
            yield flow.test
        for part in flow.parts:
            yield from steps_of(part)


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    by_folded = {each.lower(): each for each in known}
    if close := get_close_matches(name[:60].lower(), list(by_folded)[:500], n=1):
        return f"; did you mean '{by_folded[close[0]]}'?"
    return f"; there are: {', '.join(by_folded.values())}" if 0 < len(by_folded) <= 24 else ""


@dataclass
class Model:
    name: str
    scenarios: list[Step]  # the outermost
    flows: dict[Step, Flow]  # of those, and of each refined step
    instances: dict[str, Actor]
    warnings: list[str]

    @property
    def steps(self) -> dict[str, Step]:
        return {step.name: step for scenario in self.scenarios for step in scenario.family()}

    @property
    def marks_safety(self) -> bool:
        return any(step.is_safety for step in self.steps.values())

    def chosen(self, name: str | None) -> list[Step]:
        """That scenario, or all the outermost."""
        if name is None:
            return self.scenarios
        known = {step.name: step for step in self.flows}
        if name not in known:
            raise InputError(f"there is no scenario {name!r} with steps{suggestion(name, known)}")
        return [known[name]]
