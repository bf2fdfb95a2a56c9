"""Finding what a user has named."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeVar

from hil.profiles.profile import SettingsError
from hil.scenario.scalars import folded

T = TypeVar("T")
_MOST_LISTED = 20


def find(name: str, known: Mapping[str, T], what: str) -> T:
    """Leading parts of a dotted name may be left out, if the rest is unique. Raises ValueError."""
    if name in known:
        return known[name]
    wanted = folded(name)
    matches = [full for full in known if folded(full) == wanted]
    matches = matches or [full for full in known if wanted in _endings(full)]
    if len(matches) == 1:
        return known[matches[0]]
    if matches:
        raise ValueError(f"{name!r} is ambiguous: write {' or '.join(matches[:_MOST_LISTED])}")
    raise ValueError(f"{name[:60]!r} is not a {what}; {_advice(wanted, known)}")


@contextmanager
def setting(*key: str | int) -> Iterator[None]:
    """Places a ValueError at this key."""
    try:
        yield
    except SettingsError:
        raise
    except ValueError as error:
        steps = (folded(step) if isinstance(step, str) else step for step in key)
        raise SettingsError(str(error), *steps) from None


def _endings(name: str) -> list[str]:
    parts = folded(name).split(".")
    return [".".join(parts[index:]) for index in range(len(parts))]


def _advice(wanted: str, known: Iterable[str]) -> str:
    names = list(known)
    by_ending = {ending: name for name in reversed(names) for ending in _endings(name)}
    if close := get_close_matches(wanted[:100], by_ending, n=1):
        return f"did you mean '{by_ending[close[0]]}'?"
    more = ", ..." if len(names) > _MOST_LISTED else ""
    return f"there are {', '.join(names[:_MOST_LISTED]) or 'none'}{more}"
