"""What study files share, and reading a file with some of its values put in from elsewhere."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

import yaml
from msgspec import Meta, Struct, inspect

from hil.scenario.binding import Binder, KeyPath, _pairs
from hil.scenario.document import Document
from hil.scenario.loading import load_scenario
from hil.scenario.model import Scenario
from hil.scenario.scalars import folded
from hil.scenario.text import find_file
from trackside.line import Line

T = TypeVar("T")
MOST_RUNS = 999_999_999
_TEXT, _MAPPING = "tag:yaml.org,2002:str", "tag:yaml.org,2002:map"


class Study(Struct, frozen=True, kw_only=True):
    format: Literal[1]
    name: Annotated[str, Meta(max_length=200)] = ""
    seed: Annotated[int, Meta(ge=0, le=1_000_000)] = 0
    alpha: Annotated[float, Meta(ge=1e-12, le=0.5)] = 0.05
    epsilon: Annotated[float, Meta(ge=1e-18, le=0.5)] | None = None
    runs: Annotated[int, Meta(ge=1, le=MOST_RUNS)] | None = None  # with epsilon: at most

    def seed_of(self, run: int) -> int:
        """The first run is number 1. No two studies with different seeds share a run."""
        return self.seed * (MOST_RUNS + 1) + run


class Source(NamedTuple):
    """A value as it stands in a file, not yet read as any type."""

    document: Document
    node: yaml.Node

    @property
    def is_scalar(self) -> bool:
        return isinstance(self.node, yaml.ScalarNode)

    def __str__(self) -> str:
        node = self.node
        if isinstance(node, yaml.SequenceNode):
            return f"[{', '.join(str(Source(self.document, each)) for each in node.value)}]"
        if isinstance(node, yaml.MappingNode):
            pairs = (f"{key.value}: {Source(self.document, value)}" for key, value in node.value)
            return f"{{{', '.join(pairs)}}}"
        return str(node.value)


class _Foreign(yaml.ScalarNode):
    """A key, or the stand-in for a value, that comes from elsewhere."""

    def __init__(self, source: Source, text: str = "") -> None:
        super().__init__(_TEXT, text)
        self.source = source


class _Placed(Document):
    """A document whose nodes have their places from a function."""

    def __init__(self, path: Path, place: Callable[[yaml.Node], str]) -> None:
        self.path, self._place = path, place

    def place(self, node: yaml.Node) -> str:
        if isinstance(node, _Foreign):
            return node.source.document.place(node.source.node)
        return self._place(node)


def given(place: str, value: object = None) -> Source:
    """From the command line. Without a value, an empty mapping."""
    node = yaml.MappingNode(_MAPPING, []) if value is None else yaml.ScalarNode(_TEXT, str(value))
    return Source(_Placed(Path("-"), lambda _: place), node)


def whole(path: Path) -> Source:
    document = Document(path)
    return Source(document, document.root)


def key_path(dotted: str) -> tuple[str, ...]:
    """`trains.0.max_kmh`, or `trains[0].max_kmh`."""
    return tuple(map(folded, dotted.replace("[", ".").replace("]", "").split(".")))


class Overlay(Binder):
    """Binds `root` with the changes in place. An error in a change names the change's own place."""

    def __init__(self, root: Source, changes: Mapping[tuple[str, ...], Source]) -> None:
        super().__init__(included=[Line])
        self._root, self._folders[()] = root, root.document.path.parent
        self._unused = dict(changes)
        self.sources: dict[tuple[str, ...], Source] = {}

    def load(self, path: Path, struct: type[T]) -> T:
        bound: T = self._bind(*self._root, inspect.type_info(struct), ())
        for steps, (document, node) in self._unused.items():
            document.fail(node, f"there is no {'.'.join(steps)} to change")
        return bound

    def _bind(self, document: Document, node: yaml.Node, kind: inspect.Type, path: KeyPath) -> Any:
        steps = tuple(map(folded, path))
        if isinstance(node, _Foreign) and not node.value:
            document, node = node.source
            if node.value:
                self._folders[path] = document.path.parent
        self.sources[steps] = Source(document, node)
        depth = len(steps)
        below = {each[depth]: each for each in self._unused if each[:-1][:depth] == steps}
        if below and isinstance(node, yaml.MappingNode):
            pairs = {folded(key.value): (key, value) for key, value in _pairs(document, node)}
            for name, full in below.items():
                source = self._unused[full]
                empty = Source(
                    source.document, yaml.MappingNode(_MAPPING, [], source.node.start_mark)
                )
                key, value = pairs.get(name, (_Foreign(source, name), _Foreign(empty)))
                pairs[name] = key, self._changed((*steps, name), value)
            node = yaml.MappingNode(node.tag, list(pairs.values()), node.start_mark)
            document = _Placed(document.path, document.place)
        elif below and isinstance(node, yaml.SequenceNode):
            items = [self._changed((*steps, str(n)), item) for n, item in enumerate(node.value)]
            node = yaml.SequenceNode(node.tag, items, node.start_mark)
        return super()._bind(document, node, kind, path)

    def _changed(self, steps: tuple[str, ...], node: yaml.Node) -> yaml.Node:
        return _Foreign(self._unused.pop(steps)) if steps in self._unused else node


def scenario_at(source: Source, changes: Mapping[tuple[str, ...], Source]) -> Scenario:
    """The one that a study holds, or names by its path."""
    document, node = source
    if not source.is_scalar:
        changes = {key_path("format"): given(document.place(node), 1), **changes}
        return load_scenario(document.path, Overlay(source, changes))
    folder = document.path.parent
    if not (path := node.value and find_file(folder, node.value)):
        document.fail(node, f"the scenario file {node.value and folder / node.value} is not found")
    return load_scenario(path, Overlay(whole(path), changes))
