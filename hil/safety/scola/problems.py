"""What is wrong with a model. All of it is told at once."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from lark import Token

from hil.errors import InputError
from hil.safety.scola.model import suggestion

T = TypeVar("T")
_MOST_TOLD = 100


class Problems:
    def __init__(self, source: str) -> None:
        self._source = source
        self._errors: set[tuple[int, int, str]] = set()
        self._warnings: set[tuple[int, int, str]] = set()

    def error(self, at: Token, cause: str) -> None:
        self._errors.add((at.line or 1, at.column or 1, cause))

    def warn(self, at: Token, cause: str) -> None:
        self._warnings.add((at.line or 1, at.column or 1, cause))

    def unknown(self, name: Token, cause: str, known: Iterable[str]) -> None:
        self.error(
            name, cause + (suggestion(name, known) if len(self._errors) < _MOST_TOLD else "")
        )

    def find(self, name: Token, known: Mapping[str, T], what: str) -> T | None:
        if name not in known:
            self.unknown(name, f"'{name}' is not {what}", known)
        return known.get(name)

    def declare(self, name: Token, known: dict[str, T], value: T, what: str) -> None:
        if name in known:
            self.error(name, f"the {what} '{name}' is declared twice")
        else:
            known[str(name)] = value

    def conclude(self) -> list[str]:
        """Raises the errors, or else returns the warnings."""
        if self._errors:
            raise InputError("\nerror: ".join(self._told(self._errors)))
        return self._told(self._warnings)

    def _told(self, found: set[tuple[int, int, str]]) -> list[str]:
        told = [f"{self._source}:{line}:{column}: {cause}" for line, column, cause in sorted(found)]
        left = len(told) - _MOST_TOLD
        return told[:_MOST_TOLD] + [f"{self._source}: and {left:,} more"] * (left > 0)
