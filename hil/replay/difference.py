"""A difference between two runs, and where two JSON values differ."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from msgspec import Struct

_LONGEST_SHOWN = 200


class Side(Struct, frozen=True):
    """What one of the runs has. `t` is None where it has nothing."""

    value: Any = None
    t: float | None = None
    place_m: float | None = None


class Difference(Struct, frozen=True):
    t: float
    place_m: float | None  # of the true front end
    train: str
    kind: str  # of the line
    key: str  # within it; empty for the whole line
    a: Side
    b: Side

    def text(self, first: str, second: str) -> str:
        subject = " ".join(filter(None, (self.train, self.kind, self.key)))
        lines, width = [f"{moment(self.t, self.place_m)}: {subject}"], max(len(first), len(second))
        for name, side in ((first, self.a), (second, self.b)):
            told = "nothing" if side.t is None else shown(side.value)
            if side.t is not None and self.a.t != self.b.t:
                told += f" {moment(side.t, side.place_m)}"
            lines.append(f"  {name + ':':{width + 1}} {told}")
        return "\n".join(lines)


def moment(t: float, place_m: float | None) -> str:
    return f"at {t:.2f} s" + ("" if place_m is None else f", {place_m:.1f} m")


def shown(value: Any) -> str:
    if isinstance(value, dict) and value:
        text = ", ".join(f"{key}: {_plain(each)}" for key, each in value.items())
    else:
        text = _plain(value)
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."


def _plain(value: Any) -> str:
    if isinstance(value, str) and value and value.isprintable():
        return value
    is_whole = isinstance(value, float) and value.is_integer()
    return json.dumps(int(value) if is_whole else value, ensure_ascii=False)


def unequal(a: Any, b: Any, path: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Each innermost part that differs, with its path. What is absent counts as null."""
    if a == b:
        return
    if isinstance(a, dict) and isinstance(b, dict):
        for key in a | b:
            yield from unequal(a.get(key), b.get(key), f"{path}.{key}" if path else key)
    elif isinstance(a, list) and isinstance(b, list):
        for index, pair in enumerate(zip_longest(a, b)):
            yield from unequal(*pair, path=f"{path}[{index}]")
    else:
        yield path, a, b
