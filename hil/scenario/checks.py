"""What the checks of a scenario and of its line share."""

from collections.abc import Collection, Iterable

from hil.scenario.binding import Binder, KeyPath
from trackside.line import Line


def check_steps(binder: Binder, path: KeyPath, steps: object) -> None:
    """A table of [from, value] must start at zero and rise."""
    if isinstance(steps, dict):
        for key, each in steps.items():
            check_steps(binder, (*path, str(key)), each)
    elif isinstance(steps, tuple) and steps:
        starts = [start for start, _ in steps]
        if starts[0] != 0 or starts != sorted(set(starts)):
            binder.fail(path, "the steps must start at 0 and be in rising order")


def off_line(line: Line, what: str, *places_m: float | None) -> str | None:
    """The cause, when a place is not on the line."""
    for place_m in places_m:
        if place_m is not None and not 0 <= place_m <= line.length_m:
            extent = f"which runs from 0 to {line.length_m:.10g} m"
            return f"{what} at {place_m:.10g} m is off the line, {extent}"
    return None


class Checks:
    def __init__(self, binder: Binder, line: Line) -> None:
        self._binder = binder
        self._fail = binder.fail
        self._line = line

    def _on_line(self, path: KeyPath, what: str, *places_m: float | None) -> None:
        if cause := off_line(self._line, what, *places_m):
            self._fail(path, cause)

    def _unique(self, path: KeyPath, key: str, values: Iterable[object]) -> None:
        seen = set()
        for index, value in enumerate(values):
            if value in seen:
                self._fail((*path, index, key), f"{key} {value} is used twice in {path[-1]}")
            seen.add(value)

    def _known(self, path: KeyPath, what: str, name: object, known: Collection[object]) -> None:
        if name is not None and name not in known:
            choices = ", ".join(map(str, list(known)[:20])) or "none"
            self._fail(path, f"there is no {what} {name}; there are: {choices}")
