"""Comparing one train's states in two runs whose clocks may be a little apart."""

from collections import deque
from operator import attrgetter
from typing import Any, NamedTuple

from msgspec import to_builtins

from hil.record.entries import StateEntry
from hil.replay.difference import Difference, Side

_HOLDS_S = 0.5  # a state stands for this long, unless another comes
_LASTS = 0.25  # of the time tolerance; what is briefer can fall between the other run's cycles
_TOLD_AS_HAPPENINGS = ("t", "train", "mode", "level")
_KEYS = tuple(key for key in StateEntry.__struct_fields__ if key not in _TOLD_AS_HAPPENINGS)
_values = attrgetter(*_KEYS)
_NO_STATE = ""
_OF_THE_LINE = ("eoa_m", "svl_m")  # the other distances move with the train


class Tolerances(NamedTuple):
    time_s: float
    distance_m: float
    speed_kmh: float

    def of(self, key: str) -> float:
        units = {"s": self.time_s, "m": self.distance_m, "kmh": self.speed_kmh}
        return units.get(key.rpartition("_")[2], 0)


class States:
    """Each value must be one that the other run has, or passes through, at about that time.

    A train that is a little early stops further on after an event at a set time, so the lead
    that it had while moving stays allowed.
    """

    def __init__(self, within: Tolerances) -> None:
        self.difference: Difference | None = None
        self._time_s = within.time_s
        self._margins = [within.of(key) + 1e-9 for key in _KEYS]
        self._moves = [key.endswith("_m") and key not in _OF_THE_LINE for key in _KEYS]
        self._lead_m = 0.0  # the most that one run's train was ahead only by being earlier
        self._recent: tuple[deque[StateEntry], deque[StateEntry]] = deque(), deque()
        self._unchecked: deque[tuple[int, StateEntry]] = deque()
        self._since: list[dict[str, Difference]] = [{}, {}]  # for each run, by key

    def add(self, run: int, state: StateEntry) -> None:
        """In the order of time, over both runs."""
        if not self.difference:
            self._check_before(state.t - self._time_s - _HOLDS_S)
            self._recent[run].append(state)
            self._unchecked.append((run, state))

    def finish(self, end_s: float) -> None:
        """`end_s` is where the shorter run ends."""
        self._check_before(end_s - self._time_s)
        if self.difference and self.difference.t > end_s - self._time_s:
            self.difference = None

    def _check_before(self, t: float) -> None:
        while self._unchecked and not self.difference and self._unchecked[0][1].t < t:
            self._check(*self._unchecked.popleft())

    def _check(self, run: int, state: StateEntry) -> None:
        others, from_s = self._recent[1 - run], state.t - self._time_s
        while others and (
            others[0].t < from_s - _HOLDS_S or (len(others) > 1 and others[1].t <= from_s)
        ):
            others.popleft()
        around = [each for each in others if each.t <= state.t + self._time_s + 1e-9]
        nearest = min(around, key=lambda each: abs(each.t - state.t), default=None)
        if nearest and _is_among(state.true_m, [each.true_m for each in around], 0):
            self._lead_m = max(self._lead_m, abs(state.true_m - nearest.true_m))
        before, self._since[run] = self._since[run], {}
        for key in self._unmatched(state, nearest, around) if nearest else [_NO_STATE]:
            since = before.get(key) or _difference(run, key, state, nearest)
            self._since[run][key] = since
            if state.t - since.t >= self._time_s * _LASTS and not self.difference:
                self.difference = since

    def _unmatched(
        self, state: StateEntry, nearest: StateEntry, around: list[StateEntry]
    ) -> list[str]:
        own, theirs = _values(state), _values(nearest)
        if own == theirs:
            return []
        pairs = zip(self._margins, self._moves, strict=True)
        margins = (margin + moves * self._lead_m for margin, moves in pairs)
        return [
            key
            for key, margin, value, other in zip(_KEYS, margins, own, theirs, strict=True)
            if not _is_among(value, [other], margin)
            and not _is_among(value, [getattr(each, key) for each in around], margin)
        ]


def _is_among(value: Any, others: list[Any], margin: float) -> bool:
    if not isinstance(value, float):
        return value in others
    numbers = [each for each in others if each is not None]
    return bool(numbers) and bool(min(numbers) - margin <= value <= max(numbers) + margin)


def _difference(run: int, key: str, state: StateEntry, other: StateEntry | None) -> Difference:
    own, theirs = (
        Side(to_builtins(getattr(each, key or "mode")), each.t, each.true_m) if each else Side()
        for each in (state, other)
    )
    sides = (theirs, own) if run else (own, theirs)
    return Difference(state.t, state.true_m, state.train, "state", key, *sides)
