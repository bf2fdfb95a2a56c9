"""The native profile, from either end of any link."""

from collections import Counter
from typing import Annotated

from msgspec import Meta, Struct

from etcs.component import Routed, Signal, Tick
from etcs.signals import BlockOccupancy, DeskSwitches, TrainInputs
from etcs.units import MILLISECOND, microseconds
from hil.devices.roles import INTERFACES
from hil.links.link import Chunk, Medium
from hil.profiles.native import can
from hil.profiles.native.clocks import FarClock, stamp
from hil.profiles.native.frames import BadFrame, Frame, Heartbeat, Numbering, Wire
from hil.profiles.native.messages import MessageWire
from hil.profiles.native.order import Order
from hil.profiles.native.stream import StreamWire
from hil.profiles.profile import Connected, Port, Profile, SettingsError
from hil.runtime.topics import signal_name
from trackside.rbc.rbc import SignalOrder

HEARTBEAT_EVERY = 200 * MILLISECOND
STATE_EVERY = 3 * HEARTBEAT_EVERY
# Sent on a change. A BrakeCommand is never said again: that would hide a dead kernel.
STATES = (DeskSwitches, TrainInputs, BlockOccupancy, SignalOrder)
_ROUTED = INTERFACES["rbc"].gets | INTERFACES["rbc"].sends
_MOST_TRAINS = 256
_LONGEST_FAULT = 200


class NativeSettings(Struct, frozen=True):
    base_id: int = can.DEFAULT_BASE_ID
    max_age_s: Annotated[float, Meta(gt=0, le=600)] = 1.0


def _wire(port: Port, settings: NativeSettings) -> Wire:
    try:
        can.check_base_id(settings.base_id)
    except ValueError as error:
        raise SettingsError(str(error), "base_id") from None
    if port.medium is Medium.STREAM:
        return StreamWire(port.is_device_end)
    if port.medium is Medium.MESSAGES:
        return MessageWire()
    return can.CanWire(port.is_device_end, settings.base_id)


class NativeProfile(Profile):
    Settings = NativeSettings

    def __init__(self, port: Port, settings: NativeSettings) -> None:
        super().__init__(port, settings)
        if "rbc" in port.roles and len(port.trains) > _MOST_TRAINS:
            raise SettingsError(f"native serves an RBC with at most {_MOST_TRAINS} trains")
        self._wire = _wire(port, settings)
        self._max_age = microseconds(settings.max_age_s)
        self._incoming = port.incoming | {Heartbeat}
        self._session = 0
        self._sent: Counter[Numbering] = Counter()
        self._states: dict[object, tuple[Signal, int]] = {}
        self._states_due = 0
        self._order = Order()
        self._far_clock = FarClock()
        self._run: int | None = None  # the last that the bench has announced
        self.handlers |= dict.fromkeys(port.outgoing, self._on_signal)
        self.handlers[Tick] = self._on_tick

    def on_connected(self, now: int, connected: Connected) -> None:
        self._wire.forget()
        self._greet(now)

    def on_chunk(self, now: int, chunk: Chunk) -> None:
        for frame in self._wire.read(now, chunk):
            if isinstance(frame, BadFrame):
                self.reject(str(frame)[:_LONGEST_FAULT])
            else:
                self._on_frame(now, frame)

    def _on_tick(self, now: int, _: Tick) -> None:
        self._beat(now)
        if now >= self._states_due:
            self._say_states(now)

    def _on_signal(self, now: int, signal: Signal) -> None:
        if not self.port.is_device_end and self._run != self._own_run:
            self._beat(now)  # the device learns of the run before its first signal
        train = self.port.trains.index(self.train) if type(signal) in _ROUTED else 0
        if isinstance(signal, STATES):
            subject = signal.id if isinstance(signal, SignalOrder) else train
            self._states[type(signal), subject] = signal, train
        self._send(now, signal, train)

    @property
    def _own_run(self) -> int | None:
        return None if self.epoch is None else stamp(self.epoch)

    def _greet(self, now: int) -> None:
        self._beat(now)
        self._say_states(now)

    def _beat(self, now: int) -> None:
        self.due = now + HEARTBEAT_EVERY
        echo_us = self._far_clock.echo(now)
        if self.port.is_device_end:
            self._send(now, Heartbeat(echo_us))
        else:
            self._run = self._own_run
            run_us = None if self.epoch is None else now - self.epoch
            self._send(now, Heartbeat(echo_us, self._run, run_us))

    def _say_states(self, now: int) -> None:
        self._states_due = now + STATE_EVERY
        for signal, train in self._states.values():
            self._send(now, signal, train)

    def _send(self, now: int, signal: Signal, train: int = 0) -> None:
        self._session = self._session or 1 + now % 0xFFFF  # as good as random, on a real clock
        numbering = self._wire.numbering(type(signal))
        sequence = self._sent[numbering] % numbering.modulus
        self._sent[numbering] += 1  # so the far end counts a frame that cannot be sent as lost
        try:
            chunks = self._wire.write(Frame(signal, sequence, self._session, stamp(now), train))
        except BadFrame as error:
            self.counts.last_fault = f"{signal_name(type(signal))} cannot be sent: {error}"
            return
        for chunk in chunks:
            self.transmit(*chunk)

    def _on_frame(self, now: int, frame: Frame) -> None:
        verdict = self._order.judge(now, frame, self._wire.numbering(type(frame.signal)))
        self.counts.lost += verdict.lost
        if verdict.has_started:
            self._far_clock = FarClock()
        if not verdict.is_news:
            self.counts.stale += 1
        elif (age := self._far_clock.age_us(now, frame)) > self._max_age:
            self.counts.stale += 1
            self.counts.last_fault = f"a frame came {age // MILLISECOND} ms late"
        else:
            self._act_on(now, frame)
        if verdict.has_started:
            self._greet(now)

    def _act_on(self, now: int, frame: Frame) -> None:
        signal, trains = frame.signal, self.port.trains
        kind = type(signal)
        if kind not in self._incoming:
            verb = "get" if self.port.is_device_end else "send"
            roles = ", ".join(self.port.roles)
            self.reject(f"a device with the roles [{roles}] does not {verb} {signal_name(kind)}")
        elif kind in _ROUTED and frame.train >= len(trains):
            self.reject(f"there is no train {frame.train}: the last is {len(trains) - 1}")
        else:
            self.accept(now)
            if isinstance(signal, Heartbeat):
                self._on_heartbeat(now, frame.clock_us, signal)
            else:
                self.emit(Routed(trains[frame.train], signal) if kind in _ROUTED else signal)

    def _on_heartbeat(self, now: int, clock_us: int, beat: Heartbeat) -> None:
        if (round_trip := self._far_clock.hear(now, clock_us, beat.echo_us)) is not None:
            self.counts.round_trip_us = round_trip
        if not self.port.is_device_end:
            return
        if self.epoch is not None and beat.run != self._run:
            # Also when one run follows another at once, so that the owner sees the first one end.
            self.epoch = None
            self._far_clock.forget_run()
            self._states.clear()
        elif beat.run is not None and beat.run_us is not None:
            self._run, self.epoch = beat.run, self._far_clock.epoch(now, beat.run_us)
