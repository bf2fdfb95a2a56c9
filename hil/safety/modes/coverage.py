"""Which transitions of the table a set of records has taken."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from hil.safety.modes.table import Arc, Table, kernel_table
from hil.safety.watch import watched


class Coverage(NamedTuple):
    table: Table
    cells: Counter[tuple[str, str]]  # how often each transition was taken
    arcs: Counter[Arc]  # the same by condition, where a log gives it or the cell has only one
    illegal: list[str]  # the first fault of each train that has one

    @property
    def modes(self) -> list[str]:
        return [mode for mode in self.table.modes if any(mode in cell for cell in self.cells)]

    @property
    def missing(self) -> list[Arc]:
        return [arc for arc in self.table.arcs if arc not in self.arcs]

    @property
    def totals(self) -> dict[str, tuple[int, int]]:
        """Covered, and in all."""
        table = self.table
        return {
            "modes": (len(self.modes), len(table.modes)),
            "transitions": (len(self.cells), len(table.cells)),
            "conditions": (len({arc.condition for arc in self.arcs}), len(table.conditions)),
            "transitions_by_condition": (len(self.arcs), len(table.arcs)),
        }

    def as_json(self) -> dict[str, Any]:
        taken = (arc for arc in self.table.arcs if arc in self.arcs)
        return {
            **{key: {"covered": n, "total": total} for key, (n, total) in self.totals.items()},
            "taken": [arc.as_json() | {"count": self.arcs[arc]} for arc in taken],
            "missing": [arc.as_json() for arc in self.missing],
            "illegal": self.illegal,
        }

    def __str__(self) -> str:
        parts = (f"{n} of {total} {key}" for key, (n, total) in self.totals.items())
        return ", ".join(parts).replace("_", " ")


def coverage(paths: Iterable[Path], table: Table | None = None) -> Coverage:
    """Each path is a record, a run's folder or a CSV log. Raises InputError."""
    table = table or kernel_table()
    found = Coverage(table, Counter(), Counter(), [])
    for path in paths:
        for monitor in (watch.modes for watch in watched(path, table).values()):
            found.illegal.extend(f"{path}: {breach}" for breach in monitor.breaches[:1])
            for (source, target, condition), count in monitor.changes.items():
                found.cells[source, target] += count
                cell = table.cells[source, target]
                found.arcs.update({arc: count for arc in cell if arc.condition == condition})
    return found
