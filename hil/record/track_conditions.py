"""Turns the orders that the kernel repeats every cycle into a line for each change."""

from collections.abc import Callable
from typing import NamedTuple

from etcs.component import CYCLE, Signal
from etcs.entries import seconds
from etcs.signals import TrackConditionOrder
from hil.record.entries import Phase, TrackConditionEntry

_OVER_AFTER = 2 * CYCLE


class _Key(NamedTuple):
    kind: str
    value: int | None
    is_reached: bool


class TrackConditionLog:
    def __init__(self, train: str, emit: Callable[[Signal], None]) -> None:
        self.current: dict[_Key, tuple[int, TrackConditionOrder]] = {}
        self._train = train
        self._emit = emit

    def add(self, now: int, order: TrackConditionOrder) -> None:
        key = _Key(order.kind, order.value, order.to_start_m <= 0)
        if key not in self.current:
            self._write(now, "started" if key.is_reached else "announced", order)
        self.current[key] = now, order

    def expire(self, now: int) -> None:
        for key, (heard_at, order) in list(self.current.items()):
            if now - heard_at > _OVER_AFTER:
                del self.current[key]
                if key.is_reached:
                    self._write(now, "ended", order)
                elif key._replace(is_reached=True) not in self.current:
                    self._write(now, "withdrawn", order)

    def _write(self, now: int, phase: Phase, order: TrackConditionOrder) -> None:
        to_end_m = None if order.to_end_m is None else round(order.to_end_m, 1)
        self._emit(
            TrackConditionEntry(
                seconds(now),
                self._train,
                order.kind,
                phase,
                round(order.to_start_m, 1),
                to_end_m,
                order.value,
            )
        )
