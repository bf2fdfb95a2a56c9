"""Guarded transitions over variables with a few values each: a safe Petri net, and a B machine."""

import re
import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

Value = bool | str
Values = Mapping[str, Value]  # by variable; as a condition, a conjunction

BOOLEAN = (False, True)


class Transition(NamedTuple):
    """Every variable of the effect is in the guard too."""

    name: str
    guard: Values
    effect: Values


class Invariant(NamedTuple):
    text: str
    never: Values


class Model(NamedTuple):
    name: str
    variables: Mapping[str, Sequence[Value]]
    initial: Values
    transitions: Sequence[Transition]
    invariants: Sequence[Invariant] = ()


class Identifiers:
    """A different name of ASCII letters, digits and underscores for each key."""

    def __init__(self) -> None:
        self._given: dict[Hashable, str] = {}
        self._taken: set[str] = set()

    def of(self, key: Hashable, words: str) -> str:
        """`words` begins with a letter."""
        if key not in self._given:
            plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
            name = stem = "_".join(re.findall(r"[A-Za-z0-9]+", plain))
            number = 1
            while name in self._taken:
                number += 1
                name = f"{stem}_{number}"
            self._taken.add(name)
            self._given[key] = name
        return self._given[key]
