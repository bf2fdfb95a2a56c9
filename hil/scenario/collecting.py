"""Checks that go on after an error, so that one pass finds them all."""

from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from msgspec import inspect

from hil.errors import InputError
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.document import Document
from trackside.line import Line


class Collector(Binder):
    """Its `fail` returns, where a plain binder's raises."""

    def __init__(self) -> None:
        super().__init__(included=[Line])
        self.errors: list[str] = []

    def load_line(self, path: Path) -> Line:
        """A file of its own, under the key paths that it would have in a scenario."""
        document = Document(path)
        self._places[()] = document.place(document.root)
        line: Line = self._bind(document, document.root, inspect.type_info(Line), ("line",))
        return line

    def fail(self, path: KeyPath, cause: str) -> NoReturn:  # type: ignore[misc]
        try:
            super().fail(path, cause)
        except InputError as error:
            self.errors.append(str(error))


def each(binder: Binder, *checks: Callable[[], object]) -> bool:
    """Runs the checks one after the other, and tells whether all passed."""
    errors = binder.errors if isinstance(binder, Collector) else []
    before, has_ended = len(errors), True
    for check in checks:
        try:
            check()
        except Exception:
            if not errors:
                raise
            has_ended = False  # it has stumbled over data that is reported already
    return has_ended and len(errors) == before
