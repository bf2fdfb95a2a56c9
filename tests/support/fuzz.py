"""Seeded damage to bytes, to JSON values and to signals."""

import os
import re

from msgspec import inspect, structs

SEEDS = range(int(os.environ.get("FUZZ_SEEDS", "1")))
HUGE = (1e18, 1e200, -1.7e308)
NOT_FINITE = (float("nan"), float("inf"), float("-inf"))
_FLOATS = (0.0, -0.0, 1e-320, 1e-9, -1.0, 0.5, 139.0, -1e3, 1e5, 1e9, -1e9, 1e12, -1e12)
_INTEGERS = (0, 1, -1, 2, 3, 255, 16385, 0xFFFFFF, 1 << 24, 1 << 32, (1 << 63) - 1, -(1 << 63))
_WORDS = (
    *"0 1 2 -1 120 007 1.5 1,5 nan inf -inf 1e999 1e308 1e-999 0x10 1_0 ² ٣ yes T1 S1 FS".split(),
    *("", " ", "\0", "é" * 300, "9" * 30, "9" * 5000, "1/1", "{}", "[" * 2000, "null"),
)
_TOKEN = re.compile(rb"[-\w.]+")


def damaged(random, data):
    """One to three changes, to bits, to runs of bytes, or to whole numbers and words."""
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 2, 3])):
        at = random.randrange(len(data) + 1)
        end = at + random.choice([1, 2, 4, 8])
        match random.randrange(8):
            case 0 | 1 if at < len(data):
                data[at] ^= 1 << random.randrange(8)
            case 2:
                data[at:end] = bytes([random.choice([0, 0x7F, 0x80, 0xFF])]) * len(data[at:end])
            case 3:
                del data[at : random.choice([end, len(data)])]
            case 4:
                data[at:at] = random.choice([random.randbytes(end - at), data[at:end] * 9])
            case _ if tokens := [token.span() for token in _TOKEN.finditer(bytes(data))]:
                data[slice(*random.choice(tokens))] = random.choice(_WORDS).encode()
    return bytes(data)


def damaged_json(random, value):
    """One value somewhere within is of another size or type, or is gone."""
    if value and isinstance(value, dict | list) and random.random() < 0.95:
        value = value.copy()
        key = random.choice(list(value if isinstance(value, dict) else range(len(value))))
        if random.random() < 0.1:
            del value[key]
        else:
            value[key] = damaged_json(random, value[key])
        return value
    alike = _WORDS if isinstance(value, str) else _INTEGERS + _FLOATS + HUGE
    return random.choice(alike if random.random() < 0.8 else [None, True, [], {}, [[]], "x", 7])


class Nonsense:
    """Values that have their declared type, and no sense."""

    def __init__(self, random, more_floats=()):
        self.random, self._floats = random, _FLOATS + more_floats

    def of(self, kind):
        return self._value(inspect.type_info(kind), None)

    def like(self, signal):
        """With a field or two changed."""
        return self._value(inspect.type_info(type(signal)), signal)

    def _value(self, info, former):
        choice = self.random.choice
        match info:
            case inspect.Metadata():
                return self._value(info.type, former)
            case inspect.UnionType():
                return self._value(choice(info.types), former)
            case inspect.StructType():
                return self._struct(info, former)
            case inspect.VarTupleType() | inspect.ListType():
                count = choice([info.min_length or 0, 1, 2, 5])
                items = [choice(former or [None]) for _ in range(count)]
                return tuple(self._value(info.item_type, item) for item in items)
            case inspect.DictType():
                key = choice([*(former or ()), choice(_WORDS)])
                return {**(former or {}), key: self._value(info.value_type, None)}
            case inspect.IntType() | inspect.FloatType():
                return self._number(info, former)
            case inspect.BytesType():
                return damaged(self.random, former or self.random.randbytes(choice([0, 9, 128])))
            case inspect.EnumType():
                return choice(list(info.cls))
            case inspect.LiteralType():
                return choice(info.values)
            case inspect.BoolType():
                return choice([False, True])
            case inspect.StrType():
                return choice(_WORDS)
        return None

    def _struct(self, info, former):
        if not isinstance(former, info.cls):
            chosen = [each for each in info.fields if each.required or self.random.random() < 0.5]
            return info.cls(**{each.name: self._value(each.type, None) for each in chosen})
        chosen = self.random.choices(info.fields, k=self.random.randint(1, 2))
        changes = {each.name: self._value(each.type, getattr(former, each.name)) for each in chosen}
        return structs.replace(former, **changes)

    def _number(self, info, former):
        numbers = _INTEGERS if isinstance(info, inspect.IntType) else self._floats
        if former and abs(former) < 1e15:
            numbers += (-former, former + 1, former - 1, former * 2, former + 1000)
        if info.ge is not None:
            top = info.le if info.lt is None else info.lt - 1
            numbers = [n for n in numbers if n >= info.ge and (top is None or n <= top)]
        return self.random.choice(numbers)
