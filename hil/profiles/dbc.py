"""A CAN device, as its own DBC file describes it."""

from collections.abc import Mapping
from typing import Any

from cantools.database.errors import Error as CantoolsError

from etcs.component import Signal, Tick
from etcs.units import MILLISECOND, microseconds
from hil.devices.roles import Kinds, interface_of
from hil.devices.signals import OdometerReport
from hil.links.link import EXTENDED_ID, Chunk, Medium
from hil.profiles.foreign import j1939
from hil.profiles.foreign.completion import Completion
from hil.profiles.foreign.dbc_file import CanMessage, CanSignal, DbcFile, whole_number
from hil.profiles.foreign.dbc_reader import Reader
from hil.profiles.foreign.dbc_settings import DbcSettings, Mapped
from hil.profiles.foreign.dbc_wire import Wire, field_value
from hil.profiles.foreign.dbc_writer import Outgoing, Writer
from hil.profiles.foreign.direction import MOTION
from hil.profiles.foreign.fields import Field, fields_of
from hil.profiles.foreign.names import find, setting
from hil.profiles.profile import LONGEST_SILENCE, Connected, Port, Profile, SettingsError
from hil.scenario.text import find_file

_CYCLES_OF_SILENCE = 3
_CLASSIC_BYTES = 8
_Wires = dict[str, Wire]  # by their keys in the settings


class DbcProfile(Profile):
    Settings = DbcSettings

    def __init__(self, port: Port, settings: DbcSettings) -> None:
        super().__init__(port, settings)
        if port.medium not in (Medium.CAN, Medium.CAN_FD):
            raise SettingsError("the dbc profile needs a CAN link")
        self._settings = settings
        with setting("file"):
            path = find_file(port.folder, settings.file) or port.folder / settings.file
            self._file = DbcFile(path, settings.j1939)
        self._source_address = _source_address(settings)
        interface = interface_of(port.roles)
        from_device = self._wires("from_device", settings.from_device, interface.sends)
        to_device = self._wires("to_device", settings.to_device, interface.gets)
        _check_mapping(from_device, to_device)
        given = {wire.field.path for wire in from_device.values()}
        self.needs_pulse_length = "pulses" in given and "distance_m" not in given
        timed = self._set_cycles()
        self._writer = Writer(self._outgoing(from_device, to_device, timed))
        if port.is_device_end:
            self._reader = Reader(list(to_device.values()), {}, None)
        else:
            assumed = self._assumed(from_device)
            self._reader = Reader(list(from_device.values()), assumed, self._source_address)
        self._completion = Completion(wire.field for wire in to_device.values())
        self.longest_silence = self._longest_silence()
        self.handlers |= dict.fromkeys(self._writer.paths, self._on_signal)
        self.handlers[Tick] = self._send_what_is_due

    def expected_identifiers(self) -> dict[str, int]:
        """For a probe: those of the messages that are read, by a description of each."""
        return {self._described(each): each.identifier for each in self._reader.messages}

    def on_connected(self, now: int, connected: Connected) -> None:
        self._reader.forget()
        self._writer.restart(now)
        self._send_what_is_due(now)

    def on_chunk(self, now: int, chunk: Chunk) -> None:
        if isinstance(chunk.channel, str) or not (
            message := self._reader.message_for(chunk.channel)
        ):
            return  # the bus is shared
        if self.longest_silence:
            self._reader.expire(now - self.longest_silence)
        signals, fault = self._reader.read(now, message, chunk.data)
        if fault and not signals:
            self.reject(fault)
        else:
            self.counts.frames += 1
        if (heard_at := self._reader.heard_at) is not None:
            self.heard_at = heard_at
        for signal in signals:
            self.emit(self._completion.of(now, signal))

    def _on_signal(self, now: int, signal: Signal) -> None:
        self._writer.update(now, signal)
        self._send_what_is_due(now)

    def _send_what_is_due(self, now: int, tick: Tick | None = None) -> None:
        for chunk in self._writer.take(now):
            self.transmit(*chunk)
        self.due = self._writer.due

    def _wires(self, key: str, mapping: Mapping[str, str | Mapped], kinds: Kinds) -> _Wires:
        fields, wires = fields_of(kinds), {}
        verb = "sends" if key == "from_device" else "gets"
        what = f"field that a device in the role {' and '.join(self.port.roles)} {verb}"
        for name, given in mapping.items():
            mapped = Mapped(given) if isinstance(given, str) else given
            with setting(key, name):
                wire = Wire(self._file.signal(name), find(mapped.field, fields, what), mapped)
                if self.port.is_device_end == (key == "from_device"):
                    wire.check_sendable()
                wires[name] = wire
        return wires

    def _assumed(self, from_device: _Wires) -> dict[Field, Any]:
        fields = fields_of({wire.field.kind for wire in from_device.values()})
        assumed = {}
        for name, text in self._settings.assume.items():
            with setting("assume", name):
                field = find(name, fields, "field of the signals that from_device fills")
                assumed[field] = field_value(field, text)
        return assumed

    def _outgoing(
        self, from_device: _Wires, to_device: _Wires, timed: list[CanMessage]
    ) -> list[Outgoing]:
        """A message that is named, and that the device does not send, is the bench's to send."""
        constants = self._constants()
        of_device = [wire.signal.message for wire in from_device.values()]
        of_bench = [
            *(signal.message for signal in (*(w.signal for w in to_device.values()), *constants)),
            *timed,
        ]
        if self.port.is_device_end:
            messages, wires = of_device, from_device
        else:
            messages, wires = [each for each in of_bench if each not in of_device], to_device
        return [
            self._checked(
                Outgoing(
                    message,
                    self._identifier(message) if self.port.is_device_end else message.identifier,
                    [wire for wire in wires.values() if wire.signal.message is message],
                    {signal: raw for signal, raw in constants.items() if signal.message is message},
                )
            )
            for message in dict.fromkeys(messages)
        ]

    def _checked(self, outgoing: Outgoing) -> Outgoing:
        name, length = outgoing.message.name, outgoing.message.layout.length
        if length > (64 if self.port.medium is Medium.CAN_FD else _CLASSIC_BYTES):
            raise SettingsError(f"{name} has {length} bytes, more than a frame on this link holds")
        try:
            outgoing.frames({})
        except CantoolsError as error:
            cause = f"{name} cannot be sent: {error}; set its multiplexer in `constants`"
            raise SettingsError(cause) from None
        return outgoing

    def _constants(self) -> dict[CanSignal, float]:
        constants: dict[CanSignal, float] = {}
        for name, text in self._settings.constants.items():
            with setting("constants", name):
                signal = self._file.signal(name)
                constants[signal] = signal.raw_named(text)
        return constants

    def _set_cycles(self) -> list[CanMessage]:
        messages = []
        for name, cycle_ms in self._settings.cycle_ms.items():
            with setting("cycle_ms", name):
                if 0 < cycle_ms < 1:
                    raise ValueError("a cycle lasts at least 1 ms")
                messages.append(self._file.message(name))
                messages[-1].cycle = round(cycle_ms * MILLISECOND)
        return messages

    def _identifier(self, message: CanMessage) -> int:
        """Under which the device sends it."""
        if message.is_j1939 and self._source_address is not None:
            return message.identifier & ~0xFF | self._source_address
        return message.identifier

    def _described(self, message: CanMessage) -> str:
        text = f"{message.name} 0x{message.identifier & ~EXTENDED_ID:X}"
        if not message.is_j1939:
            return text
        source = "any address" if self._source_address is None else self._source_address
        return f"{text} (PGN {j1939.pgn(message.identifier)} from {source})"

    def _longest_silence(self) -> int | None:
        if self._settings.longest_silence_s:
            return microseconds(self._settings.longest_silence_s)
        cycles = [wire.signal.message.cycle or 0 for wire in self._reader.watched]
        return max(LONGEST_SILENCE, _CYCLES_OF_SILENCE * max(cycles)) if cycles else None


def _source_address(settings: DbcSettings) -> int | None:
    if settings.source_address is None:
        return None
    try:
        if 0 <= (address := whole_number(settings.source_address)) <= 0xFF:
            return address
    except ValueError:
        pass
    raise SettingsError("source_address must be a number from 0 to 255 (0xFF)", "source_address")


def _check_mapping(from_device: _Wires, to_device: _Wires) -> None:
    if not from_device and not to_device:
        raise SettingsError("nothing is mapped: give from_device, to_device or both")
    reported = {w.field.path for w in from_device.values() if w.field.kind is OdometerReport}
    if reported and not reported & set(MOTION):
        raise SettingsError(f"an odometer needs one of {', '.join(MOTION)}", "from_device")
    of_device = {wire.signal.message for wire in from_device.values()}
    taken = set()
    for name, wire in to_device.items():
        with setting("to_device", name):
            if wire.signal.message in of_device:
                raise ValueError(f"{wire.signal.message.name} is in from_device too")
            if wire.signal in taken:
                raise ValueError(f"{wire.signal} is mapped twice")
            taken.add(wire.signal)
