"""From CAN frames to the bench's signals."""

from collections.abc import Sequence
from typing import Any

from cantools.database import DecodeError

from etcs.component import Signal
from hil.devices.signals import OdometerReport
from hil.links.link import EXTENDED_ID
from hil.profiles.foreign import j1939
from hil.profiles.foreign.dbc_file import CanMessage
from hil.profiles.foreign.dbc_wire import Wire
from hil.profiles.foreign.direction import MOTION, Direction
from hil.profiles.foreign.fields import Field, build


class Reader:
    def __init__(
        self, wires: Sequence[Wire], assumed: dict[Field, Any], source_address: int | None
    ) -> None:
        self._wires = wires
        self._assumed = assumed
        self._source_address = source_address
        self.messages = list(dict.fromkeys(wire.signal.message for wire in wires))
        self._by_identifier = {m.identifier: m for m in self.messages if not m.is_j1939}
        self._by_pgn: dict[int, list[CanMessage]] = {}
        for message in self.messages:
            if message.is_j1939:
                self._by_pgn.setdefault(j1939.pgn(message.identifier), []).append(message)
        self.watched = [wire for wire in wires if _comes_regularly(wire)]
        # A report is as old as its counter, so only the counter's message brings one.
        reporting = [wire for wire in wires if wire.field.kind is OdometerReport]
        self._odometer_lead = next(
            (wire for path in MOTION for wire in reporting if wire.field.path == path), None
        )
        self._direction = Direction()
        self._held: dict[Wire, Any] = {}
        self._heard_at: dict[Wire, int] = {}

    @property
    def heard_at(self) -> int | None:
        """Of the regular signal that has been silent longest."""
        if any(wire not in self._heard_at for wire in self.watched):
            return None
        times = [self._heard_at[wire] for wire in self.watched]
        return min(times) if times else max(self._heard_at.values(), default=None)

    def forget(self) -> None:
        """But for the buttons: one that is still held has not been pressed again."""
        self._held = {wire: value for wire, value in self._held.items() if wire.is_button}

    def expire(self, before: int) -> None:
        """What a silent message last said must not ride along with a living one."""
        for wire, heard_at in self._heard_at.items():
            if heard_at < before and not wire.is_button and wire.signal.message.cycle != 0:
                self._held.pop(wire, None)

    def message_for(self, identifier: int) -> CanMessage | None:
        if identifier in self._by_identifier or not identifier & EXTENDED_ID:
            return self._by_identifier.get(identifier)
        source = j1939.source_address(identifier)
        found = self._by_pgn.get(j1939.pgn(identifier), [])
        if len(found) > 1:
            found = [each for each in found if j1939.source_address(each.identifier) == source]
        elif self._source_address not in (None, source):
            return None
        return found[0] if found else None

    def read(self, now: int, message: CanMessage, data: bytes) -> tuple[list[Signal], str]:
        """Also says what was wrong, if anything."""
        try:
            raws = message.layout.decode_simple(data, decode_choices=False, scaling=False)
        except (DecodeError, ValueError) as error:
            return [], f"{message.name}: {error}"
        signals, fresh, fault = [], [], ""
        for wire in self._wires:
            raw = raws.get(wire.signal.layout.name) if wire.signal.message is message else None
            if not isinstance(raw, int | float):
                continue
            try:
                value = wire.read(raw)
            except (ValueError, OverflowError) as error:
                fault = str(error)
                self._held.pop(wire, None)
                continue
            if not wire.is_button:
                fresh.append(wire)
            elif value not in (None, self._held.get(wire)):
                signals.append(build(wire.field.kind, {wire.field.path: value}))
            self._held[wire], self._heard_at[wire] = value, now
        for kind in dict.fromkeys(wire.field.kind for wire in fresh):
            if kind is not OdometerReport or self._odometer_lead in fresh:
                signals += self._state(kind)
        return signals, fault

    def _state(self, kind: type[Signal]) -> list[Signal]:
        """Nothing until each of its signals has come, so that no default passes for data."""
        wires = [wire for wire in self._wires if wire.field.kind is kind]
        if any(wire not in self._held for wire in wires if _is_needed(wire)):
            return []
        values = {field.path: value for field, value in self._assumed.items() if field.kind is kind}
        for wire in reversed(wires):
            if self._held.get(wire) is not None:
                values[wire.field.path] = self._held[wire]
        if kind is OdometerReport and not values.keys() & MOTION:
            return []
        return [build(kind, self._direction.signed(values))]


def _comes_regularly(wire: Wire) -> bool:
    cycle = wire.signal.message.cycle
    return _is_needed(wire) and (bool(cycle) or (cycle is None and not wire.is_button))


def _is_needed(wire: Wire) -> bool:
    """A number that the field can do without, such as a target speed, may be not available."""
    return not wire.field.is_optional or wire.field.path in MOTION
