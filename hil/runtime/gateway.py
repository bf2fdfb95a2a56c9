"""The node that stands on the bus for a device, and speaks to it over its link."""

import asyncio
from collections import Counter, deque
from collections.abc import Callable

from msgspec import structs

from etcs.component import CYCLE, Component, Routed, Signal, Tick
from etcs.dmi import Display
from etcs.entries import NoteEntry, seconds
from etcs.signals import BrakeCommand, EquipmentFault, Odometry, TrainInputs
from etcs.units import MILLISECOND, SECOND
from hil.devices.companions import companions
from hil.devices.device import Device
from hil.devices.entries import LinkEntry, TrafficEntry
from hil.devices.impairment import LinkFault
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.errors import RigError
from hil.links import flood
from hil.profiles.profile import Counts
from hil.runtime.clockwork import first_of, monotonic_us
from hil.runtime.link_end import LinkEnd, Volume
from hil.runtime.node import Node, NodeSpec
from hil.runtime.stand_in import StandIn
from hil.runtime.wiring import Part, unrouted

_NOT_FOR_THE_BUS = (OdometerReport, ReferenceMotion)
_STATES = (TrainInputs, Odometry, BrakeCommand, Display)  # the last one must arrive
_VITAL = {"dmi", "tiu", "btm"}  # the kernel notices the loss of the others by itself
_MOST_IN_A_CYCLE = 10  # of one kind of signal, for one train; a flood must not reach the kernel
_MOST_EARLY = 1000
_POLL_S = 0.05


class _Tap(Component):
    def __init__(self, handlers: dict[type[Signal], Callable[..., None]]) -> None:
        super().__init__()
        self.handlers = handlers


class Gateway(Node):
    def __init__(self, spec: NodeSpec, device: Device) -> None:
        self._device = device
        link, profile = device.open_parts()
        seed = f"{spec.scenario.seed}/{device.name}"
        self._end = LinkEnd(link, profile, self._on_device_signal, self._on_link_change, seed)
        self._early_inputs: TrainInputs | None = None
        self._early_calls: deque[Signal] = deque(maxlen=_MOST_EARLY)
        self._cycle, self._sent_in_cycle = 0, Counter[tuple[type[Signal], str]]()
        self._over_the_rate = self._unread = 0
        self._is_flooded = False
        self._held_back: dict[tuple[type[Signal], str], Signal] = {}
        trains = [train for train in spec.scenario.trains if train.id in device.trains]
        parts = [
            Part(each, train.id) for train in trains for each in companions(device, train, profile)
        ]
        super().__init__(spec, [*parts, *(Part(self._tap(name), name) for name in device.trains)])

    @property
    def trouble(self) -> str:
        return self._end.trouble

    async def serve(self) -> None:
        work = [super().serve(), self._end.run(), self._stand_still()]
        if self._device.is_emulated:
            work.append(StandIn(self._device, self._spec.scenario).run())
        await first_of(*work)

    async def ready(self) -> None:
        """Raises RigError for what waiting will not mend."""
        await super().ready()
        while not self._end.is_up:
            if self._end.error and self._end.error.is_lasting:
                raise RigError(str(self._end.error))
            await asyncio.sleep(_POLL_S)

    async def _stand_still(self) -> None:
        """Until the run starts, an odometer under test has a truth to answer."""
        is_wanted = self._device.odometer.under_test and self._end.profile.carries(ReferenceMotion)
        while is_wanted and not self.has_begun:
            self._end.send(ReferenceMotion(0, 0.0, 0.0))
            await asyncio.sleep(CYCLE / SECOND)
        await asyncio.Event().wait()

    async def run_from(self, epoch_us: int) -> None:
        self._end.profile.epoch = epoch_us
        await super().run_from(epoch_us)

    async def _work(self) -> None:
        end = self._end
        end.profile.counts, end.volume, end.link.dropped = Counts(), Volume(), 0
        self._unread = end.link.unread
        end.link.start()
        self._on_link_change()
        if self._early_inputs:
            self._on_device_signal(self._early_inputs)
        while self._early_calls:
            self._send(*unrouted(self._early_calls.popleft(), self._device.trains[0]))
        while True:
            for _ in range(SECOND // CYCLE):
                await asyncio.sleep(CYCLE / SECOND)
                held, self._held_back = self._held_back, {}
                for (_, train), signal in held.items():
                    self._send(train, signal)
            self._send(self._device.trains[0], self._traffic())
            self._tell_of_a_flood()

    def _tap(self, train: str) -> _Tap:
        def forward(now: int, signal: Signal) -> None:
            self._end.send(Routed(train, signal) if self._device.serves_many else signal)

        profile = self._end.profile
        handlers: dict[type[Signal], Callable[..., None]] = {
            kind: forward for kind in profile.handlers if profile.carries(kind) and kind is not Tick
        }
        return _Tap(handlers | {LinkFault: self._on_fault})

    def _on_fault(self, now: int, fault: LinkFault) -> None:
        if self._device.is_called(fault.device):
            if fault.direction != "to_device":
                self._end.inward.begin(monotonic_us(), fault)
            if fault.direction != "from_device":
                self._end.outward.begin(monotonic_us(), fault)

    def _on_device_signal(self, signal: Signal) -> None:
        if self.has_begun and not self._early_calls:
            self._send(*unrouted(signal, self._device.trains[0]))
        elif isinstance(signal, TrainInputs):
            self._early_inputs = signal
        elif "onboard" in self._device.roles:  # they may call as soon as the port is open
            self._early_calls.append(signal)

    def _send(self, train: str, signal: Signal) -> None:
        if isinstance(signal, _NOT_FOR_THE_BUS):
            self._dispatch(train, signal)
            return
        if self.now // CYCLE != self._cycle:
            self._cycle = self.now // CYCLE
            self._sent_in_cycle.clear()
        key = type(signal), train
        self._sent_in_cycle[key] += 1
        self._held_back.pop(key, None)
        if self._sent_in_cycle[key] <= _MOST_IN_A_CYCLE:
            super()._send(train, signal)
        else:
            self._over_the_rate += 1
            if isinstance(signal, _STATES):
                self._held_back[key] = signal

    def _on_link_change(self) -> None:
        if not self.has_begun:
            return
        device, end, train = self._device, self._end, self._device.trains[0]
        entry = LinkEntry(
            seconds(self.now), train, device.name, "up", str(end.link), device.profile
        )
        entry = structs.replace(entry, zero_macs=device.zero_macs)
        if not end.is_up:
            entry = structs.replace(entry, state="down", cause=end.trouble)
            for role in sorted(_VITAL.intersection(device.roles))[:1]:
                self._send(train, EquipmentFault(f"{role.upper()} lost"))
        # If the bus shares the link's broker, its loss is known by then, and the entry is kept.
        asyncio.get_running_loop().call_later(_POLL_S, self._send, train, entry)

    def _tell_of_a_flood(self) -> None:
        """When it begins, and after the first second without it."""
        before, self._unread = self._unread, self._end.link.unread
        if self._is_flooded != (self._unread > before):
            self._is_flooded = not self._is_flooded
            name, train = self._device.name, self._device.trains[0]
            text = f"{name} is within the limit of its link again"
            if self._is_flooded:
                text = (
                    f"{name} floods its link: what exceeds {flood.LIMIT}, or what the bench has "
                    "time for, is dropped unread"
                )
            self._send(train, NoteEntry(seconds(self.now), train, name, text))

    def _traffic(self) -> TrafficEntry:
        counts, volume = self._end.profile.counts, self._end.volume
        return TrafficEntry(
            seconds(self.now),
            self._device.trains[0],
            self._device.name,
            counts.frames,
            volume.bytes_in,
            volume.chunks_out,
            volume.bytes_out,
            counts.rejected,
            counts.lost,
            counts.stale,
            self._end.link.dropped + self._over_the_rate,
            None if counts.round_trip_us is None else counts.round_trip_us / MILLISECOND,
            counts.last_fault[:200],
        )
