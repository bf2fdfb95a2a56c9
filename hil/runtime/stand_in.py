"""Emulated equipment at the device's end of a link."""

from collections import deque
from collections.abc import Callable

from etcs.component import Routed, Signal, Tick
from etcs.units import NEVER, SECOND
from hil.devices.device import Device
from hil.runtime import wiring
from hil.runtime.clockwork import Alarm, first_of, monotonic_us
from hil.runtime.link_end import LinkEnd
from hil.runtime.wiring import unrouted
from hil.scenario.model import Scenario

_ANOTHER_RUN = 1 * SECOND  # a start this far from the known one is no mere correction


class StandIn:
    """It keeps the run's time where the profile tells it, and starts afresh for each run."""

    def __init__(
        self, device: Device, scenario: Scenario, changed: Callable[[], None] = lambda: None
    ) -> None:
        self._device, self._scenario = device, scenario
        self.end = LinkEnd(*device.open_parts(is_device_end=True), self._on_signal, changed)
        self._alarm = Alarm(self._time, self._due, self._ring)
        self._pending: deque[tuple[str, Signal]] = deque()
        self._begin(None)

    async def run(self) -> None:
        await first_of(self.end.run(), self._alarm.run())

    def _begin(self, told_epoch: int | None) -> None:
        self._told_epoch, self._own_epoch, self._now = told_epoch, monotonic_us(), 0
        self._parts = wiring.stand_in(self._scenario, self._device)
        self._routes = wiring.routes(self._parts, self._device.trains)

    def _time(self) -> int:
        told, known = self.end.profile.epoch, self._told_epoch
        if (told is None) != (known is None) or abs((told or 0) - (known or 0)) > _ANOTHER_RUN:
            self._begin(told)
        self._told_epoch = told
        self._now = max(monotonic_us() - (self._own_epoch if told is None else told), self._now)
        return self._now

    def _due(self) -> int:
        return min((part.component.due for part in self._parts), default=NEVER)

    def _ring(self) -> None:
        now = self._time()
        for part in self._parts:
            if part.component.due <= now:
                self._step(now, part, Tick())
        self._settle()

    def _on_signal(self, signal: Signal) -> None:
        self._pending.append(unrouted(signal, self._device.trains[0]))
        self._settle()

    def _settle(self) -> None:
        now = self._time()
        while self._pending:
            train, signal = self._pending.popleft()
            for part in self._routes.get((type(signal), train), ()):
                self._step(now, part, signal if part.train else Routed(train, signal))
        self._alarm.check()

    def _step(self, now: int, part: wiring.Part, received: Signal) -> None:
        for emitted in part.component.step(now, received):
            train, signal = unrouted(emitted, part.train or "")
            self._pending.append((train, signal))
            if self.end.profile.carries(type(signal)):
                self.end.send(emitted)
