"""A reference may name a train, a signal or a section in another letter case than its id has."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from msgspec import Struct, structs

from trackside.gnss import ENVIRONMENTS

T = TypeVar("T")

_REFERENCES = frozenset(
    "id train signal track crosses toe normal reverse entry exit points flank clear approach "
    "conflicts itinerary to set cancel environment".split()
)


def respelled(value: T, known: Iterable[str] = ()) -> T:
    """Each reference that fits no id as it stands, and just one in another case, as that id."""
    spellings: dict[str, set[str]] = {}
    tracks: dict[str, str] = {}
    for key, name in (*(("id", name) for name in known), *_declared(value, "")):
        if key != "track" or tracks.setdefault(name.casefold(), name) == name:
            spellings.setdefault(name.casefold(), set()).add(name)
    for name in ENVIRONMENTS:
        spellings.setdefault(name, {name})
    ids = {folded: names.pop() for folded, names in spellings.items() if len(names) == 1}
    result: T = _respelled(value, "", ids)
    return result


def _declared(value: Any, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, Struct):
        for name in value.__struct_fields__:
            yield from _declared(getattr(value, name), name)
    elif isinstance(value, dict) and key == "environments":
        yield from (("id", name) for name in value)
    elif isinstance(value, tuple):
        for entry in value:
            for name in ("id", "track") if key == "sections" else ("id",):
                if type(text := getattr(entry, name, None)) is str:
                    yield name, text


def _respelled(value: Any, key: str, ids: dict[str, str]) -> Any:
    """The value itself where nothing changes."""
    if type(value) is str and key in _REFERENCES:
        name = ids.get(value.casefold())
        if name is None:  # a route that is named after its ends
            name = re.sub(r"[^-/]+", lambda part: ids.get(part[0].casefold(), part[0]), value)
        return value if name == value else name
    if isinstance(value, Struct):
        changes = {
            name: new
            for name in value.__struct_fields__
            if (old := getattr(value, name)) and (new := _respelled(old, name, ids)) is not old
        }
        return structs.replace(value, **changes) if changes else value
    if type(value) is tuple:
        items = tuple(_respelled(item, key, ids) for item in value)
        return value if items == value else items
    if isinstance(value, dict) and key in _REFERENCES:
        return {_respelled(name, key, ids): item for name, item in value.items()}
    return value
