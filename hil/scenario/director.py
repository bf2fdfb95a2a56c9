"""Sets off a scenario's events for one train."""

from collections import deque
from typing import Any

from msgspec import structs, to_builtins

from etcs.component import Component, Routed, Tick
from etcs.entries import seconds
from etcs.units import NEVER, microseconds
from hil.record.entries import EventEntry
from hil.scenario.model import Event, Scenario
from hil.world.vehicle import TrueMotion


class Director(Component):
    def __init__(self, scenario: Scenario, train: str) -> None:
        super().__init__()
        self._train = train
        self._all_trains = [each.id for each in scenario.trains]
        events = [event for event in scenario.events if scenario.train_of(event) == train]
        timed = ((microseconds(e.at_s), e) for e in events if e.at_s is not None)
        self._timed = deque(sorted(timed, key=lambda item: item[0]))
        self._placed = [(event.at_m, event) for event in events if event.at_m is not None]
        self._last_m: float | None = None
        self.due = self._timed[0][0] if self._timed else NEVER
        self.handlers = {Tick: self._on_tick}
        if self._placed:
            self.handlers[TrueMotion] = self._on_motion

    def _on_tick(self, now: int, _: Tick) -> None:
        while self._timed and self._timed[0][0] <= now:
            self._fire(now, self._timed.popleft()[1])
        self.due = self._timed[0][0] if self._timed else NEVER

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        """The first time that the front end is at the place, or passes it."""
        last_m = motion.front_m if self._last_m is None else self._last_m
        self._last_m = motion.front_m
        low, high = sorted((last_m, motion.front_m))
        for item in [item for item in self._placed if low <= item[0] <= high]:
            self._placed.remove(item)
            self._fire(now, item[1])

    def _fire(self, now: int, event: Event) -> None:
        for name, action in event.actions.items():
            given: dict[str, Any] = {
                field.name: to_builtins(value)
                for field in structs.fields(action)
                if (value := getattr(action, field.name)) is not field.default
            }
            self.emit(EventEntry(seconds(now), self._train, name, given))
            for train in self._all_trains if event.balise else [self._train]:
                self.emit(Routed(train, action))
