"""Numbers that no equipment can mean, and that arithmetic would turn into infinities."""

from msgspec import Struct, structs

LARGEST_QUANTITY = 1e12  # in any SI unit
_LARGEST_COUNT = 1 << 64


def implausible_number(value: object) -> float | None:
    """The first within a signal that is too large, or is not a number."""
    if isinstance(value, float):
        return None if abs(value) <= LARGEST_QUANTITY else value
    if isinstance(value, int):
        return None if abs(value) <= _LARGEST_COUNT else value
    if isinstance(value, Struct):
        value = structs.astuple(value)
    if isinstance(value, tuple):
        for each in value:
            if (number := implausible_number(each)) is not None:
                return number
    return None
