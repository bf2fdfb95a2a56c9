"""Automatic block: a signal clears when it is not held at stop and the way to the next is free."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from etcs.component import Signal
from trackside.description.view import View
from trackside.line import Aspect, Blocks, Line, LineSignal
from trackside.places import Direction
from trackside.watchers import Watchers

STOPS_SHOWN = 2  # a train that is allowed past one stop must know of the next


class WayAhead(Signal, frozen=True):
    """Lineside to one train: what stops it, in each direction as far as it has to know."""

    stops: tuple[str, ...]  # signals
    taken: tuple[int, ...]  # the blocks of other trains
    locked: tuple[int, ...] = ()  # blocks that are given to a train which comes the other way
    ends_m: tuple[float | None, float | None] = (None, None)  # of a layout's locked track


class _Entrance(NamedTuple):
    along_m: float
    signal: LineSignal
    faces_train: bool
    blocks: range  # those that it protects, the nearest first
    to_m: float  # where they end


class _Lock(NamedTuple):
    direction: Direction
    blocks: range


def _entrances(signals: list[LineSignal], direction: Direction) -> list[_Entrance]:
    """The back of a signal protects only the block behind it."""
    sign, ordered = direction.sign, signals[:: direction.sign]
    facing = [n for n, signal in enumerate(ordered) if signal.direction is direction]
    next_facing = dict(pairwise([*facing, len(ordered)]))
    places_m = [*(sign * signal.at_m for signal in ordered), math.inf]
    entrances = []
    for n, signal in enumerate(ordered):
        first, after = n + 1 if sign > 0 else len(ordered) - n - 1, next_facing.get(n, n + 1)
        blocks = range(first, first + sign * (after - n), sign)
        entrances.append(_Entrance(places_m[n], signal, n in next_facing, blocks, places_m[after]))
    return entrances


class Signalling:
    """Places count along the direction that goes with them.

    No signal protects the `shared` blocks: there, something else keeps trains apart.
    """

    def __init__(
        self, line: Line, watchers: Watchers | None = None, shared: Collection[int] = ()
    ) -> None:
        self._signals = signals = Blocks(line).signals
        self._line = line
        self._watchers = watchers or Watchers()
        self._shared = shared
        self._entrances = {direction: _entrances(signals, direction) for direction in Direction}
        self._views: dict[Direction, View] = {}
        self._held = {signal.id for signal in signals if signal.aspect is Aspect.STOP}
        self._occupied: dict[str, tuple[int, ...]] = {}
        self._occupants = defaultdict[int, set[str]](set)
        self._locks: dict[str, _Lock | None] = {}
        self._lockers = defaultdict[tuple[int, Direction], set[str]](set)
        self._barred: dict[str, Collection[int]] = {}
        self._shown = WayAhead((), ())

    def set_aspect(self, signal: str, aspect: Aspect) -> None:
        (self._held.add if aspect is Aspect.STOP else self._held.discard)(signal)
        self._watchers.changed([signal])

    def occupy(self, train: str, blocks: tuple[int, ...]) -> None:
        changed = set(self._occupied.get(train, ())).symmetric_difference(blocks)
        self._occupied[train] = blocks
        for block in changed:
            self._occupants[block] ^= {train}
        self._watchers.changed(changed)
        self._watchers.wake(train)

    def is_occupied(self, block: int) -> bool:
        return bool(self._occupants[block])

    def blocks_of(self, train: str) -> tuple[int, ...]:
        return self._occupied.get(train, ())

    def bar(self, train: str, blocks: Collection[int]) -> None:
        """Another `Signalling` has locked these against the train."""
        self._barred[train] = frozenset(blocks)
        self._watchers.wake(train)

    def lock_direction(
        self, train: str, direction: Direction | None, *, stays: bool = False
    ) -> None:
        """The train takes the blocks up to its first stop, and the next as an overlap.

        It may not know that a signal has returned to stop, so it keeps what lies beyond until it
        has reached that signal. One that `stays` takes only the overlap.
        """
        before, lock = self._locks.get(train), None
        if direction and (own := self._own(train, direction)):
            sign, ahead = direction.sign, self._ahead_of(own[-1], direction)
            stop = next((e for e in ahead if stays or self._is_closed(e, train, direction)), None)
            end = stop.blocks[0] if stop else (len(self._signals) + 1 if sign > 0 else -1)
            if before and before.direction is direction and end != own[-1] + sign:
                end = sign * max(sign * end, sign * before.blocks.stop)
            lock = _Lock(direction, range(own[-1] + sign, end, sign))
        self._locks[train] = lock
        changed: set[tuple[int, Direction]] = set()
        for each in filter(None, (before, lock)):
            changed ^= {(block, each.direction) for block in (*each.blocks, self._overlap(each))}
        for key in changed:
            self._lockers[key] ^= {train}
        self._watchers.changed(changed)

    def _overlap(self, lock: _Lock) -> int:
        """The block beyond the lock, which has no length between two signals at one place."""
        block, signals = lock.blocks.stop, self._signals
        is_empty = 0 < block < len(signals) and signals[block - 1].at_m == signals[block].at_m
        return block + lock.direction.sign * is_empty

    def way_for(self, train: str) -> WayAhead:
        stops, taken, locked = [], set[int](), set[int]()
        for direction in Direction:
            for entrance in self._closed_in_view(train, direction):
                stops += [entrance.signal.id] * entrance.faces_train
                taken.update(b for b in entrance.blocks if self._is_taken(b, train))
                locked.update(b for b in entrance.blocks if self._lockers[b, direction.opposite])
        return WayAhead(tuple(stops), tuple(sorted(taken)), tuple(sorted(locked)))

    def follow(self, way: WayAhead) -> None:
        """Take over what the lineside shows to one train."""
        self._held, self._shown = set(way.stops), way

    def shares_a_block(self, train: str, direction: Direction) -> bool:
        """Another train is in the block of its front end."""
        own = self._own(train, direction)
        return bool(own) and self._is_taken(own[-1], train)

    def first_stop(
        self,
        train: str,
        direction: Direction,
        beyond_m: float,
        granted_to_m: float,
        opposed_from_m: float = math.inf,
    ) -> LineSignal | None:
        """The first signal that the train may not pass. One passed under authority is behind it.

        From `opposed_from_m` on, the track is given to a train that comes the other way.
        """
        own, entrances = self._own(train, direction), self._entrances[direction]
        end_m = self._shown.ends_m[direction is Direction.UP]
        first = bisect_left(entrances, beyond_m - 1e-6, key=lambda each: each.along_m)
        for entrance in map(entrances.__getitem__, range(first, len(entrances))):
            if end_m is not None and entrance.along_m > direction.sign * end_m:
                break
            is_inside = bool(own) and direction.sign * (own[-1] - entrance.blocks[0]) >= 0
            is_granted = entrance.along_m < granted_to_m
            is_opposed = entrance.to_m > opposed_from_m and not (is_granted or is_inside)
            if is_opposed or (
                not (is_inside and is_granted) and self._is_closed(entrance, train, direction)
            ):
                signal = entrance.signal
                return signal if entrance.faces_train else LineSignal("block", signal.at_m)
        return None if end_m is None else LineSignal("end of route", end_m)

    def _own(self, train: str, direction: Direction) -> tuple[int, ...]:
        return self.blocks_of(train)[:: direction.sign]

    def _ahead_of(self, block: int, direction: Direction) -> Iterator[_Entrance]:
        entrances = self._entrances[direction]
        first = block if direction is Direction.UP else len(entrances) - block
        return map(entrances.__getitem__, range(max(first, 0), len(entrances)))

    def _closed_in_view(self, train: str, direction: Direction) -> Iterator[_Entrance]:
        """From behind the train on. A group that announces a border needs the stops beyond it."""
        if not (own := self._own(train, direction)):
            return
        if direction not in self._views:
            self._views[direction] = View(self._line, direction)
        view, sign, stops = self._views[direction], direction.sign, 0
        announced_to_m: float | None = None
        for entrance in self._ahead_of(own[0] - sign, direction):
            is_ahead = sign * (entrance.blocks[0] - own[-1]) > 0
            if is_ahead and announced_to_m is None:
                border = view.border_beyond(entrance.along_m)
                announced_to_m = border.along_m if border else -math.inf
            if self._is_closed(entrance, train, direction):
                yield entrance
                stops += is_ahead and entrance.along_m >= (announced_to_m or -math.inf)
                if stops == STOPS_SHOWN:
                    return

    def _is_taken(self, block: int, train: str) -> bool:
        occupants = self._occupants[block]
        return len(occupants) > (train in occupants) and block not in self._shared

    def _is_closed(self, entrance: _Entrance, train: str, direction: Direction) -> bool:
        watch, shown = self._watchers.watch, self._shown
        watch(train, entrance.signal.id)
        if entrance.faces_train and entrance.signal.id in self._held:
            return True
        own = self._locks.get(train)
        for block in entrance.blocks:
            lock = block, direction.opposite
            watch(train, block, lock)
            is_own = own and own.direction is direction and block in own.blocks
            is_locked = (self._lockers[lock] and not is_own) or block in self._barred.get(train, ())
            if is_locked or self._is_taken(block, train) or block in shown.taken + shown.locked:
                return True
        return False
