"""What an on-board can do under a profile: a graph of modes, each in a level."""

from typing import NamedTuple

import networkx as nx

from etcs.national_values import DEFAULT_VALUES
from etcs.terms import Level, Mode, Reaction, modes
from hil.safety.modes.facts import LEVEL_SWITCHED
from hil.safety.modes.predicates import can_hold_in, necessary
from hil.safety.modes.table import Arc, Table
from hil.safety.rules.profile import NationalProfile

OUT_OF_SERVICE = modes("NP SF IS")
# "Used in levels" of 4.4. The other modes are used in all.
_LEVELS = dict.fromkeys(modes("FS LS SR OS PT RV"), (Level.L1, Level.L2, Level.L3)) | {
    Mode.UN: (Level.L0,),
    Mode.SN: (Level.NTC,),
}


class State(NamedTuple):
    mode: Mode
    level: Level


def levels_of(mode: Mode, profile: NationalProfile) -> list[Level]:
    return [level for level in _LEVELS.get(mode, Level) if level not in profile.levels_not_used]


def targets(arc: Arc, level: Level, profile: NationalProfile) -> list[State]:
    """Where the standard leads by that arc, within the profile's levels."""
    switches = necessary(arc.condition).get(LEVEL_SWITCHED, False)
    return [
        State(Mode(arc.target), new)
        for new in levels_of(Mode(arc.target), profile)
        if (new != level) == switches and can_hold_in(arc.condition, new)
    ]


def unpreventable(profile: NationalProfile) -> set[int]:
    """The conditions that no trackside and no rule for the driver can keep from holding."""
    national = profile.national_values or DEFAULT_VALUES
    conditions = {12, 13, 16, 29}  # an overrun, a fault, a loss of power
    if national.t_nvcontact is not None and national.m_nvcontact is Reaction.TRIP:
        conditions.add(41)
    if national.d_nvstff is not None:
        conditions.add(42)
    return conditions


class Behaviour:
    def __init__(self, table: Table, profile: NationalProfile) -> None:
        graph = nx.DiGraph()
        self._starts = [State(Mode.NP, level) for level in levels_of(Mode.NP, profile)]
        graph.add_nodes_from(self._starts)
        for arc in table.arcs:
            if profile.bar(arc.source, arc.target, arc.condition):
                continue
            for level in levels_of(source := Mode(arc.source), profile):
                for target in targets(arc, level, profile):
                    graph.add_edge(state := State(source, level), target)
                    graph.edges[state, target].setdefault("arcs", []).append(arc)
        self._paths: dict[State, list[State]] = nx.multi_source_dijkstra_path(graph, self._starts)
        self.graph = graph.subgraph(self._paths).copy()

    def states(self, mode: Mode) -> list[State]:
        """Those that can be reached, the nearest first."""
        found = (State(mode, level) for level in Level)
        return sorted(filter(self._paths.__contains__, found), key=lambda s: len(self._paths[s]))

    def leaving(self, mode: Mode) -> set[Arc]:
        edges = self.graph.out_edges(self.states(mode), data="arcs")
        return {arc for *_, arcs in edges for arc in arcs}

    def way_to(self, state: State) -> list[Arc]:
        return [self.graph.edges[edge]["arcs"][0] for edge in nx.utils.pairwise(self._paths[state])]

    def traps(self) -> list[set[State]]:
        """Sets of states that nothing leads out of, short of power off, failure or isolation.

        A mission can end in SB, and NP must lead somewhere.
        """
        graph = self.graph
        serving = graph.subgraph(state for state in graph if state.mode not in OUT_OF_SERVICE)
        closed = [
            part
            for part in nx.attracting_components(serving)
            if len(part) == 1 or all(state.mode is not Mode.SB for state in part)
        ]
        return closed + [{s} for s in self._starts if not any(n in serving for n in graph[s])]
