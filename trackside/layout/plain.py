"""One way over a layout, as the plain line that it is for a train on it."""

from collections.abc import Sequence
from typing import Any

from msgspec import structs

from trackside.layout.graph import far_end_m
from trackside.layout.model import Section
from trackside.line import Line, LineSignal
from trackside.places import Stretch

STEPS = ("speeds", "gradients", "traction", "currents", "kilometres")


def line_along(line: Line, way: Sequence[Section]) -> Line:
    """`way` is in order up the line. The length stays, though the way may cover only a part."""
    changes: dict[str, Any] = {key: _steps(getattr(line, key), way) for key in STEPS}
    for key in located_keys(line):
        changes[key] = tuple(item for item in getattr(line, key) if lies_on(item, way))
    return structs.replace(line, layout=None, **changes)


def located_keys(line: Line) -> list[str]:
    """The keys in use, other than steps, whose entries may name a track."""
    lists = ((key, getattr(line, key)) for key in line.__struct_fields__ if key not in STEPS)
    return [k for k, v in lists if isinstance(v, tuple) and v and hasattr(v[0], "track")]


def lies_on(item: Any, way: Sequence[Section]) -> bool:
    sections = [section for section in way if section.is_on(item.track)]
    if isinstance(item, Stretch):
        return any(s.from_m < item.to_m and item.from_m < s.to_m for s in sections)
    if isinstance(item, LineSignal):
        return any(far_end_m(section, item.direction) == item.at_m for section in sections)
    return any(section.from_m <= item.at_m <= section.to_m for section in sections)


def _steps(steps: Sequence[Any], way: Sequence[Section]) -> tuple[Any, ...]:
    """On each section its own steps prevail, then those of its track, then the common ones."""
    if all(step.track is None for step in steps):
        return tuple(steps)
    ordered = sorted(steps, key=lambda step: step.from_m)
    found: list[Any] = []
    in_force = None
    for section in way:
        rank = {None: 0, section.track: 1, section.id: 2}
        own = [step for step in ordered if step.track in rank and step.from_m < section.to_m]
        for place_m in sorted({section.from_m, *(max(s.from_m, section.from_m) for s in own)}):
            begun = (step for step in own if step.from_m <= place_m)
            step = max(begun, key=lambda each: (rank[each.track], each.from_m), default=None)
            if step is not None and step is not in_force:
                from_m = 0.0 if place_m == way[0].from_m else place_m
                found.append(structs.replace(step, from_m=from_m, track=None))
                in_force = step
    return tuple(found)
