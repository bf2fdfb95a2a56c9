"""The whole reference motion, at a device's end that is sent only a part of it."""

from collections.abc import Iterable

from etcs.component import Signal
from etcs.units import SECOND
from hil.devices.signals import ReferenceMotion
from hil.profiles.foreign.fields import Field


class Completion:
    def __init__(self, mapped: Iterable[Field]) -> None:
        self._given = {field.path for field in mapped if field.kind is ReferenceMotion}
        self._first_at: int | None = None
        self._last: ReferenceMotion | None = None

    def of(self, now: int, signal: Signal) -> Signal:
        """Other signals pass unchanged."""
        if not isinstance(signal, ReferenceMotion):
            return signal
        if self._first_at is None:
            self._first_at = now
        at_us = signal.at_us if "at_us" in self._given else now - self._first_at
        last = self._last or ReferenceMotion(at_us, signal.distance_m, signal.speed_mps)
        elapsed = max(at_us - last.at_us, 0) / SECOND
        distance, speed = signal.distance_m, signal.speed_mps
        if "distance_m" not in self._given:
            distance = last.distance_m + (last.speed_mps + speed) / 2 * elapsed
        elif "speed_mps" not in self._given:
            speed = (distance - last.distance_m) / elapsed if elapsed else last.speed_mps
        self._last = ReferenceMotion(at_us, distance, speed)
        return self._last
