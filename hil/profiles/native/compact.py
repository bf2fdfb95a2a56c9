"""The compact body of a signal, derived from its declaration."""

import math
import struct
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import msgspec
from msgspec import inspect, structs

from etcs.component import Signal
from hil.profiles.native.frames import BadFrame
from hil.profiles.native.layouts import FIXED_BODIES, PRESENT

_U8, _U16, _I64, _F64 = (struct.Struct(f"<{code}") for code in "BHqd")


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    @property
    def is_done(self) -> bool:
        return self._at == len(self._data)

    def take(self, size: int) -> bytes:
        start, self._at = self._at, self._at + size
        if self._at > len(self._data):
            raise BadFrame("it ends within a field")
        return self._data[start : self._at]

    def number(self, form: struct.Struct) -> Any:
        return form.unpack(self.take(form.size))[0]

    def counted(self) -> bytes:
        return self.take(self.number(_U16))


class Codec(NamedTuple):
    name: str  # as in the manual
    write: Callable[[Any], bytes]
    read: Callable[[_Reader], Any]


def encode(signal: Signal) -> bytes:
    """Raises BadFrame."""
    if layout := FIXED_BODIES.get(type(signal)):
        return b"".join(data for _, data in layout.pack(structs.asdict(signal)))
    try:
        return _write_fields(signal)
    except (struct.error, ValueError) as error:
        raise BadFrame(str(error)) from None


def decode(kind: type[Signal], body: bytes) -> Signal:
    """Fields missing from the end get their defaults, and further ones are passed over."""
    if layout := FIXED_BODIES.get(kind):
        values = layout.complete({PRESENT: 0} | layout.blocks[0].unpack(body))
        if values is None:
            raise BadFrame(f"{len(body)} bytes are too few for its fields")
        return kind(**values)
    try:
        return msgspec.convert(_read_fields(kind, body), kind)
    except (msgspec.ValidationError, UnicodeDecodeError) as error:
        raise BadFrame(str(error)) from None


@cache
def fields_of(kind: type[msgspec.Struct]) -> dict[str, Codec]:
    return {field.name: _codec(inspect.type_info(field.type)) for field in structs.fields(kind)}


def _write_fields(value: msgspec.Struct) -> bytes:
    fields = fields_of(type(value)).items()
    return b"".join(codec.write(getattr(value, name)) for name, codec in fields)


def _read_fields(kind: type[msgspec.Struct], data: bytes) -> dict[str, Any]:
    reader, values = _Reader(data), {}
    for name, codec in fields_of(kind).items():
        if reader.is_done:
            break
        try:
            values[name] = codec.read(reader)
        except BadFrame as error:
            raise BadFrame(f"{name}: {error}") from None
    return values


def _counted(data: bytes) -> bytes:
    return _U16.pack(len(data)) + data


def _read_float(reader: _Reader) -> float:
    number: float = reader.number(_F64)
    if not math.isfinite(number):
        raise BadFrame(f"{number} is not a finite number")
    return number


def _choice(name: str, choices: tuple[Any, ...]) -> Codec:
    def read(reader: _Reader) -> Any:
        if (index := reader.number(_U8)) >= len(choices):
            raise BadFrame(f"there is no value {index}")
        return choices[index]

    return Codec(name, lambda value: _U8.pack(choices.index(value)), read)


_BOOL = _choice("bool", (False, True))


def _optional(inner: Codec) -> Codec:
    return Codec(
        f"{inner.name}?",
        lambda value: b"\0" if value is None else b"\1" + inner.write(value),
        lambda reader: inner.read(reader) if _BOOL.read(reader) else None,
    )


def _list(item: Codec) -> Codec:
    return Codec(
        f"list of {item.name}",
        lambda items: _U16.pack(len(items)) + b"".join(map(item.write, items)),
        lambda reader: [item.read(reader) for _ in range(reader.number(_U16))],
    )


def _map(key: Codec, value: Codec) -> Codec:
    pairs = _list(
        Codec(
            "pair",
            lambda pair: key.write(pair[0]) + value.write(pair[1]),
            lambda reader: (key.read(reader), value.read(reader)),
        )
    )
    return Codec(
        f"map of {key.name} to {value.name}",
        lambda mapping: pairs.write(mapping.items()),
        lambda reader: dict(pairs.read(reader)),
    )


def _codec(info: inspect.Type) -> Codec:
    match info:
        case inspect.Metadata(type=inner):
            return _codec(inner)
        case inspect.BoolType():
            return _BOOL
        case inspect.IntType():
            return Codec("i64", _I64.pack, lambda reader: reader.number(_I64))
        case inspect.FloatType():
            return Codec("f64", _F64.pack, _read_float)
        case inspect.BytesType():
            return Codec("bytes", _counted, _Reader.counted)
        case inspect.StrType():
            return Codec(
                "text", lambda text: _counted(text.encode()), lambda r: r.counted().decode()
            )
        case inspect.EnumType(cls=enumeration):
            return _choice(enumeration.__name__, tuple(enumeration))
        case inspect.UnionType(types=(inner, inspect.NoneType())):
            return _optional(_codec(inner))
        case inspect.VarTupleType(item_type=item):
            return _list(_codec(item))
        case inspect.DictType(key_type=key, value_type=value):
            return _map(_codec(key), _codec(value))
        case inspect.StructType(cls=kind):
            return Codec(
                kind.__name__,
                lambda value: _counted(_write_fields(value)),
                lambda reader: _read_fields(kind, reader.counted()),
            )
    raise TypeError(f"{info} has no compact form")
