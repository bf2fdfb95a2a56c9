"""A flow at one level of refinement, its paths, and the moves that it allows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import prod
from typing import NamedTuple

from hil.errors import InputError
from hil.safety.scola.model import (
    NOTHING,
    Choice,
    Flow,
    Parallel,
    Refinement,
    Sequence,
    Step,
    steps_of,
)

MOST_PATHS = 10_000


def at_level(flow: Flow, level: int | None) -> Flow:
    """What is refined beyond that level stands as one step."""
    if level is None or isinstance(flow, Step) or flow is NOTHING:
        return flow
    if isinstance(flow, Refinement):
        is_open = flow.step.level < level
        return Refinement(flow.step, at_level(flow.inner, level)) if is_open else flow.step
    return replace(flow, parts=tuple(at_level(part, level) for part in flow.parts))


def count_paths(flow: Flow) -> int:
    if isinstance(flow, Step):
        return 1
    if isinstance(flow, Refinement):
        return count_paths(flow.inner)
    counts = map(count_paths, flow.parts)
    return sum(counts) if isinstance(flow, Choice) else prod(counts)


def paths(flow: Flow) -> list[Flow]:
    """One for each way through the choices. What is parallel stays so."""
    if count_paths(flow) > MOST_PATHS:
        raise InputError(
            f"there are more than the limit of {MOST_PATHS:,} paths; narrow --scenario or --level"
        )
    return _paths(flow)


def _paths(flow: Flow) -> list[Flow]:
    if isinstance(flow, Step):
        return [flow]
    if isinstance(flow, Refinement):
        return _paths(flow.inner)
    if isinstance(flow, Choice):
        ways = [way for part in flow.parts for way in _paths(part)]
        return [Sequence((flow.test, way)) for way in ways] if flow.test else ways
    return [type(flow)(parts) for parts in product(*map(_paths, flow.parts))]


def written(path: Flow, *, within: str = "") -> str:
    """A path in the notation of scripts."""
    if isinstance(path, Step):
        return path.name
    assert isinstance(path, Sequence | Parallel)
    operator = " -> " if isinstance(path, Sequence) else " || "
    parts = [part for part in path.parts if any(steps_of(part))]
    if len(parts) == 1:
        return written(parts[0], within=within)
    text = operator.join(written(part, within=operator) for part in parts)
    return f"({text})" if within not in ("", operator) else text


class Move(NamedTuple):
    step: Step
    rest: Flow
    towards: Flow | None = None  # the alternative that a test chooses


def moves(flow: Flow) -> Iterator[Move]:
    if isinstance(flow, Step):
        yield Move(flow, NOTHING)
    elif isinstance(flow, Refinement):
        yield from moves(flow.inner)
    elif isinstance(flow, Choice):
        for part in flow.parts:
            yield from [Move(flow.test, part, part)] if flow.test else moves(part)
    else:
        for index, part in enumerate(flow.parts):
            for move in moves(part):
                parts = (*flow.parts[:index], move.rest, *flow.parts[index + 1 :])
                left = tuple(each for each in parts if each is not NOTHING)
                yield move._replace(rest=type(flow)(left) if left else NOTHING)
            if isinstance(flow, Sequence) and any(steps_of(part)):
                break
