"""What every profile does. It is pure: chunks and signals go in, signals and chunks come out."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from msgspec import Struct

from etcs.component import Component, Routed, Signal, Tick
from etcs.plausibility import implausible_number
from etcs.units import MILLISECOND
from hil import plugins
from hil.devices.roles import Kinds, Role, interface_of
from hil.links.link import Chunk, Medium

LONGEST_SILENCE = 800 * MILLISECOND


class Port(Struct, frozen=True):
    """One end of a link."""

    roles: tuple[Role, ...]  # the device's
    medium: Medium
    is_device_end: bool = False
    trains: tuple[str, ...] = ("T1",)  # an RBC serves them all; any other device, the first
    folder: Path = Path()  # what file names in the settings count from
    url: str = ""  # the link's, without secrets

    @property
    def outgoing(self) -> Kinds:
        interface = interface_of(self.roles)
        return interface.sends if self.is_device_end else interface.gets

    @property
    def incoming(self) -> Kinds:
        interface = interface_of(self.roles)
        return interface.gets if self.is_device_end else interface.sends


class Received(Signal, frozen=True):
    chunk: Chunk


class Transmit(Signal, frozen=True):
    chunk: Chunk


class Connected(Signal, frozen=True):
    """The link has opened, or opened again: forget half frames, and say the present state anew."""


class SettingsError(ValueError):
    """`key` is the path to the setting at fault."""

    def __init__(self, text: str, *key: str | int) -> None:
        super().__init__(text)
        self.key = key


@dataclass
class Counts:
    frames: int = 0  # good ones received, heartbeats included
    rejected: int = 0  # frames, or runs of bytes between frames, that could not be read
    lost: int = 0  # missing from the sequence
    stale: int = 0  # duplicated or overtaken, and not acted on
    last_fault: str = ""
    round_trip_us: int | None = None  # the latest, where the profile can measure it


class NoSettings(Struct, frozen=True):
    pass


class Profile(Component, ABC):
    """Adds a handler for each outgoing signal that it can carry, and emits the incoming ones.

    `now` is this end's own clock, which runs before the run does. No received bytes may make it
    raise. The constructor raises SettingsError for what it cannot serve. Signals of an RBC come
    and go as `Routed`.
    """

    Settings: ClassVar[type[Struct]] = NoSettings

    def __init__(self, port: Port, settings: Any) -> None:
        super().__init__()
        self.port = port
        self.counts = Counts()
        self.heard_at: int | None = None
        # None: the far end speaks only on a change, so its silence means nothing.
        self.longest_silence: int | None = LONGEST_SILENCE
        # When the run started, on this clock. The bench's end is told; a device's end learns it.
        self.epoch: int | None = None
        self.needs_pulse_length = False  # it reports pulses, and no distance
        self.train = port.trains[0]  # of the signal being handled
        self.handlers = {Received: self._on_received, Connected: self.on_connected}

    @classmethod
    def dials(cls, roles: tuple[str, ...], *, is_device_end: bool) -> bool | None:
        """Whether this end makes the calls, if each channel is one (see `Link.carry_calls`)."""
        return None

    @abstractmethod
    def on_chunk(self, now: int, chunk: Chunk) -> None:
        """Calls `accept` or `reject` for each frame in it."""

    def on_connected(self, now: int, connected: Connected) -> None:
        """Nothing, for a profile without state."""

    def emit(self, signal: Signal) -> None:
        if isinstance(signal, Transmit) or (number := implausible_number(signal)) is None:
            super().emit(signal)
        else:
            kind = type(signal.signal if isinstance(signal, Routed) else signal)
            self.reject(f"{kind.__name__} holds the implausible number {str(number)[:30]}")

    def transmit(self, data: bytes, channel: int | str = 0) -> None:
        self.emit(Transmit(Chunk(data, channel)))

    def accept(self, now: int) -> None:
        """A good frame has come."""
        self.counts.frames += 1
        self.heard_at = now

    def reject(self, cause: str) -> None:
        self.counts.rejected += 1
        self.counts.last_fault = cause

    def carries(self, kind: type[Signal]) -> bool:
        return kind in self.handlers and kind not in (Received, Connected, Tick)

    def _on_received(self, now: int, received: Received) -> None:
        self.on_chunk(now, received.chunk)

    def _dispatch(self, now: int, signal: Any) -> None:
        is_routed = isinstance(signal, Routed)
        self.train = signal.train if is_routed else self.port.trains[0]
        signal = signal.signal if is_routed else signal
        try:
            super()._dispatch(now, signal)
        except (ArithmeticError, LookupError, ValueError) as error:
            if not self.carries(type(signal)):
                raise
            # It may come from another device, and need not make sense.
            self.counts.last_fault = f"{type(signal).__name__} cannot be sent: {error!r}"


def profile_named(name: str) -> type[Profile]:
    """Raises ValueError."""
    kind: type[Profile] = plugins.load("profiles", name.strip().casefold())
    return kind
