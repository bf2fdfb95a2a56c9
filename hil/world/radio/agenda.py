"""The channel's timers."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count

from etcs.units import NEVER

Action = Callable[[int], None]


class Agenda:
    """An action gets the time that it was booked for, so a late clock does not add up."""

    def __init__(self) -> None:
        self._booked: list[tuple[int, int, Action]] = []
        self._order = count()

    @property
    def due(self) -> int:
        return self._booked[0][0] if self._booked else NEVER

    def book(self, at: int, action: Action) -> None:
        heappush(self._booked, (at, next(self._order), action))

    def run_until(self, now: int) -> None:
        while self._booked and self._booked[0][0] <= now:
            at, _, action = heappop(self._booked)
            action(at)
