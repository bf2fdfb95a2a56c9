"""The results of the analyses, as lines of text."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from hil.safety.modes.automaton import Matrices, Matrix, Step
from hil.safety.modes.conflicts import Pair, Verdict
from hil.safety.modes.facts import in_words
from hil.safety.modes.predicates import driver_actions, name_of
from hil.safety.modes.table import Arc, Table, counted, listed

if TYPE_CHECKING:
    from hil.safety.modes.coverage import Coverage
    from hil.safety.modes.graph import Occurrence, Way

_HEADINGS = {
    Verdict.TOGETHER: "can hold together",
    Verdict.OUTRANKED: "can hold together, but were found so only under a higher priority",
    Verdict.EXCLUSIVE: "are shown exclusive, for every value of all that they read",
    Verdict.NOT_FOUND: "were only not found together, which proves nothing",
}


def _matrix(name: str, rows: Iterable[object], columns: Iterable[str], values: Matrix) -> list[str]:
    table = [(name, columns), *zip(rows, values, strict=True)]
    return [f"{head!s:7}" + "".join(f"{each:>3}" for each in row) for head, row in table]


def _by_target(arcs: Iterable[Arc]) -> str:
    """As in "SH (5, 6), FS (10)"."""
    cells = Table(arcs).cells.items()
    return listed(f"{to} ({listed(arc.condition for arc in cell)})" for (_, to), cell in cells)


def _by_source(arcs: Iterable[Arc]) -> Iterator[str]:
    table = Table(arcs)
    for mode in table.modes:
        if row := table.leaving(mode):
            yield f"  {mode} to {_by_target(row)}"


def of_automaton(table: Table, built: Matrices, added: list[Arc]) -> Iterator[str]:
    yield from _matrix("Ctrans", built.modes, built.modes, built.ctrans)
    yield ""
    yield from _matrix("Tmode", built.conditions, built.modes, built.tmode)
    loops = [arc for arc in added if arc.source == arc.target]
    others = [arc for arc in added if arc.source != arc.target]
    yield (
        f"\nThe automaton has {counted(len(built.modes), 'state')}, all initial, and "
        f"{counted(len(table.arcs) + len(added), 'arc')}, one for each condition of a transition. "
        f"The table has {len(table.arcs)} of them."
    )
    yield f"Between different modes, the matrices add {counted(len(others), 'arc')}:"
    yield from _by_source(others)
    yield f"The diagonal of Ctrans adds {counted(len(loops), 'loop')}:"
    yield from _by_source(loops)


def of_steps(steps: list[Step]) -> Iterator[str]:
    for step in steps:
        winners = sorted({arc.condition for arc in step.taken})
        remark = listed(map(name_of, winners)) if winners else "no transition, so it stays"
        if winners and len(step.conditions) > 1:
            remark = f"by priority, {listed(f'{n} ({name_of(n)})' for n in winners)}"
        yield f"{'+'.join(map(str, step.conditions)):>5}  {' '.join(step.modes):3} {remark}"


def of_occurrence(found: "Occurrence", start: str) -> Iterator[str]:
    table = found.table
    yield f"From {start}: {counted(len(table.modes), 'node')}, {counted(len(table.cells), 'arc')}"
    yield "mode  predecessors  successors  to"
    for mode in table.modes:
        counts = f"{len(found.predecessors[mode]):12}  {len(found.successors[mode]):10}"
        yield f"{mode:6}{counts}  {_by_target(table.leaving(mode))}"
    yield f"Dead ends: {listed(found.dead_ends)}"
    parts = ("{" + " ".join(part) + "}" for part in found.strongly_connected)
    yield f"Strongly connected parts: {listed(parts)}"
    yield f"Not reachable: {listed(found.unreachable)}"


def cell_as_json(cell: list[Arc]) -> dict[str, Any]:
    conditions = [
        {"condition": n, "name": name_of(n), "driver": driver_actions(n)} for *_, n, _ in cell
    ]
    return {"from": cell[0].source, "to": cell[0].target, "conditions": conditions}


def of_ways(start: str, goal: str, ways: "list[Way]", needed: list[int]) -> Iterator[str]:
    if not ways:
        yield f"No path leads from {start} to {goal}."
        return
    for way in ways:
        yield ", ".join([start, *(cell[0].target for cell in way)])
        for cell in way:
            for arc in cell:
                head = f"{arc.source} to {arc.target}" if arc is cell[0] else "or"
                actions = "; ".join(driver_actions(arc.condition)) or "nothing"
                condition = f"{arc.condition:2} {name_of(arc.condition)}"
                yield f"  {head:>8}  {condition:36}  driver: {actions}"
    if needed:
        yield f"Every path from {start} to {goal}, however long, needs {listed(needed, 'and')}."


def of_backward(
    goal: str, found: dict[str, tuple[int, list[Arc]]], never: list[str]
) -> Iterator[str]:
    yield "mode  steps  next"
    for mode, (steps, arcs) in found.items():
        yield f"{mode:6}{steps:5}  {_by_target(arcs)}"
    yield f"{goal} cannot be reached from: {listed(never)}"


def pair_as_json(pair: Pair) -> dict[str, Any]:
    arcs = (pair.first, pair.second)
    return {
        "from": pair.first.source,
        "priority": pair.first.priority,
        "conditions": [arc.condition for arc in arcs],
        "to": [arc.target for arc in arcs],
        "verdict": pair.verdict,
        "witness": None if pair.witness is None else in_words(pair.witness),
        "inputs": None if pair.witness is None else pair.inputs,
        "kernel_takes": pair.kernel_takes,
    }


def _witnesses(pairs: list[Pair]) -> Iterator[str]:
    """Those with one input first, since a kernel that takes one input a cycle can meet them."""
    sources = defaultdict[tuple[int, str], list[str]](list)
    for pair in pairs:
        both = " and ".join(f"{a.condition} (to {a.target})" for a in (pair.first, pair.second))
        facts = ", ".join(in_words(pair.witness or {}))
        text = f"{both}\n      witness: {facts}; the kernel takes {pair.kernel_takes or 'neither'}"
        sources[max(pair.inputs, 1), text].append(pair.first.source)
    for inputs in sorted({inputs for inputs, _ in sources}):
        yield f"  With {'one input' if inputs == 1 else f'{inputs} inputs'} in the cycle:"
        for (count, text), modes in sources.items():
            if count == inputs:
                yield f"    from {listed(modes)}: {text}"


def of_pairs(pairs: list[Pair]) -> Iterator[str]:
    counts = Counter(pair.verdict for pair in pairs)
    for verdict in filter(counts.get, Verdict):
        yield f"These {_HEADINGS[verdict]}:"
        found = [pair for pair in pairs if pair.verdict is verdict]
        if verdict in (Verdict.TOGETHER, Verdict.OUTRANKED):
            yield from _witnesses(found)
            continue
        for mode in dict.fromkeys(pair.first.source for pair in found):
            own = (pair for pair in found if pair.first.source == mode)
            yield f"  from {mode}: " + " ".join(
                f"{p.first.condition}+{p.second.condition}" for p in own
            )
    together = counts[Verdict.TOGETHER] + counts[Verdict.OUTRANKED]
    yield (
        f"{counted(len(pairs), 'pair')} of equal priority: {together} can hold together, "
        f"{counts[Verdict.EXCLUSIVE]} are shown exclusive, "
        f"{counts[Verdict.NOT_FOUND]} were only not found together."
    )


def of_coverage(found: "Coverage") -> Iterator[str]:
    yield "Taken:"
    yield from _by_source(found.arcs)
    if unknown := found.cells.keys() - {(arc.source, arc.target) for arc in found.arcs}:
        cells = (f"{a} to {b}" for a, b in found.table.cells if (a, b) in unknown)
        yield f"  by a condition that is not logged: {listed(cells)}"
    yield "Not seen:" if found.missing else "Nothing is missing."
    yield from _by_source(found.missing)
    yield f"Covered: {found}"
