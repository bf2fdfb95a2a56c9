"""The structures and enumerations that the signals are made of."""

from collections.abc import Iterator
from enum import Enum
from typing import Any, get_args

from msgspec import Struct, structs

from hil.profiles.native.frames import NUMBERS
from hil.profiles.native.layouts import FIXED_BODIES


def _types_in(annotation: Any) -> Iterator[type]:
    if isinstance(annotation, type):
        yield annotation
        if issubclass(annotation, Struct):
            for field in structs.fields(annotation):
                yield from _types_in(field.type)
    for argument in get_args(annotation):
        yield from _types_in(argument)


_TYPES = dict.fromkeys([*NUMBERS, *(found for kind in NUMBERS for found in _types_in(kind))])

ENUMERATIONS = tuple(kind for kind in _TYPES if issubclass(kind, Enum))
COMPACT_STRUCTS = tuple(
    kind for kind in _TYPES if issubclass(kind, Struct) and kind not in FIXED_BODIES
)
