"""A live node: some components on the monotonic clock, joined to the others by the bus."""

import asyncio
import gc
from collections import deque
from collections.abc import Callable

from msgspec import Struct, structs

from etcs.component import Routed, Signal, Tick
from etcs.entries import Entry, NoteEntry, RadioEntry, seconds
from etcs.signals import (
    BlockOccupancy,
    BrakeLines,
    DeskSwitches,
    EquipmentFault,
    ModeChange,
    Notice,
    TrainInputs,
)
from etcs.units import MILLISECOND, NEVER, SECOND
from hil.devices.device import Device
from hil.devices.entries import BUS, LinkEntry, LinkState, OverrunEntry, TrafficEntry
from hil.devices.odometer.entries import OdometerBreachEntry, OdometerEntry
from hil.links import mqtt
from hil.runtime import wiring
from hil.runtime.bus import Bus
from hil.runtime.clockwork import Alarm, first_of, monotonic_us
from hil.runtime.topics import BadFrame, Topics
from hil.runtime.wiring import Part
from hil.scenario.director import Cue
from hil.scenario.model import Event, Scenario
from hil.world.radio.entries import CallEntry, TransmissionEntry
from hil.world.traffic.entries import HazardEntry, SpacingEntry, WagonsEntry, WayEntry
from trackside.interlocking.entries import InterlockingEntry
from trackside.interlocking.signals import AuthorityHeld, InterlockingState, SectionOccupancy

_ENTRIES_FROM_OTHER_NODES: tuple[type[Entry], ...] = (
    NoteEntry,
    RadioEntry,
    LinkEntry,
    TrafficEntry,
    OverrunEntry,
    OdometerEntry,
    OdometerBreachEntry,
    TransmissionEntry,
    CallEntry,
    SpacingEntry,
    WagonsEntry,
    WayEntry,
    HazardEntry,
    *InterlockingEntry.__subclasses__(),
)
_HISTORY = (LinkEntry, ModeChange, Notice, EquipmentFault)
_SENT_ON_CHANGE = (
    BrakeLines,
    DeskSwitches,
    TrainInputs,
    BlockOccupancy,
    SectionOccupancy,
    AuthorityHeld,
    InterlockingState,
)
_MOST_UNTOLD = 1000
_ALL_ARE_BACK_AFTER_S = 0.6
_COMPLAINS_EVERY = 1 * SECOND
_OVERRUN = _WATCHES_EVERY = 50 * MILLISECOND


class NodeSpec(Struct, frozen=True):
    role: str  # or the name of one of the devices, for its gateway
    run: str
    broker: mqtt.Address
    scenario: Scenario
    devices: tuple[Device, ...] = ()


class Node:
    """With `record`, it is the node that collects the entries of all the others."""

    def __init__(
        self, spec: NodeSpec, parts: list[Part], record: Callable[[Entry], None] | None = None
    ) -> None:
        self._spec = spec
        self._record = record
        callers = (name for device in spec.devices for name in device.trains)
        self._trains = list(dict.fromkeys([*(each.id for each in spec.scenario.trains), *callers]))
        self._parts = parts
        self._routes = wiring.routes(parts, self._trains)
        wanted = {kind for kind, _ in self._routes}
        wanted.update(_ENTRIES_FROM_OTHER_NODES if record else ())
        self._topics = Topics(spec.run, self._trains, wanted)
        self.bus = Bus(spec.broker, self._topics.subscriptions, self._on_frame, self._on_bus_change)
        self._alarm = Alarm(lambda: self.now, self._due, self._ring)
        self._epoch_us = NEVER
        self._states: dict[tuple[str, type[Signal]], Signal] = {}
        self._untold: deque[tuple[str, Signal]] = deque(maxlen=_MOST_UNTOLD)
        self._bad_frames = self._quiet_until = 0

    @property
    def now(self) -> int:
        return max(monotonic_us() - self._epoch_us, 0)

    @property
    def has_begun(self) -> bool:
        return monotonic_us() >= self._epoch_us

    async def serve(self) -> None:
        """From start-up to the end: it keeps the connections."""
        await self.bus.run()

    async def ready(self) -> None:
        await self.bus.is_connected.wait()
        gc.freeze()  # so that no collection has to walk what start-up loaded

    async def run_from(self, epoch_us: int) -> None:
        self._epoch_us = epoch_us
        await asyncio.sleep((epoch_us - monotonic_us()) / SECOND)
        await first_of(self._alarm.run(), self._watch_the_host(), self._work())

    def cue(self, event: Event) -> None:
        self._dispatch(self._spec.scenario.train_of(event), Cue(event))

    async def _work(self) -> None:
        await asyncio.Event().wait()

    def _on_frame(self, topic: str, payload: bytes) -> None:
        try:
            train, signal = self._topics.decode(topic, payload)
        except BadFrame as error:
            self._complain(str(error))
            return
        if isinstance(signal, Entry) and self._record:
            self._record(structs.replace(signal, train=train))
        self._dispatch(train, signal)

    def _dispatch(self, train: str, signal: Signal) -> None:
        for part in self._routes.get((type(signal), train), ()):
            try:
                self._step(part, signal if part.train else Routed(train, signal))
            except (ArithmeticError, LookupError, ValueError) as error:
                name = type(signal).__name__
                self._complain(f"{name} holds an unusable value: {error!r}")

    def _on_bus_change(self, cause: str) -> None:
        if not cause:
            asyncio.get_running_loop().call_later(_ALL_ARE_BACK_AFTER_S, self._catch_up)
        if self._record and self.has_begun:
            state: LinkState = "down" if cause else "up"
            link = str(self._spec.broker)
            self._record(LinkEntry(0, self._trains[0], BUS, state, link, "native", cause))

    def _due(self) -> int:
        return min((part.component.due for part in self._parts), default=NEVER)

    def _ring(self) -> None:
        for part in self._parts:
            if self.now >= part.component.due:
                self._step(part, Tick())

    def _step(self, part: Part, received: Signal) -> None:
        for signal in part.component.step(self.now, received):
            if isinstance(signal, Routed):
                self._send(signal.train, signal.signal)
            else:
                self._send(signal.train if isinstance(signal, Entry) else part.train or "", signal)
        self._alarm.check()

    def _send(self, train: str, signal: Signal) -> None:
        if self._record and isinstance(signal, Entry):
            self._record(signal)
            return
        if isinstance(signal, _SENT_ON_CHANGE):
            self._states[train, type(signal)] = signal
        if isinstance(signal, _HISTORY) and (self._untold or not self.bus.is_connected.is_set()):
            self._untold.append((train, signal))
        else:
            self.bus.send(*self._topics.encode(train, signal))

    def _catch_up(self) -> None:
        """After an outage of the bus: what the record has missed, and the present state."""
        untold, self._untold = self._untold, deque(maxlen=_MOST_UNTOLD)
        for train, signal in (*untold, *((key[0], state) for key, state in self._states.items())):
            Node._send(self, train, signal)

    async def _watch_the_host(self) -> None:
        """A stall of this process, whatever its cause, makes this timer late too."""
        train, total, worst, quiet_until = self._trains[0], 0, 0, 0
        while True:
            due = self.now + _WATCHES_EVERY
            await asyncio.sleep(_WATCHES_EVERY / SECOND)
            if (late := self.now - due) > _OVERRUN:
                total, worst = total + 1, max(worst, late)
            if worst and (now := self.now) >= quiet_until:
                entry = OverrunEntry(
                    seconds(now), train, self._spec.role, worst / MILLISECOND, total
                )
                self._send(train, entry)
                worst, quiet_until = 0, now + _COMPLAINS_EVERY

    def _complain(self, detail: str) -> None:
        """At most one note a second, with the count so far."""
        self._bad_frames += 1
        if (now := self.now) >= self._quiet_until:
            self._quiet_until = now + _COMPLAINS_EVERY
            train, text = self._trains[0], f"bad frame {self._bad_frames}: {detail[:200]}"
            self._send(train, NoteEntry(seconds(now), train, self._spec.role, text))
