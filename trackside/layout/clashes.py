"""Which parts of two paths must never be locked together, by the geometry alone."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from trackside.layout.graph import Graph
from trackside.layout.paths import OVERLAP, Path
from trackside.places import Direction


class Clash(NamedTuple):
    part: int
    other: str
    other_part: int
    cause: str


def clashes(graph: Graph, paths: Mapping[str, Path]) -> dict[str, list[Clash]]:
    """For each path, by name. Every clash is listed from both sides."""
    users = defaultdict(list)
    for name, path in paths.items():
        for part, section in _held(path):
            users[section].append((name, part))
    found = {}
    for name, path in paths.items():
        own: dict[tuple[int, str, int], str] = {}
        for part, section in _held(path):
            for met, cause, is_head_on in _met(graph, section, path.direction):
                for other_name, other_part in users[met]:
                    other = paths[other_name]
                    if is_head_on:
                        is_body = OVERLAP not in (part, other_part)
                        is_clash = is_body and other.direction is not path.direction
                    else:
                        is_clash = not (
                            other is path
                            or (part == OVERLAP and _continues(other, path))
                            or (other_part == OVERLAP and _continues(path, other))
                        )
                    may_share = _has_arrived(other, other_part, path)
                    if is_clash and not (may_share or _has_arrived(path, part, other)):
                        own.setdefault((part, other_name, other_part), cause)
        found[name] = [Clash(*key, cause) for key, cause in own.items()]
    return found


def _held(path: Path) -> list[tuple[int, str]]:
    held = [*enumerate(path.sections), *((OVERLAP, section) for section in path.overlap)]
    return [*held, (len(path.sections) - 1, path.platform)] if path.platform else held


def _has_arrived(path: Path, part: int, call_on: Path) -> bool:
    """A train may be called on behind one that is wholly in the platform.

    Towards one that came the other way, only the overlap's timer shows that it has stopped.
    """
    is_platform = part == len(path.sections) - 1 and path.sections[-1] == call_on.platform
    is_harmless = path.direction is call_on.direction or bool(path.overlap)
    return is_platform and is_harmless and not path.platform


def _met(graph: Graph, section: str, direction: Direction) -> Iterator[tuple[str, str, bool]]:
    """The sections where another move matters, why, and whether only an opposing one does."""
    yield section, f"both take section {section}", False
    for crossed in graph.crossed_by(section):
        yield crossed, f"section {section} crosses {crossed}", False
    for ahead in graph.plain_track(section, direction):
        yield ahead, f"they face each other on the single track from {section} to {ahead}", True


def _continues(onward: Path, path: Path) -> bool:
    """The overlap of a path may lie in the paths that lead on from it."""
    is_ahead = onward.berth == path.sections[-1] or onward.berth in path.overlap
    return is_ahead and onward.direction is path.direction
