"""The component protocol: time and one signal go in, signals come out.

A component has no socket, clock, thread or global, so every runtime can drive it.
"""

from collections.abc import Callable
from typing import Any

from msgspec import Struct

from etcs.units import MILLISECOND, NEVER

CYCLE = 100 * MILLISECOND


class Signal(Struct, frozen=True):
    """Anything that passes between components. It stays within its sender's train."""


class Tick(Signal, frozen=True):
    """The time that the component asked for in `due` has come."""


class Routed(Signal, frozen=True):
    """A signal with its train, where that is not the component's own."""

    train: str
    signal: Signal


class Component:
    """Equipment that belongs to one train."""

    def __init__(self) -> None:
        self.due = NEVER
        self.handlers: dict[type[Signal], Callable[..., None]] = {}
        self._outbox: list[Signal] = []

    def step(self, now: int, signal: Signal) -> list[Signal]:
        self._dispatch(now, signal)
        emitted, self._outbox = self._outbox, []
        return emitted

    def emit(self, signal: Signal) -> None:
        self._outbox.append(signal)

    def _dispatch(self, now: int, signal: Any) -> None:
        self.handlers[type(signal)](now, signal)


class LineComponent(Component):
    """Equipment that serves every train. Its handlers also get the train, except for a Tick."""

    def _dispatch(self, now: int, signal: Any) -> None:
        if isinstance(signal, Routed):
            self.handlers[type(signal.signal)](now, signal.train, signal.signal)
        else:
            super()._dispatch(now, signal)
