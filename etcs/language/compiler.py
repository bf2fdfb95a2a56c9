"""Turns a declaration into one function that reads it, as `dataclasses` writes an `__init__`.

Such a function reads sound bits much faster than the parts do one by one. It names no fault:
it returns None and leaves the reader as it was, and the parts then find the field and the bit.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby, takewhile
from typing import Any, cast

from etcs.language.layout import Group, One, Part, Repeat, Sequence, Values, When
from etcs.language.variables import Variable
from etcs.language.wire import Reader

Compiled = Callable[[Reader], Values | None]

_WIDEST_LISTED = 5  # bits: the pairs of such a variable are made in advance
_TEMPLATE = """
def read(reader):
    bits, left, fields = reader.value, reader.left, reader.fields
    pairs, variables = fields.pairs, fields.variables
    before = len(pairs)
    try:
{body}
        if {is_sound}:
            reader.left = left
            return values0
    except ValueError:  # a negative shift: the data has ended
        pass
    del pairs[before:], variables[before:]
"""


def compiled(
    parts: Sequence, replaced: Mapping[str, Variable], length_key: str | None = None
) -> Compiled:
    """The value under `length_key` must be the number of bits that are read."""
    source = _Source(replaced)
    body = "\n".join(_indented(_indented(source.element(parts, 0))))
    is_sound = f"values0.pop({length_key!r}) == reader.left - left" if length_key else True
    exec(_TEMPLATE.format(body=body, is_sound=is_sound), source.constants)
    return cast(Compiled, source.constants["read"])


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return ("    " + line for line in lines)


def _is_one(part: Part) -> bool:
    return isinstance(part, One)


def _flattened(parts: Sequence) -> Iterator[Part]:
    for part in parts.parts:
        yield from _flattened(part) if isinstance(part, Sequence) else [part]


class _Source:
    """Lines of Python. `values2` is the element that is being filled at depth 2."""

    def __init__(self, replaced: Mapping[str, Variable]) -> None:
        self.constants: dict[str, Any] = {}
        self._replaced = replaced

    def element(self, parts: Sequence, depth: int) -> Iterator[str]:
        flat = list(_flattened(parts))
        first = cast(list[One], list(takewhile(_is_one, flat)))
        yield from self._run([one.variable for one in first])
        items = (f"{one.key!r}: raw{index}" for index, one in enumerate(first))
        yield f"values{depth} = {{{', '.join(items)}}}"
        yield from self._parts(flat[len(first) :], depth)

    def _parts(self, parts: Iterable[Part], depth: int) -> Iterator[str]:
        for is_run, adjacent in groupby(parts, _is_one):
            if is_run:
                run = cast(list[One], list(adjacent))
                yield from self._run([one.variable for one in run])
                yield from (f"values{depth}[{one.key!r}] = raw{n}" for n, one in enumerate(run))
            else:
                for part in adjacent:
                    yield from self._structure(part, depth)

    def _run(self, declared: list[Variable]) -> Iterator[str]:
        """Adjacent variables leave the long number in one piece, and become raw0, raw1, ..."""
        variables = tuple(self._replaced.get(each.name, each) for each in declared)
        if not (shift := sum(variable.bits for variable in variables)):
            return
        yield f"left -= {shift}"
        yield f"run = bits >> left & {(1 << shift) - 1}"
        for index, variable in enumerate(variables):
            shift -= variable.bits
            mask = f" & {(1 << variable.bits) - 1}" if index else ""
            yield f"raw{index} = run{f' >> {shift}' if shift else ''}{mask}"
            if variable.bits <= _WIDEST_LISTED:
                listed = tuple((variable.name, raw) for raw in range(1 << variable.bits))
                yield f"pairs.append({self._constant(listed)}[raw{index}])"
            else:
                yield f"pairs.append(({variable.name!r}, raw{index}))"
        yield f"variables += {self._constant(variables)}"

    def _structure(self, part: Part, depth: int) -> Iterator[str]:
        values, inner = f"values{depth}", f"values{depth + 1}"
        if isinstance(part, When):
            yield f"if {values}[{part.qualifier!r}] in {self._constant(part.present)}:"
            yield from _indented(self._parts(_flattened(part.body), depth))
        elif isinstance(part, Repeat):
            element = [*self.element(part.body, depth + 1), f"list{depth}.append({inner})"]
            yield f"{values}[{part.key!r}] = list{depth} = []"
            yield from element * part.leading
            yield from self._run([part.count])
            yield "if raw0:"
            yield "    for _ in range(raw0):"
            yield from _indented(_indented(element))
        else:
            assert isinstance(part, Group)
            yield from self.element(part.body, depth + 1)
            yield f"{values}[{part.key!r}] = {inner}"

    def _constant(self, value: object) -> str:
        name = f"constant{len(self.constants)}"
        self.constants[name] = value
        return name
