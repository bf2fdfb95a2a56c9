"""From a document to typed structs, with errors that name the file, the line and the cause."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import yaml
from msgspec import inspect, structs

from hil.errors import InputError
from hil.scenario import scalars
from hil.scenario.document import DEEPEST_NESTING, MOST_VALUES, Document
from hil.scenario.scalars import folded
from hil.scenario.spelling import respelled
from hil.scenario.text import find_file

T = TypeVar("T")
KeyPath = tuple[str | int, ...]

LONGEST_LIST = 200_000  # where the key sets no limit of its own
_MOST_MERGES = 20
_MAPPINGS = (inspect.StructType, inspect.DictType)
_SEQUENCES = (inspect.VarTupleType, inspect.TupleType)


class Binder:
    """`included` structs may be given as the path of a file. `lenient` ones ignore other keys.

    `ids` are those of another file that this one may refer to.
    """

    def __init__(
        self,
        *,
        included: Collection[type] = (),
        lenient: Collection[type] = (),
        ids: Collection[str] = (),
    ) -> None:
        self._ids = ids
        self._included = included
        self._lenient = lenient
        self._places: dict[KeyPath, str] = {}
        self._folders: dict[KeyPath, Path] = {}  # of the file, and of each that it includes
        self._untyped: dict[KeyPath, tuple[Document, yaml.Node]] = {}

    def load(self, path: Path, struct: type[T]) -> T:
        document, self._folders[()] = Document(path), path.parent
        bound: T = self._bind(document, document.root, inspect.type_info(struct), ())
        return bound

    def bind_later(self, path: KeyPath, struct: type[T]) -> T:
        """A key declared as Any, whose type depends on other keys."""
        if path not in self._untyped:
            for field in structs.fields(struct):  # type: ignore[arg-type]
                if field.required:
                    self.fail(path, f"{_subject(path)} must be given, with '{field.encode_name}'")
            return struct()
        bound: T = self._bind(*self._untyped[path], inspect.type_info(struct), path)
        return bound

    def fail(self, path: KeyPath, cause: str) -> NoReturn:
        """For errors found after loading."""
        raise InputError(f"{self.place(path)}: {cause}")

    def place(self, path: KeyPath) -> str:
        """The file and line. A key left to its default is placed at its parent."""
        while path not in self._places:
            path = path[:-1]
        return self._places[path]

    def is_given(self, path: KeyPath) -> bool:
        return path in self._places

    def file_at(self, path: KeyPath, name: str) -> Path:
        """The file that a value names, counted from the file that holds the value."""
        holders = (path[:length] for length in range(len(path), -1, -1))
        folder = next((self._folders[each] for each in holders if each in self._folders), Path())
        if not (target := find_file(folder, name)):
            self.fail(path, f"the file {folder / name} is not found")
        return target

    def place_at(self, path: KeyPath, source: KeyPath) -> None:
        """Errors in a derived value are placed at the one that it was derived from."""
        self._places[path] = self._places[source]

    def _bind(self, document: Document, node: yaml.Node, kind: inspect.Type, path: KeyPath) -> Any:
        self._places[path] = document.place(node)
        if len(self._places) > MOST_VALUES:
            document.fail(node, f"more than the limit of {MOST_VALUES:,} values")
        if len(path) > DEEPEST_NESTING:
            document.fail(node, f"nested more than {DEEPEST_NESTING} deep; is it inside itself?")
        options = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
        is_null = node.tag.endswith(":null") and isinstance(node, yaml.ScalarNode)
        if isinstance(kind, inspect.AnyType):
            self._untyped |= {} if is_null else {path: (document, node)}
            return None
        if is_null and any(isinstance(option, inspect.NoneType) for option in options):
            return None
        detail = ""
        for option in options:
            if is_null:
                if isinstance(option, inspect.VarTupleType) and not option.min_length:
                    return ()
            elif isinstance(node, yaml.MappingNode) and isinstance(option, _MAPPINGS):
                return self._mapping(document, node, option, path)
            elif isinstance(node, yaml.SequenceNode) and isinstance(option, _SEQUENCES):
                return self._sequence(document, node, option, path)
            elif isinstance(node, yaml.ScalarNode):
                if isinstance(option, inspect.StructType) and option.cls in self._included:
                    return self._include(document, node, option, path)
                try:
                    return scalars.read(node.value, option)
                except scalars.Mismatch as mismatch:
                    detail = f": {mismatch}" if mismatch.args else detail
        wanted = ", or ".join(scalars.describe(option) for option in options)
        document.fail(node, f"{_subject(path)} must be {wanted}, not {_found(node)}{detail}")

    def _include(
        self, document: Document, node: yaml.Node, kind: inspect.StructType, path: KeyPath
    ) -> Any:
        folder = document.path.parent
        if not (target := find_file(folder, node.value)):
            document.fail(node, f"the {_subject(path)} file {folder / node.value} is not found")
        if _is_same(target, document.path):
            document.fail(node, f"{_subject(path)} names this file itself")
        included, self._folders[path] = Document(target), target.parent
        if not isinstance(included.root, yaml.MappingNode):
            included.fail(included.root, f"{_subject(path)} must be {scalars.describe(kind)}")
        return self._bind(included, included.root, kind, path)

    def _sequence(
        self,
        document: Document,
        node: yaml.SequenceNode,
        kind: inspect.VarTupleType | inspect.TupleType,
        path: KeyPath,
    ) -> tuple[Any, ...]:
        length = len(node.value)
        if isinstance(kind, inspect.TupleType):
            kinds, least, most = kind.item_types, len(kind.item_types), len(kind.item_types)
        else:
            kinds, least, most = (
                (kind.item_type,) * length,
                kind.min_length or 0,
                kind.max_length or LONGEST_LIST,
            )
        if least and length < least:
            document.fail(node, f"{_subject(path)} needs at least {least} in its list")
        if length > most:
            document.fail(node, f"{_subject(path)} may have at most {most} in its list")
        if isinstance(kind, inspect.VarTupleType) and isinstance(kind.item_type, inspect.FloatType):
            _check_commas(document, node)
        return tuple(
            self._bind(document, item, kinds[index], (*path, index))
            for index, item in enumerate(node.value)
        )

    def _mapping(
        self,
        document: Document,
        node: yaml.MappingNode,
        kind: inspect.StructType | inspect.DictType,
        path: KeyPath,
    ) -> Any:
        pairs = {folded(key.value): (key, value) for key, value in _pairs(document, node)}
        if isinstance(kind, inspect.DictType):
            if kind.min_length and not pairs:
                document.fail(node, f"{_subject(path)} must not be empty")
            return {
                self._bind(document, key, kind.key_type, (*path, name)): self._bind(
                    document, value, kind.value_type, (*path, name)
                )
                for name, (key, value) in pairs.items()
            }
        fields = {folded(field.encode_name): field for field in kind.fields}
        values = {}
        for name, (key, value) in pairs.items():
            if field := fields.get(name):
                values[field.name] = self._bind(
                    document, value, field.type, (*path, field.encode_name)
                )
            elif kind.cls not in self._lenient:
                document.fail(key, _unknown_key(key.value, fields, path))
        for field in kind.fields:
            if field.required and field.name not in values:
                document.fail(node, f"{_subject(path)} lacks the key '{field.encode_name}'")
        bound = kind.cls(**values)
        return respelled(bound, self._ids) if not path or kind.cls in self._included else bound


def _is_same(path: Path, other: Path) -> bool:
    return other.exists() and path.samefile(other)


def _is_one_number(first: yaml.Node, second: yaml.Node) -> bool:
    """Whether YAML has cut 12,5 in two at its comma."""
    return (
        all(isinstance(each, yaml.ScalarNode) and not each.style for each in (first, second))
        and bool(re.fullmatch(r"[-+]?\d[\d,]*,\d[\d.]*", f"{first.value},{second.value}"))
        and bool(first.end_mark and second.start_mark)
        and second.start_mark.index == first.end_mark.index + 1
    )


def _check_commas(document: Document, node: yaml.SequenceNode) -> None:
    """[1,5, 2,5] may hold two numbers or four."""
    pairs = list(pairwise(node.value))
    cut = [pair for pair in pairs if _is_one_number(*pair)]
    gaps = (b.start_mark.index - a.end_mark.index for a, b in pairs if a.end_mark and b.start_mark)
    if cut and any(gap == len(", ") for gap in gaps):
        first, second = cut[0]
        advice = "write a decimal point, or a space after the comma"
        document.fail(first, f"{first.value},{second.value} can be read in two ways: {advice}")


def _rejoined(node: yaml.MappingNode) -> list[tuple[yaml.Node, yaml.Node]]:
    """In {at_m: 12,5} YAML sees a key 5 without a value."""
    pairs: list[tuple[yaml.Node, yaml.Node]] = []
    for key, value in node.value:
        if pairs and value.value == "" and _is_one_number(whole := pairs[-1][1], key):
            text = f"{whole.value},{key.value}"
            key, value = (
                pairs.pop()[0],
                yaml.ScalarNode(whole.tag, text, whole.start_mark, key.end_mark),
            )
        pairs.append((key, value))
    return pairs


def _pairs(
    document: Document, node: yaml.Node, merges: Iterator[int] | None = None
) -> list[tuple[yaml.Node, yaml.Node]]:
    """The keys and values, those merged in with `<<` first so that the others override them."""
    merges = merges or iter(range(_MOST_MERGES))
    if not isinstance(node, yaml.MappingNode) or next(merges, None) is None:
        document.fail(node, f"only mappings can be merged with <<, and at most {_MOST_MERGES}")
    merged, own = [], {}
    for key, value in _rejoined(node):
        if not isinstance(key, yaml.ScalarNode):
            document.fail(key, "a key must be a plain name")
        if key.value == "<<":
            for source in (
                reversed(value.value) if isinstance(value, yaml.SequenceNode) else [value]
            ):
                merged += _pairs(document, source, merges)
        elif folded(key.value) in own:
            document.fail(key, f"the key '{key.value[:60]}' is repeated")
        else:
            own[folded(key.value)] = (key, value)
    return [*merged, *own.values()]


def _subject(path: KeyPath) -> str:
    names = [step for step in path if isinstance(step, str)]
    if not names:
        return "the file"
    return names[-1] if isinstance(path[-1], str) else f"an entry of {names[-1]}"


def _found(node: yaml.Node) -> str:
    if isinstance(node, yaml.ScalarNode):
        return repr(node.value[:60]) if node.value else "empty"
    return "a list" if isinstance(node, yaml.SequenceNode) else "a mapping"


def _unknown_key(key: str, fields: dict[str, inspect.Field], path: KeyPath) -> str:
    cause = f"unknown key {key[:60]!r} in {_subject(path)}"
    if folded(re.split("[:=]", key)[0]) in fields:
        return f"{cause}; a colon and a space go between a key and its value"
    if close := get_close_matches(folded(key[:60]), fields, n=1):
        return f"{cause}; did you mean '{fields[close[0]].encode_name}'?"
    return f"{cause}; the keys are {', '.join(field.encode_name for field in fields.values())}"
