"""The transition modes automaton of El Amraoui and Mesghouni (2015), and tracking with it."""

from collections.abc import Collection, Iterable, Iterator
from itertools import product
from typing import NamedTuple

from hil.safety.modes.table import Arc, Table

Matrix = tuple[tuple[int, ...], ...]


class Matrices(NamedTuple):
    """The paper's M, Ctrans, Cnd and Tmode."""

    modes: tuple[str, ...]
    ctrans: Matrix  # from a mode, to a mode
    conditions: tuple[int, ...]
    tmode: Matrix  # a condition, to a mode


def matrices(table: Table) -> Matrices:
    modes, entering = table.modes, {(arc.condition, arc.target) for arc in table.arcs}
    return Matrices(
        modes,
        tuple(tuple(int(a == b or (a, b) in table.cells) for b in modes) for a in modes),
        table.conditions,
        tuple(tuple(int((n, mode) in entering) for mode in modes) for n in table.conditions),
    )


def automaton(table: Table) -> Table:
    """Algorithm 1, whose line 11 must yield s_k.

    The paper has no priorities. An arc gets its cell's, and a loop comes after all others.
    """
    modes, ctrans, conditions, tmode = matrices(table)
    priorities = {cell: min(arc.priority for arc in arcs) for cell, arcs in table.cells.items()}
    lowest = max((arc.priority for arc in table.arcs), default=0) + 1
    arcs = (
        Arc(source, target, condition, priorities.get((source, target), lowest))
        for (i, source), (k, target) in product(enumerate(modes), repeat=2)
        for j, condition in enumerate(conditions)
        if tmode[j][k] and ctrans[i][k]
    )
    return Table(arcs, modes)


def added_arcs(table: Table) -> list[Arc]:
    """Those that the table lacks. Tmode does not tie a condition to the mode that it leaves."""
    return [
        arc
        for arc in automaton(table).arcs
        if arc.condition not in table.conditions_of(arc.source, arc.target)
    ]


class Step(NamedTuple):
    conditions: tuple[int, ...]  # which hold in the same cycle
    modes: tuple[str, ...]  # still possible
    taken: list[Arc]  # none: no possible mode has such a transition


def track(table: Table, start: Collection[str], seen: Iterable[tuple[int, ...]]) -> Iterator[Step]:
    """Algorithm 2, on the deterministic automaton whose states are sets of modes."""
    modes = tuple(start)
    for conditions in seen:
        taken = [arc for mode in modes for arc in table.taken(mode, conditions)]
        if targets := {arc.target for arc in taken}:
            modes = tuple(mode for mode in table.modes if mode in targets)
        yield Step(conditions, modes, taken)
