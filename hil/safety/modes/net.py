"""A table as a model for the PNML and B writers."""

from hil.safety.export.model import Invariant, Model, Transition
from hil.safety.modes.table import Table, listed

_MODE, _PREVIOUS = "mode", "previous"


def as_net(table: Table, start: str) -> Model:
    """A place for each mode and a transition for each cell, so a marking is a mode."""
    transitions = [
        Transition(_name(table, source, target), {_MODE: source}, {_MODE: target})
        for source, target in table.cells
    ]
    return Model("ETCS mode transitions", {_MODE: table.modes}, {_MODE: start}, transitions)


def as_machine(table: Table, start: str, standard: Table) -> Model:
    """For B alone. It remembers the mode before, so invariants can bar what `standard` lacks."""
    transitions = [
        each._replace(effect={**each.effect, _PREVIOUS: each.guard[_MODE]})
        for each in as_net(table, start).transitions
    ]
    invariants = [
        Invariant(f"{target} is never entered from {source}", {_PREVIOUS: source, _MODE: target})
        for source in table.modes
        for target in table.modes
        if source != target and (source, target) not in standard.cells
    ]
    variables = dict.fromkeys((_MODE, _PREVIOUS), table.modes)
    initial = dict.fromkeys(variables, start)
    return Model("ETCS mode transitions", variables, initial, transitions, invariants)


def _name(table: Table, source: str, target: str) -> str:
    return f"{source} to {target} on {listed(table.conditions_of(source, target), 'or')}"
