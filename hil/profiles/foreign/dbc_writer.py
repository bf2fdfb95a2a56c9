"""From the bench's signals to CAN frames, each at its cycle time."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from msgspec import structs

from etcs.component import CYCLE, Signal
from etcs.dmi import Display
from etcs.signals import BrakeCommand, Odometry
from etcs.units import NEVER, SECOND
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.links.link import Chunk
from hil.profiles.foreign.dbc_file import CanMessage, CanSignal
from hil.profiles.foreign.dbc_wire import Wire
from hil.profiles.foreign.direction import MOTION, Direction
from hil.profiles.foreign.fields import BACKWARD, values_of

_MOST_PRESSES = 32
_REGULAR = (BrakeCommand, Display, OdometerReport, Odometry, ReferenceMotion)
_LONGEST_REPEAT = SECOND


class Outgoing:
    """One message. Without a cycle time, it goes out with each signal that it carries."""

    def __init__(
        self,
        message: CanMessage,
        identifier: int,
        wires: Sequence[Wire],
        constants: Mapping[CanSignal, float],
    ) -> None:
        self.message = message
        self.wires = wires
        self.due = NEVER
        self._identifier = identifier
        self._raws = {each.name: CanSignal(message, each).idle for each in message.layout.signals}
        self._raws |= {signal.layout.name: raw for signal, raw in constants.items()}
        self._released = {w.signal.layout.name: w.raw(None) for w in wires if w.is_button}
        self._states = {wire.field.kind for wire in wires if not wire.is_button}
        self._awaited = set(self._states)
        self._presses: deque[dict[str, float]] = deque(maxlen=_MOST_PRESSES)
        self._is_pressed = False
        pages = [signal.page for signal in (*(wire.signal for wire in wires), *constants)]
        self._pages = [dict(p) for p in dict.fromkeys(tuple(p.items()) for p in pages if p)] or [{}]

    def update(self, now: int, kind: type[Signal], values: Mapping[str, Any]) -> None:
        wires = [wire for wire in self.wires if wire.field.kind is kind]
        raws = {wire.signal.layout.name: wire.raw(values[wire.field.path]) for wire in wires}
        if not wires:
            return
        if not wires[0].is_button:
            is_changed = kind in self._awaited or not raws.items() <= self._raws.items()
            self._raws |= raws
            self._awaited.discard(kind)
            if self.message.cycle == 0 and not is_changed:
                return
        elif not raws.items() <= self._released.items():
            self._presses.append(raws)
        if not self.message.cycle or self.due == NEVER:
            self.start(now)

    def withdraw(self, kind: type[Signal]) -> None:
        if kind in self._states:
            self._awaited.add(kind)
            self.due = NEVER

    def start(self, now: int) -> None:
        if not self._awaited:
            self.due = now

    def take(self, now: int) -> list[Chunk]:
        """A button is held for one frame, and let go in the next."""
        press = self._presses.popleft() if self._presses and not self._is_pressed else {}
        self._is_pressed = bool(press)
        if cycle := self.message.cycle:
            self.due += ((now - self.due) // cycle + 1) * cycle
        else:
            self.due = now + CYCLE if press or self._presses else NEVER
        return self.frames(press)

    def frames(self, press: Mapping[str, float]) -> list[Chunk]:
        """Raises what cantools does, if the multiplexers select nothing."""
        raws = {**self._raws, **self._released, **press}
        encode, padding = self.message.layout.encode, self.message.is_j1939
        return [
            Chunk(
                encode(raws | page, scaling=False, padding=padding, strict=False), self._identifier
            )
            for page in self._pages
        ]


class Writer:
    def __init__(self, messages: Iterable[Outgoing]) -> None:
        self._messages = list(messages)
        self.paths: dict[type[Signal], set[str]] = {}
        for wire in (wire for message in self._messages for wire in message.wires):
            self.paths.setdefault(wire.field.kind, set()).add(wire.field.path)
        self._direction = Direction()
        self._latest: dict[type[Signal], tuple[int, Signal]] = {}

    @property
    def due(self) -> int:
        return min((message.due for message in self._messages), default=NEVER)

    def restart(self, now: int) -> None:
        for message in self._messages:
            message.start(now)

    def update(self, now: int, signal: Signal) -> None:
        if isinstance(signal, _REGULAR):
            self._latest[type(signal)] = (now, signal)
        self._give(self._messages, now, signal)

    def take(self, now: int) -> list[Chunk]:
        """What its source no longer says is not repeated, so that the far end sees the silence."""
        due = [message for message in self._messages if message.due <= now]
        for kind, (given_at, signal) in self._latest.items():
            if now - given_at > _LONGEST_REPEAT:
                for message in self._messages:
                    message.withdraw(kind)
            elif due and now > given_at and isinstance(signal, OdometerReport | ReferenceMotion):
                self._give(due, now, _advanced(signal, now - given_at))
        return [chunk for message in due if message.due <= now for chunk in message.take(now)]

    def _give(self, messages: Iterable[Outgoing], now: int, signal: Signal) -> None:
        paths = self.paths[type(signal)]
        values = values_of(signal, (*paths, *MOTION))
        if BACKWARD in paths:
            values = self._direction.unsigned(values)
        for message in messages:
            message.update(now, type(signal), values)


def _advanced(motion: OdometerReport | ReferenceMotion, age: int) -> Signal:
    """A message's cycle is not the bench's, and a repeated distance would look like a stop."""
    values = values_of(motion, ("at_us", "device_us", "distance_m", "pulses"))
    if motion.speed_mps is None or values.pop("pulses") is not None:
        return motion
    steps = {"at_us": age, "device_us": age, "distance_m": motion.speed_mps * age / SECOND}
    moved = {name: value + steps[name] for name, value in values.items() if value is not None}
    return structs.replace(motion, **moved)
