"""A scalar's text, read as the type that its key expects: `010` is ten, and `no` may be a name."""

import math
import re
from typing import Any

from msgspec import inspect

_HEX = re.compile(r"0[xX][0-9a-fA-F]{1,16}")
_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_BOOLEANS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


class Mismatch(ValueError):
    pass


def folded(name: object) -> str:
    """Letter case, and the choice of space, hyphen or underscore, do not count in names."""
    return re.sub(r"[-\s]", "_", str(name).strip().casefold())


def read(text: str, kind: inspect.Type) -> Any:
    if isinstance(kind, inspect.StrType):
        text = text.strip()
        if (kind.min_length or 0) <= len(text) <= (kind.max_length or len(text)):
            return text
    elif isinstance(kind, inspect.IntType | inspect.FloatType):
        if isinstance(kind, inspect.IntType) and _HEX.fullmatch(text.strip()):
            text = str(int(text, 16))
        if _NUMBER.fullmatch(text.strip()) and _is_allowed(number := float(text), kind):
            if isinstance(kind, inspect.FloatType):
                return number
            return int(text) if text.strip().isdigit() else int(number)
    elif (choice := _choices(kind).get(folded(text))) is not None:
        return choice
    raise Mismatch


def describe(kind: inspect.Type) -> str:
    match kind:
        case inspect.IntType() | inspect.FloatType():
            return _describe_number(kind)
        case inspect.StrType():
            return f"text of 1 to {kind.max_length} characters" if kind.max_length else "text"
        case inspect.BoolType():
            return "true or false"
        case inspect.NoneType():
            return "null"
        case inspect.EnumType() | inspect.LiteralType():
            *others, last = map(str, _choices(kind).values())
            return f"{', '.join(others)} or {last}" if others else last
        case inspect.StructType() | inspect.DictType():
            return "a mapping of keys to values"
    return "a list"


def _choices(kind: inspect.Type) -> dict[str, Any]:
    if isinstance(kind, inspect.EnumType):
        return {folded(member.value): member for member in kind.cls}
    if isinstance(kind, inspect.LiteralType):
        return {folded(value): value for value in kind.values}
    return _BOOLEANS if isinstance(kind, inspect.BoolType) else {}


def _is_allowed(number: float, kind: inspect.IntType | inspect.FloatType) -> bool:
    step = kind.multiple_of or isinstance(kind, inspect.IntType)
    return (
        math.isfinite(number)
        and (kind.ge is None or number >= kind.ge)
        and (kind.gt is None or number > kind.gt)
        and (kind.le is None or number <= kind.le)
        and not (step and number % step)
    )


def _describe_number(kind: inspect.IntType | inspect.FloatType) -> str:
    words = "a whole number" if isinstance(kind, inspect.IntType) else "a number"
    if kind.multiple_of:
        words = f"a multiple of {kind.multiple_of}"
    bounds = ((" from", kind.ge), (" above", kind.gt), (" up to", kind.le))
    return words + "".join(f"{word} {bound:.10g}" for word, bound in bounds if bound is not None)
