"""The numbers, flags and enumerations in the bench's signals, by name."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from msgspec import inspect

from etcs.component import Signal
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.runtime.topics import signal_name

BACKWARD = "backward"  # a flag for a device that gives the direction apart from the amounts
_SCALARS = (inspect.IntType, inspect.FloatType, inspect.BoolType, inspect.EnumType)
Values = Mapping[str, Any]  # by the dotted path of the field within its signal


@dataclasses.dataclass(frozen=True)
class Field:
    kind: type[Signal]
    path: str
    type: inspect.Type = dataclasses.field(compare=False)
    is_optional: bool = False

    @property
    def choices(self) -> dict[str, Any]:
        """Empty for a number."""
        if isinstance(self.type, inspect.EnumType):
            return {str(member.value): member for member in self.type.cls}
        return {"false": False, "true": True} if isinstance(self.type, inspect.BoolType) else {}

    def number(self, value: float) -> float:
        return round(value) if isinstance(self.type, inspect.IntType) else float(value)


def fields_of(kinds: Iterable[type[Signal]]) -> dict[str, Field]:
    """By names such as display.supervision.permitted_mps. Not of signals that need a text."""
    found: dict[str, Field] = {}
    for kind in sorted(kinds, key=signal_name):
        if not _is_flat(_type_of(kind)):
            continue
        flat = list(_flat(_type_of(kind)))
        if kind in (OdometerReport, ReferenceMotion):
            flat.append((BACKWARD, inspect.BoolType(), False))
        found |= {f"{signal_name(kind)}.{each[0]}": Field(kind, *each) for each in flat}
    return found


def values_of(signal: Signal, paths: Iterable[str]) -> dict[str, Any]:
    values = {}
    for path in paths:
        value: Any = signal
        for step in path.split("."):
            value = getattr(value, step, None)
        values[path] = value
    return values


def build(kind: type[Signal], values: Values) -> Signal:
    """A field with neither a value nor a default gets zero, or the first of its choices."""
    signal: Signal = _build(_type_of(kind), values, "")
    return signal


@cache
def _type_of(kind: type) -> inspect.Type:
    return inspect.type_info(kind)


def _bare(type_: inspect.Type) -> inspect.Type:
    if isinstance(type_, inspect.UnionType):
        return next(each for each in type_.types if not isinstance(each, inspect.NoneType))
    return type_


def _flat(
    type_: inspect.Type, path: str = "", is_optional: bool = False
) -> Iterator[tuple[str, inspect.Type, bool]]:
    if isinstance(type_, inspect.StructType):
        for field in type_.fields:
            inner = f"{path}.{field.name}".lstrip(".")
            may_lack = is_optional or isinstance(field.type, inspect.UnionType)
            yield from _flat(_bare(field.type), inner, may_lack)
    elif isinstance(type_, _SCALARS):
        yield path, type_, is_optional


def _build(type_: inspect.Type, values: Values, path: str) -> Any:
    if path in values:
        return values[path]
    if isinstance(type_, inspect.StructType):
        members = {}
        for field in type_.fields:
            inner = f"{path}.{field.name}".lstrip(".")
            if any(f"{given}.".startswith(f"{inner}.") for given in values):
                members[field.name] = _build(_bare(field.type), values, inner)
            elif field.required:
                members[field.name] = _build(field.type, values, inner)
        return type_.cls(**members)
    if isinstance(type_, inspect.EnumType):
        return next(iter(type_.cls))
    return False if isinstance(type_, inspect.BoolType) else 0


def _is_flat(type_: inspect.Type) -> bool:
    if isinstance(type_, inspect.StructType):
        return all(_is_flat(field.type) for field in type_.fields if field.required)
    return isinstance(type_, _SCALARS)
