"""Virtual time: one process, a heap of timers, and signals that arrive at once and in order."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from heapq import heappop, heappush
from itertools import count

from etcs.component import Routed, Signal, Tick
from etcs.entries import Entry
from etcs.units import NEVER
from hil.runtime.wiring import Part, routes

_TICK = Tick()


class _Seat:
    """A part, with the time that its timer is booked for, and where its signals go."""

    __slots__ = ("booked", "component", "listeners", "train")

    def __init__(self, part: Part) -> None:
        self.component, self.train, self.booked = part.component, part.train, NEVER
        self.listeners: dict[type[Signal], Sequence[_Seat]] = {}  # for what stays within its train


class Scheduler:
    def __init__(
        self, parts: list[Part], trains: Collection[str], record: Callable[[Entry], None]
    ) -> None:
        self.now = 0
        self._record = record
        seats = {part: _Seat(part) for part in parts}
        self._routes = {
            key: [seats[part] for part in receivers]
            for key, receivers in routes(parts, trains).items()
        }
        self._timers: list[tuple[int, int, _Seat]] = []
        self._order = count()
        self._queue: deque[tuple[_Seat, Signal]] = deque()
        for seat in seats.values():
            self._book(seat, seat.component.due)

    def run_until(self, end: int) -> None:
        timers = self._timers
        while timers and timers[0][0] <= end:
            at, _, seat = heappop(timers)
            if seat.booked != at:
                continue
            self.now, seat.booked = at, NEVER
            if (due := seat.component.due) <= at:
                self._queue.append((seat, _TICK))
                self._drain()
            else:
                self._book(seat, due)
        self.now = end

    def send(self, train: str, signal: Signal) -> None:
        """From outside, to the equipment of one train."""
        self._queue.extend((seat, signal) for seat in self._routes[type(signal), train])
        self._drain()

    def _book(self, seat: _Seat, due: int) -> None:
        """A timer that moves later keeps its place in the heap, and is booked again from there."""
        if due < seat.booked:
            seat.booked = due = due if due > self.now else self.now
            heappush(self._timers, (due, next(self._order), seat))

    def _drain(self) -> None:
        queue, now = self._queue, self.now
        while queue:
            seat, received = queue.popleft()
            component = seat.component
            for signal in component.step(now, received):
                train, listeners = seat.train, seat.listeners.get(type(signal))
                if listeners is None:
                    train, signal, listeners = self._address(seat, signal)
                for each in listeners:
                    queue.append((each, signal if each.train else Routed(train or "", signal)))
            if component.due < seat.booked:
                self._book(seat, component.due)

    def _address(self, seat: _Seat, signal: Signal) -> tuple[str, Signal, Sequence[_Seat]]:
        """Of one that names its train, or that this part has not sent before."""
        if isinstance(signal, Entry):
            self._record(signal)
            train = signal.train
        elif isinstance(signal, Routed):
            train, signal = signal.train, signal.signal
        else:
            train = seat.train or ""
            seat.listeners[type(signal)] = self._routes.get((type(signal), train), ())
        return train, signal, self._routes.get((type(signal), train), ())
