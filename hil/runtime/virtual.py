"""Virtual time: one process, a heap of timers, and signals that arrive at once and in order."""

from collections import deque
from collections.abc import Callable, Collection
from heapq import heappop, heappush
from itertools import count

from etcs.component import Routed, Signal, Tick
from etcs.entries import Entry
from etcs.units import NEVER
from hil.runtime.wiring import Part, routes

_TICK = Tick()


class Scheduler:
    def __init__(
        self, parts: list[Part], trains: Collection[str], record: Callable[[Entry], None]
    ) -> None:
        self.now = 0
        self._record = record
        self._routes = routes(parts, trains)
        self._timers: list[tuple[int, int, Part]] = []
        self._booked: dict[Part, int] = dict.fromkeys(parts, NEVER)
        self._order = count()
        self._queue: deque[tuple[Part, Signal]] = deque()
        for part in parts:
            self._book(part)

    def run_until(self, end: int) -> None:
        timers, booked = self._timers, self._booked
        while timers and timers[0][0] <= end:
            at, _, part = heappop(timers)
            if booked[part] != at:
                continue
            self.now, booked[part] = at, NEVER
            if part.component.due <= at:
                self._queue.append((part, _TICK))
                self._drain()
            else:
                self._book(part)
        self.now = end

    def send(self, train: str, signal: Signal) -> None:
        """From outside, to the equipment of one train."""
        self._queue.extend((part, signal) for part in self._routes[type(signal), train])
        self._drain()

    def _book(self, part: Part) -> None:
        """A timer that moves later keeps its place in the heap, and is booked again from there."""
        due = part.component.due
        if due < self._booked[part]:
            self._booked[part] = due = max(due, self.now)
            heappush(self._timers, (due, next(self._order), part))

    def _drain(self) -> None:
        queue, now, routes, booked = self._queue, self.now, self._routes, self._booked
        while queue:
            part, received = queue.popleft()
            component = part.component
            for signal in component.step(now, received):
                train = part.train or ""
                if isinstance(signal, Routed):
                    train, signal = signal.train, signal.signal
                elif isinstance(signal, Entry):
                    self._record(signal)
                    train = signal.train
                for receiver in routes.get((type(signal), train), ()):
                    queue.append((receiver, signal if receiver.train else Routed(train, signal)))
            if component.due < booked[part]:
                self._book(part)
