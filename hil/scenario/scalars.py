"""A scalar's text, read as the type that its key expects: `010` is ten, and `no` may be a name."""

import math
import re
import unicodedata
from typing import Any

from msgspec import inspect

from hil.scenario import numerals

_HEX = re.compile(r"0[xX][0-9a-fA-F]{1,16}")
_NO_CHARACTER = re.compile(r"[\0\ud800-\udfff]")
_CURLY_QUOTES = re.compile(r"[\u201c\u201e]([^\u201c\u201d]*)[\u201c\u201d]")
LONGEST_TEXT = 10_000
_LONGEST_NUMBER = 100
# For keys that set no bounds of their own.
_LARGEST_WHOLE, _LARGEST, _SMALLEST = 2**64 - 1, 1e15, 1e-30
_BOOLEANS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


class Mismatch(ValueError):
    """Its text, if it has any, is a cause beyond what `describe` says."""


def folded(name: object) -> str:
    """Letter case, and the choice of space, hyphen or underscore, do not count in names."""
    return re.sub(r"[-\s]", "_", unicodedata.normalize("NFKC", str(name)).strip().casefold())


def read(text: str, kind: inspect.Type) -> Any:
    text = quoted[1] if (quoted := _CURLY_QUOTES.fullmatch(text.strip())) else text.strip()
    if isinstance(kind, inspect.StrType):
        if len(text) > LONGEST_TEXT:
            raise Mismatch(f"it is longer than the limit of {LONGEST_TEXT:,} characters")
        if _NO_CHARACTER.search(text):
            raise Mismatch("it has an escape that is no character of a text")
        if (kind.min_length or 0) <= len(text) <= (kind.max_length or len(text)):
            return text
    elif isinstance(kind, inspect.IntType | inspect.FloatType):
        return _number(text, kind)
    else:
        choices, name = choices_of(kind), folded(text)
        if (choice := choices.get(name, choices.get(name.removesuffix(".0")))) is not None:
            return choice
    raise Mismatch


def _number(text: str, kind: inspect.IntType | inspect.FloatType) -> float:
    is_whole = isinstance(kind, inspect.IntType)
    if is_whole and _HEX.fullmatch(text):
        text = str(int(text, 16))
    if len(text) > _LONGEST_NUMBER:
        raise Mismatch
    if not numerals.NUMBER.fullmatch(text):
        if numerals.is_doubtful(text, ","):
            ways = f"{text.replace(',', '')} or {text.replace(',', '.')}"
            raise Mismatch(f"it can be read in two ways; write {ways}")
        text = numerals.with_point(text, numerals.decimal_mark(text) or ".") or "nan"
    number = int(text) if is_whole and text.lstrip("+-").isdigit() else float(text)
    if not _is_allowed(number, kind):
        raise Mismatch
    least, most = (-(2**63), _LARGEST_WHOLE) if is_whole else (-_LARGEST, _LARGEST)
    if not least <= number <= most:
        raise Mismatch("it is too large")
    if kind.gt == 0 and number < _SMALLEST:
        raise Mismatch("it is too close to 0")
    return int(number) if is_whole else number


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
            *others, last = map(str, choices_of(kind).values())
            return f"{', '.join(others)} or {last}" if others else last
        case inspect.StructType() | inspect.DictType():
            return "a mapping of keys to values"
    return "a list"


def choices_of(kind: inspect.Type) -> dict[str, Any]:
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
