"""One signal of a DBC file, joined to one field of the bench's."""

from typing import Any

from etcs.dmi import DriverInput
from hil.profiles.foreign import units
from hil.profiles.foreign.dbc_file import CanSignal
from hil.profiles.foreign.dbc_settings import Mapped
from hil.profiles.foreign.direction import COUNTERS
from hil.profiles.foreign.fields import Field
from hil.profiles.foreign.names import find
from hil.scenario import scalars
from onboard.dmi import Touch

_WRAPPING = (*COUNTERS, "device_us", "at_us")


class Wire:
    """Raises ValueError for a mapping that cannot work."""

    def __init__(self, signal: CanSignal, field: Field, mapped: Mapped) -> None:
        self.signal = signal
        self.field = field
        self.is_button = field.kind in (DriverInput, Touch)
        self._has_otherwise = mapped.otherwise is not None
        self._otherwise = signal.raw_named(mapped.otherwise) if mapped.otherwise else signal.idle
        self._table = _table(signal, field, mapped)
        self._raws = {ours: raw for raw, each in reversed(self._table.items()) for ours in each}
        if self.is_button and not self._has_otherwise and 0 not in self._table:
            self._otherwise = 0
        if not mapped.scale:
            raise ValueError("scale must not be 0")
        size = _unit_size(signal, field, mapped)
        self._scale, self._offset = mapped.scale * size, mapped.offset * size

    def check_sendable(self) -> None:
        """No value may go out looking like another."""
        lacking = [name for name, ours in self.field.choices.items() if ours not in self._raws]
        if self._otherwise in self._table and not self._has_otherwise:
            if self.is_button:
                raise ValueError(f"give `otherwise`: the value of {self.signal} for no button")
            if lacking:
                raise ValueError(
                    f"{self.signal} has no value for {', '.join(lacking)}: "
                    "add them to `values`, or give `otherwise`"
                )

    def read(self, raw: float) -> Any:
        """None where the signal says nothing. Raises ValueError where it is not data."""
        if raw in self._table:
            return self._table[int(raw)][0]
        if self._has_otherwise and raw == self._otherwise:
            return None
        if fault := self.signal.fault(raw):
            raise ValueError(fault)
        if not self._table:
            value = self.signal.physical(raw) * self._scale + self._offset
            return self.field.number(value)
        if raw in (0, self._otherwise):
            return None
        raise ValueError(f"{self.signal} is {raw}, which is not among its `values`")

    def raw(self, value: Any) -> float:
        if self._table or value is None:
            return self._raws.get(value, self._otherwise)
        raw = self.signal.unscaled((value - self._offset) / self._scale)
        if self.field.path in _WRAPPING:
            return self.signal.wrapped(raw)
        return self.signal.clamped(raw)


def field_value(field: Field, text: str) -> Any:
    """Raises ValueError."""
    try:
        return scalars.read(text, field.type)
    except scalars.Mismatch:
        if field.choices:
            return find(text, field.choices, f"value of {field.path}")
        raise ValueError(f"{field.path} must be {scalars.describe(field.type)}") from None


def _table(signal: CanSignal, field: Field, mapped: Mapped) -> dict[int, list[Any]]:
    """Our values for each raw one. Empty for a number."""
    if mapped.values:
        return {
            signal.raw_named(theirs): [field_value(field, text) for text in _listed(ours, theirs)]
            for theirs, ours in mapped.values.items()
        }
    if not field.choices:
        return {}
    if field.choices.get("true") is True:
        return {0: [False], -1 if signal.raw_range[1] == 0 else 1: [True]}
    choices = {scalars.folded(name): value for name, value in field.choices.items()}
    table = {
        raw: [choices[scalars.folded(name)]]
        for name, raw in signal.named_values.items()
        if scalars.folded(name) in choices
    }
    if not table:
        raise ValueError(
            f"{signal} needs `values`, from its numbers to those of {field.path}: "
            + ", ".join(field.choices)
        )
    return table


def _listed(ours: str | tuple[str, ...], theirs: str) -> tuple[str, ...]:
    if not ours:
        raise ValueError(f"`values` gives nothing for {theirs}")
    return (ours,) if isinstance(ours, str) else ours


def _unit_size(signal: CanSignal, field: Field, mapped: Mapped) -> float:
    unit = (signal.layout.unit or "" if mapped.unit is None else mapped.unit).strip()
    if unit in ("", "-") or mapped.values:
        return 1
    try:
        return units.factor(unit, field.path)
    except ValueError as error:
        raise ValueError(f"{signal}: {error}; give `unit`, and `scale` to reach it") from None
