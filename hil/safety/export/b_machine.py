"""A model as an abstract machine in classical B."""

import re
from collections.abc import Iterable

from hil.safety.export.model import BOOLEAN, Identifiers, Model, Value, Values


def to_b(model: Model, machine: str) -> str:
    """B tools want `machine` to be the stem of the file's name."""
    return _Writer(model).machine(machine)


class _Writer:
    """Every identifier has a prefix, which keeps it apart from the words that B reserves."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._ids = Identifiers()

    def machine(self, name: str) -> str:
        model = self._model
        if not re.fullmatch(r"[A-Za-z]\w+", name, re.ASCII):
            name = self._ids.of(None, name if re.match(r"[A-Za-z].", name) else f"machine {name}")
        sets = [
            f"{self._type(variable)} = {{{', '.join(self._value(variable, v) for v in values)}}}"
            for variable, values in model.variables.items()
            if tuple(values) != BOOLEAN
        ]
        typing = (f"{self._variable(each)} : {self._type(each)}" for each in model.variables)
        invariants = (
            f"{_comment(text)}\n  not({self._terms(never, '=', ' & ')})"
            for text, never in model.invariants
        )
        operations = (
            f"{self._ids.of(number, f'op {name}')} =\n"
            f"    SELECT {self._terms(guard, '=', ' & ') or '1 = 1'}\n"
            f"    THEN {self._terms(effect, ':=', ' || ') or 'skip'}\n"
            "    END"
            for number, (name, guard, effect) in enumerate(model.transitions)
        )
        clauses = [
            f"{_comment(model.name)}\nMACHINE {name}\n",
            _clause("SETS", sets, ";"),
            _clause("VARIABLES", map(self._variable, model.variables), ","),
            _clause("INVARIANT", [*typing, *invariants], " &"),
            _clause("INITIALISATION", [self._terms(model.initial, ":=", " ||\n  ")], ""),
            _clause("OPERATIONS", operations, ";"),
        ]
        return "".join(clauses) + "END\n"

    def _variable(self, variable: str) -> str:
        return self._ids.of(variable, f"v {variable}")

    def _type(self, variable: str) -> str:
        if tuple(self._model.variables[variable]) == BOOLEAN:
            return "BOOL"
        return self._ids.of((variable,), f"SET {variable.upper()}")

    def _value(self, variable: str, value: Value) -> str:
        if isinstance(value, bool):
            return str(value).upper()
        return self._ids.of((variable, value), f"is {value}")

    def _terms(self, values: Values, operator: str, joint: str) -> str:
        return joint.join(
            f"{self._variable(variable)} {operator} {self._value(variable, value)}"
            for variable, value in values.items()
        )


def _clause(keyword: str, items: Iterable[str], separator: str) -> str:
    body = f"{separator}\n  ".join(items)
    return f"{keyword}\n  {body}\n" if body else ""


def _comment(text: str) -> str:
    """Without what would end it, or make it a pragma."""
    return f"/* {re.sub(r'[^ -~]|[*@]', '?', text)} */"
