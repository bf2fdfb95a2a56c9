"""Modes, levels and conditions, as people write them. Each reader raises ValueError."""

import re
from collections.abc import Collection
from functools import lru_cache

from etcs.terms import M_LEVEL, M_MODE, MODE_NAMES, Level, Mode

_NUMBER = re.compile(r"(\d{1,4})(?:[.,]0+)?|0x([0-9a-f]{1,2})", re.ASCII | re.IGNORECASE)
_PARTS = re.compile(r"\s*[()\[\]:=/]\s*|\s+-\s+")
_OTHER_NAMES = {"traintrip": Mode.TR, "isolated": Mode.IS, "stmnational": Mode.SN}


def squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


_MODES = {
    **{squeezed(mode): mode for mode in Mode},
    **{squeezed(name): mode for mode, name in MODE_NAMES.items()},
    **_OTHER_NAMES,
}


def _number(text: str) -> int | None:
    match = _NUMBER.fullmatch(text.strip())
    return None if match is None else int(match[1]) if match[1] else int(match[2], 16)


@lru_cache(1024)
def _standard_mode(text: str) -> Mode | None:
    if (number := _number(text)) is not None:
        return M_MODE[number] if number < len(M_MODE) else None
    if mode := _MODES.get(re.sub(r"^m?mode|mode$", "", squeezed(text))):
        return mode
    parts = [part for part in _PARTS.split(text) if part]
    found = {_standard_mode(part) for part in parts if part != text}
    return found.pop() if len(found) == 1 else None


def mode_named(text: str, further: Collection[str] = ()) -> str:
    """A code, a name, a value of M_MODE, or several that agree, as in "FS (0)"."""
    if mode := _standard_mode(text):
        return mode.value
    if (code := text.strip().upper()) in further:
        return code
    raise ValueError(
        f"{text[:40]!r} is not a mode; give a code such as FS, a name such as Full Supervision, "
        f"or M_MODE from 0 to {len(M_MODE) - 1}"
    )


def level_named(text: str, *, is_coded: bool) -> Level:
    """`is_coded`: a bare number is M_LEVEL, in which 2 means level 1."""
    number = _number(text)
    if is_coded and number is not None and number < len(M_LEVEL):
        return M_LEVEL[number]
    name = re.sub(r"^(etcs)?(level|l)?", "", squeezed(text)) if number is None else str(number)
    try:
        return Level(name.upper().replace("STM", "NTC"))
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not a level; give 0, NTC, 1, 2 or 3") from None


def conditions_named(text: str) -> tuple[int, ...]:
    """One number or several, as in "15", "[15]", "28 (desks closed)" and "5;6;50"."""
    if (number := _number(text)) is not None:
        return (number,)
    bare = re.sub(r"(?i)\b(conditions?|cond|cnd|c|or|and)(?![a-z])", " ", text)
    bare = re.sub(r"(?<=[\d\]])\s*(\(|[-:]\s*|\s)[A-Za-z]\D*$", "", bare)
    if not re.fullmatch(r"[\s\[\]()<>#+&|/,;]*(\d{1,4}(?!\d)[\s\[\]()<>#+&|/,;]*)+", bare, re.A):
        raise ValueError(f"{text[:40]!r} is not the number of a condition")
    return tuple(dict.fromkeys(map(int, re.findall(r"\d+", bare))))
