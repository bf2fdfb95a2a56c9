"""A transitions table as arcs: the kernel's, a user's, or an extract of either."""

from collections.abc import Collection, Iterable
from functools import cache
from typing import NamedTuple

from etcs.terms import Mode
from onboard.kernel.modes.table import TRANSITIONS


class Arc(NamedTuple):
    """One condition of one cell. Modes are plain codes, since a user's table may have others."""

    source: str
    target: str
    condition: int
    priority: int  # 1 wins

    def as_json(self) -> dict[str, str | int]:
        return {"from": self.source, "to": self.target, "condition": self.condition}


class Table:
    def __init__(self, arcs: Iterable[Arc], modes: Iterable[str] = ()) -> None:
        """`modes` are kept even if no arc touches them."""
        arcs = list(arcs)
        used = dict.fromkeys([*modes, *(mode for arc in arcs for mode in arc[:2])])
        self.modes = tuple(mode for mode in dict.fromkeys([*map(str, Mode), *used]) if mode in used)
        rank = {mode: index for index, mode in enumerate(self.modes)}
        self.arcs = tuple(sorted(arcs, key=lambda a: (rank[a.source], rank[a.target], a.condition)))
        self.conditions = tuple(sorted({arc.condition for arc in arcs}))
        self.cells: dict[tuple[str, str], list[Arc]] = {}
        for arc in self.arcs:
            self.cells.setdefault((arc.source, arc.target), []).append(arc)

    def leaving(self, mode: str) -> list[Arc]:
        return [arc for arc in self.arcs if arc.source == mode]

    def conditions_of(self, source: str, target: str) -> list[int]:
        return [arc.condition for arc in self.cells.get((source, target), ())]

    def taken(self, mode: str, conditions: Collection[int]) -> list[Arc]:
        """When these hold in one cycle (4.6.1.4). Several arcs, if priority does not decide."""
        enabled = [arc for arc in self.leaving(mode) if arc.condition in conditions]
        highest = min((arc.priority for arc in enabled), default=0)
        return [arc for arc in enabled if arc.priority == highest]

    def only(self, modes: Collection[str]) -> "Table":
        return Table((a for a in self.arcs if a.source in modes and a.target in modes), modes)

    def without(self, conditions: Collection[int]) -> "Table":
        return Table((arc for arc in self.arcs if arc.condition not in conditions), self.modes)


@cache
def kernel_table() -> Table:
    return Table(
        Arc(mode.value, cell.to.value, number, cell.priority)
        for mode, row in TRANSITIONS.items()
        for cell in row
        for number in cell.conditions
    )


def listed(items: Iterable[object], last: str = ",") -> str:
    """With `last` as "or": "a, b or c"."""
    *others, final = [*map(str, items)] or ["none"]
    return f"{', '.join(others)}{last if last == ',' else f' {last}'} {final}" if others else final


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
