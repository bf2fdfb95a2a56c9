"""Runs the kernel's own conditions on every combination of the facts that they read."""

from collections.abc import Iterator, Mapping
from functools import cache
from types import FunctionType
from typing import Any

from etcs.terms import M_MAMODE, Level
from hil.safety.modes.facts import FACTS, LEVEL, Situation, on_board
from onboard.kernel.modes import conditions
from onboard.kernel.modes.conditions import CONDITIONS, Predicate
from onboard.kernel.state import OnBoard

_PARTS = frozenset(path.rpartition(".")[0] for path in FACTS)
_ABBREVIATIONS = ("etcs", "ntc", "sh", "sr")


class _Trial:
    """One run of a predicate. It notes each fact read, with the values that it might have had."""

    def __init__(self, situation: Situation) -> None:
        self.situation = situation
        self.read: dict[str, tuple[Any, ...]] = {}
        self.is_exact = True

    def choose(self, path: str, values: tuple[Any, ...]) -> Any:
        self.read.setdefault(path, values)
        return self.situation.get(path, values[0])

    def note(self, path: str) -> None:
        if fact := FACTS.get(path):
            self.choose(path, tuple(fact.words))
        if fact.is_sampled if fact else path not in _PARTS:
            self.is_exact = False


class _Watched:
    """A part of the kernel's state, which tells its trial what is read."""

    def __init__(self, real: Any, prefix: str, trial: _Trial) -> None:
        self._real, self._prefix, self.trial = real, prefix, trial

    def __getattr__(self, name: str) -> Any:
        path, derived = self._prefix + name, getattr(OnBoard, name, None)
        if not self._prefix and path not in FACTS and isinstance(derived, property):
            return derived.__get__(self)
        self.trial.note(path)
        value = getattr(self._real, name)
        is_part = path in _PARTS and value is not None
        return _Watched(value, f"{path}.", self.trial) if is_part else value

    def __contains__(self, event: Any) -> bool:
        self.trial.note(self._prefix + event.name)
        return event in self._real


class Search:
    """Iterates over the situations in which `goal` holds, each cut down to the facts read."""

    def __init__(self, goal: Predicate, given: Situation | None = None) -> None:
        self._goal, self._given = goal, given or {}
        self.is_exhaustive = True  # so far, nothing was read that has values beyond those tried

    def __iter__(self) -> Iterator[Situation]:
        waiting = [dict(self._given)]
        while waiting:
            trial = _Trial(situation := waiting.pop())
            watched: Any = _Watched(on_board(situation), "", trial)
            holds = self._goal(watched)
            self.is_exhaustive &= trial.is_exact
            others = []
            for path, (usual, *rest) in trial.read.items():
                if path not in situation:
                    others += [situation | {path: value} for value in reversed(rest)]
                    situation[path] = usual
            waiting += others
            if holds:
                yield {path: situation[path] for path in trial.read}

    def first(self) -> Situation | None:
        return next(iter(self), None)


def with_any_mode_profile() -> Mapping[int, Predicate]:
    """The same conditions, where the two questions put to the mode profile may get any answer.

    No profile and no position can then do what these do not.
    """
    names: dict[str, Any] = vars(conditions) | {
        "required_mode": lambda ob: ob.trial.choose("required", (None, *M_MAMODE)),
        "is_in_acknowledgement_area": lambda ob, mode: ob.trial.choose(
            f"near {mode}", (False, True)
        ),
    }
    for name, each in list(names.items()):
        if isinstance(each, FunctionType) and each.__module__ == conditions.__name__:
            names[name] = FunctionType(each.__code__, names)
    return {number: FunctionType(each.__code__, names) for number, each in CONDITIONS.items()}


@cache
def _situations(condition: int) -> list[Situation]:
    return list(Search(CONDITIONS[condition])) if condition in CONDITIONS else []


def necessary(condition: int) -> Situation:
    """The facts that are the same wherever it holds."""
    first, *others = _situations(condition) or [{}]
    shared = set(first.items()).intersection(*(each.items() for each in others))
    return {path: first[path] for path in FACTS if path in first and (path, first[path]) in shared}


def can_hold_in(condition: int, level: Level) -> bool:
    """For a level transition, `level` is the new one."""
    return any(each.get(LEVEL, level) == level for each in _situations(condition))


def driver_actions(condition: int) -> list[str]:
    facts = necessary(condition).items()
    return [action for path, value in facts if (action := FACTS[path].actions.get(value))]


def name_of(condition: int) -> str:
    predicate = CONDITIONS.get(condition)
    if predicate is None:
        return "not known to the kernel"
    words = predicate.__name__.split("_")
    return " ".join(word.upper() if word in _ABBREVIATIONS else word for word in words)
