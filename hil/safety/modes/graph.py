"""The occurrence graph of a table (Barger, Schön and Bouali, 2009), and ways through it."""

from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from hil.safety.modes.table import Arc, Table

Way = list[list[Arc]]  # the cells passed, each with its alternative conditions


def _graph(table: Table) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(table.modes)
    graph.add_edges_from(table.cells)
    return graph


class Occurrence(NamedTuple):
    """What can be reached from one mode. An arc of this graph is a cell of the table."""

    table: Table
    predecessors: dict[str, list[str]]
    successors: dict[str, list[str]]
    dead_ends: list[str]
    strongly_connected: list[list[str]]  # no arc leads back to an earlier one
    unreachable: list[str]


def occurrence(table: Table, start: str) -> Occurrence:
    reached = table.only({start} | nx.descendants(_graph(table), start))
    graph, rank = _graph(reached), reached.modes.index
    parts = nx.condensation(graph)
    members = {part: sorted(parts.nodes[part]["members"], key=rank) for part in parts}
    order = nx.lexicographical_topological_sort(parts, key=lambda part: rank(members[part][0]))
    return Occurrence(
        reached,
        {mode: list(graph.predecessors(mode)) for mode in graph},
        {mode: list(graph.successors(mode)) for mode in graph},
        [mode for mode in graph if not graph.out_degree(mode)],
        [members[part] for part in order],
        [mode for mode in table.modes if mode not in graph],
    )


def shortest_ways(table: Table, start: str, goal: str) -> list[Way]:
    graph = _graph(table)
    if not nx.has_path(graph, start, goal):
        return []
    paths = sorted(
        nx.all_shortest_paths(graph, start, goal), key=lambda p: [*map(table.modes.index, p)]
    )
    return [[table.cells[cell] for cell in pairwise(path)] for path in paths]


def unavoidable_conditions(table: Table, start: str, goal: str) -> list[int]:
    """Those on every way, however long, in the order in which a shortest way meets them."""
    ways = shortest_ways(table, start, goal)
    candidates = dict.fromkeys(arc.condition for way in ways[:1] for cell in way for arc in cell)
    return [n for n in candidates if not nx.has_path(_graph(table.without([n])), start, goal)]


def backward(table: Table, goal: str) -> dict[str, tuple[int, list[Arc]]]:
    """Each mode that can lead to the goal, nearest first: its distance, and its arcs there."""
    steps = nx.single_source_shortest_path_length(_graph(table).reverse(), goal)
    return {
        mode: (
            steps[mode],
            [a for a in table.leaving(mode) if steps.get(a.target) == steps[mode] - 1],
        )
        for mode in sorted(steps, key=lambda mode: (steps[mode], table.modes.index(mode)))
        if mode != goal
    }
