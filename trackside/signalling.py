"""Automatic block: a signal clears when it is not held at stop and the way to the next is free."""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

from etcs.component import Signal
from trackside.line import Aspect, Blocks, Line, LineSignal
from trackside.places import Direction


class WayAhead(Signal, frozen=True):
    """Lineside to one train's world: the signals that show it stop, and other trains' blocks."""

    stops: tuple[str, ...]
    taken: tuple[int, ...]


class _Entrance(NamedTuple):
    along_m: float
    signal: LineSignal
    faces_train: bool
    blocks: range  # those that it protects, the nearest first


def _entrances(signals: list[LineSignal], direction: Direction) -> list[_Entrance]:
    """The back of a signal protects only the block behind it."""
    sign, ordered = direction.sign, signals[:: direction.sign]
    facing = [n for n, signal in enumerate(ordered) if signal.direction is direction]
    next_facing = dict(pairwise([*facing, len(ordered)]))
    entrances = []
    for n, signal in enumerate(ordered):
        first = n + 1 if sign > 0 else len(ordered) - n - 1
        blocks = range(first, first + sign * (next_facing.get(n, n + 1) - n), sign)
        entrances.append(_Entrance(sign * signal.at_m, signal, n in next_facing, blocks))
    return entrances


class Signalling:
    def __init__(self, line: Line) -> None:
        signals = Blocks(line).signals
        self._entrances = {direction: _entrances(signals, direction) for direction in Direction}
        self._held = {signal.id for signal in signals if signal.aspect is Aspect.STOP}
        self._occupied: dict[str, tuple[int, ...]] = {}

    def set_aspect(self, signal: str, aspect: Aspect) -> None:
        (self._held.add if aspect is Aspect.STOP else self._held.discard)(signal)

    def occupy(self, train: str, blocks: tuple[int, ...]) -> None:
        self._occupied[train] = blocks

    def way_for(self, train: str) -> WayAhead:
        taken = self._taken(train)
        entrances = (each for series in self._entrances.values() for each in series)
        stops = (e.signal.id for e in entrances if e.faces_train and self._is_closed(e, taken))
        return WayAhead(tuple(stops), tuple(sorted(taken)))

    def follow(self, way: WayAhead) -> None:
        """Take over what another `Signalling` shows to one train."""
        self._held, self._occupied = set(way.stops), {"": way.taken}

    def shares_a_block(self, train: str, direction: Direction) -> bool:
        """Another train is in the block of its front end."""
        own = self._occupied.get(train, ())[:: direction.sign]
        return bool(own) and own[-1] in self._taken(train)

    def first_stop(
        self, train: str, direction: Direction, beyond_m: float, granted_to_m: float
    ) -> LineSignal | None:
        """The first signal that the train may not pass. One passed under authority is behind it.

        Both places count along `direction`.
        """
        own = self._occupied.get(train, ())[:: direction.sign]
        taken, entrances = self._taken(train), self._entrances[direction]
        first = bisect_left(entrances, beyond_m - 1e-6, key=lambda each: each.along_m)
        for entrance in entrances[first:]:
            is_inside = bool(own) and direction.sign * (own[-1] - entrance.blocks[0]) >= 0
            is_passed = is_inside and entrance.along_m < granted_to_m
            if not is_passed and self._is_closed(entrance, taken):
                signal = entrance.signal
                return signal if entrance.faces_train else LineSignal("block", signal.at_m)
        return None

    def _taken(self, train: str) -> set[int]:
        return {b for other, blocks in self._occupied.items() if other != train for b in blocks}

    def _is_closed(self, entrance: _Entrance, taken: set[int]) -> bool:
        is_held = entrance.faces_train and entrance.signal.id in self._held
        return is_held or not taken.isdisjoint(entrance.blocks)
