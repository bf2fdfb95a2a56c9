"""Picking signals and radio messages by their values, and making them wrong."""

from enum import Enum
from functools import reduce
from typing import Any

from msgspec import Struct, inspect, structs

from etcs.component import Signal
from etcs.language import LanguageError, decode, encode
from etcs.language.variables import VARIABLES
from etcs.signals import RadioIndication, RadioRequest
from hil.safety.scola.model import suggestion
from hil.scenario import scalars

Values = tuple[tuple[str, Any], ...]  # by field; a dot leads into a nested one
Message = RadioIndication | RadioRequest
_WRONG_SHARE = 0.5


def signal_value(signal: type[Signal], name: str, text: str) -> tuple[str, object]:
    """A field and its value, from a user's words. Raises ValueError."""
    options: tuple[inspect.Type, ...] = (inspect.type_info(signal),)
    for part in (name := name.lower()).split("."):
        holders = (each for each in options if isinstance(each, inspect.StructType))
        fields = {field.name: field.type for each in holders for field in each.fields}
        if part not in fields:
            raise ValueError(f"{signal.__name__} has no field '{name}'{suggestion(part, fields)}")
        kind = fields[part]
        options = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
    return name, _read(name, text, options)


def message_value(name: str, text: str) -> tuple[str, object]:
    if (name := name.upper()) not in VARIABLES:
        raise ValueError(f"'{name}' is not a variable of a message{suggestion(name, VARIABLES)}")
    return name, _read(name, text, (inspect.IntType(ge=0, le=2 ** VARIABLES[name].bits - 1),))


def _read(name: str, text: str, options: tuple[inspect.Type, ...]) -> object:
    options = tuple(each for each in options if not isinstance(each, inspect.NoneType))
    for option in options:
        try:
            return scalars.read(text, option)
        except scalars.Mismatch:
            continue
    raise ValueError(f"{name} must be {', or '.join(map(scalars.describe, options))}, not {text!r}")


def has_values(signal: Signal, values: Values) -> bool:
    return all(_value_of(signal, name) == value for name, value in values)


def _value_of(holder: object, name: str) -> object:
    for part in name.split("."):
        holder = getattr(holder, part, None)
    return holder


def message_has_values(data: bytes, signal: type[Signal], values: Values) -> bool:
    try:
        return not values or set(values) <= set(decode(_way(signal), data).fields)
    except LanguageError:
        return False


def _way(signal: type[Signal]) -> str:
    return "train-to-track" if signal is RadioRequest else "track-to-train"


def wrong_message(signal: Message, values: Values) -> Message:
    """It stays as it is if it has none of the fields, or would no longer fit its layout."""
    if not values:
        return structs.replace(signal, data=_flipped(signal.data))
    way, changes = _way(type(signal)), dict(values)
    try:
        fields = [(name, changes.get(name, raw)) for name, raw in decode(way, signal.data).fields]
        return structs.replace(signal, data=encode(way, fields))
    except LanguageError:
        return signal


def wrong_signal(signal: Signal, values: Values) -> Signal:
    """With no values given, the first of these that it has is spoilt: bits, quantities and flags,
    choices, whole numbers. Times are left alone."""
    if values:
        return reduce(lambda each, pair: _replaced(each, *pair), values, signal)
    fields = {k: v for k, v in structs.asdict(signal).items() if not k.endswith("_us")}
    for kinds in (bytes, float | bool, Enum, int):
        changes = {k: _spoilt(v) for k, v in fields.items() if isinstance(v, kinds) and v != b""}
        if changes:
            return structs.replace(signal, **changes)
    inner = {k: wrong_signal(v, ()) for k, v in fields.items() if isinstance(v, Signal)}
    return structs.replace(signal, **inner)


def _replaced(holder: Any, name: str, value: object) -> Any:
    if not isinstance(holder, Struct):
        return holder
    first, _, rest = name.partition(".")
    changed = _replaced(getattr(holder, first), rest, value) if rest else value
    return structs.replace(holder, **{first: changed})


def _spoilt(value: Any) -> object:
    if isinstance(value, bytes):
        return _flipped(value)
    if isinstance(value, Enum):
        members = list(type(value))
        return members[(members.index(value) + 1) % len(members)]
    if isinstance(value, bool):
        return not value
    return value * _WRONG_SHARE if isinstance(value, float) else value ^ 1


def _flipped(data: bytes) -> bytes:
    """A bit in the middle of what it says: a telegram is mostly filler."""
    middle = len(data[:-1].rstrip(b"\xff")) // 2
    return data[:middle] + bytes([data[middle] ^ 0x80]) + data[middle + 1 :]
