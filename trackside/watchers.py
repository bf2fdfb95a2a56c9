"""Which trains a change concerns, so that the work for a change does not grow with the traffic."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator


class Watchers:
    """A train watches whatever was looked at on its behalf, until the first change to that."""

    def __init__(self) -> None:
        self._watching = defaultdict[Hashable, dict[str, None]](dict)
        self._woken: dict[str, None] = {}

    def watch(self, train: str, *things: Hashable) -> None:
        for thing in things:
            self._watching[thing][train] = None

    def changed(self, things: Iterable[Hashable]) -> None:
        for thing in things:
            self._woken.update(self._watching.pop(thing, ()))

    def wake(self, train: str) -> None:
        self._woken[train] = None

    def woken(self) -> Iterator[str]:
        """In an order that no hash decides, and with those that are woken meanwhile."""
        while self._woken:
            trains, self._woken = sorted(self._woken), {}
            yield from trains
