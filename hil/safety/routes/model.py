"""The route rules as a model for the exports."""

from hil.safety.export.model import BOOLEAN, Invariant, Model, Transition, Values
from hil.safety.routes.lemmas import lemmas
from trackside.interlocking.hazards import hazards
from trackside.interlocking.logic import Condition, Kind, Variable
from trackside.interlocking.rules import RouteLogic
from trackside.layout.paths import OVERLAP


def as_model(logic: RouteLogic, name: str) -> Model:
    """Each input has two transitions of its own, which change it at any moment."""
    names: dict[Variable, str] = {}
    taken: set[str] = set()
    for variable in logic.variables:
        words = _words(logic, variable)
        while words in taken:
            words += "'"
        names[variable] = words
        taken.add(words)

    def values(condition: Condition) -> Values:
        return {names[variable]: value for variable, value in condition.items()}

    transitions = [Transition(r.name, values(r.guard), values(r.effect)) for r in logic.rules]
    for variable, value in logic.input_changes():
        words = f"{'become' if value else 'cease'} {names[variable]}"
        transitions.append(
            Transition(words, {names[variable]: not value}, {names[variable]: value})
        )
    invariants = [Invariant(f"Never: {h.text}", values(h.condition)) for h in hazards(logic)]
    invariants += [Invariant(f"Lemma, never: {text}", values(each)) for text, each in lemmas(logic)]
    variables = dict.fromkeys(names.values(), BOOLEAN)
    return Model(name, variables, values(logic.initial), transitions, invariants)


def _words(logic: RouteLogic, variable: Variable) -> str:
    kind, subject, part = variable
    if kind is not Kind.LOCKED:
        return f"{kind} {subject}"
    section = "overlap" if part == OVERLAP else logic.table.routes[subject].path.sections[part]
    return f"{kind} {subject} {section}"
