"""The profile: a TCP connection for each call. The safety layer stays in the RTM and the RBC."""

from dataclasses import dataclass, field
from itertools import count

from etcs.component import Routed
from etcs.entries import NoteEntry
from etcs.signals import (
    Frame,
    FrameFromRbc,
    FrameFromTrain,
    FrameToRbc,
    FrameToTrain,
    Primitive,
    RadioRequest,
)
from hil.links.link import Chunk
from hil.profiles.euroradio.packets import UNKNOWN_IDENTITY, Kind, Packet, Reader
from hil.profiles.profile import Connected, NoSettings, Port, Profile, SettingsError
from trackside.description.orders import phone_number

_ANONYMOUS = 0  # some on-boards call with this, whatever their NID_ENGINE is
_PRIMITIVES = {
    Kind.CONNECT_REQUEST: Primitive.CONNECT,
    Kind.CONNECT_RESPONSE: Primitive.CONNECT,
    Kind.DATA: Primitive.DATA,
    Kind.DISCONNECT: Primitive.DISCONNECT,
}


@dataclass
class _Connection:
    channel: int
    call: int
    train: str | None = None  # None: the caller has not yet said who it is
    reader: Reader = field(default_factory=Reader)
    sent: int = 0


class EuroradioProfile(Profile):
    def __init__(self, port: Port, settings: NoSettings) -> None:
        super().__init__(port, settings)
        if port.roles not in (("rbc",), ("onboard",)):
            raise SettingsError("euroradio is for a device with the one role rbc or onboard")
        is_to_an_rbc = port.roles == ("rbc",)
        if port.is_device_end and not is_to_an_rbc:
            raise SettingsError("to play an on-board, run a scenario on a rig with the role rbc")
        self.longest_silence = None
        self._dials = self.dials(port.roles, is_device_end=port.is_device_end)
        self._heard: type[Frame] = FrameFromRbc
        self._said: type[Frame] = FrameToRbc
        if port.is_device_end:
            self._heard, self._said = FrameToRbc, FrameFromRbc
        elif not is_to_an_rbc:
            self._heard, self._said = FrameFromTrain, FrameToTrain
        self._connections: dict[int | str, _Connection] = {}
        self._calls: dict[tuple[str, int], _Connection] = {}
        self._channels = count(1)
        self._called: dict[tuple[str, int], int] = {}  # the RBC that each dialled call is for
        self._engines: dict[str, int] = {}  # who has had each name; the latest caller stands last
        if port.is_device_end:
            self._engines = {train: engine for engine, train in enumerate(port.trains, 1)}
        self.handlers[self._said] = self._on_frame
        if self._dials:
            self.handlers[RadioRequest] = self._on_request

    @classmethod
    def dials(cls, roles: tuple[str, ...], *, is_device_end: bool) -> bool:
        return ("rbc" in roles) != is_device_end

    def on_connected(self, now: int, connected: Connected) -> None:
        for connection in list(self._connections.values()):
            self._end(connection)

    def _on_request(self, now: int, request: RadioRequest) -> None:
        """A frame holds only the phone number."""
        if request.primitive is Primitive.CONNECT and request.rbc is not None:
            self._called[self.train, request.connection] = request.rbc

    def _on_frame(self, now: int, frame: Frame) -> None:
        key, kind = (self.train, frame.call), Kind.DATA
        if frame.primitive is Primitive.CONNECT:
            kind = Kind.CONNECT_REQUEST if self._dials else Kind.CONNECT_RESPONSE
        elif frame.primitive is Primitive.DISCONNECT:
            kind = Kind.DISCONNECT
        if kind is Kind.CONNECT_REQUEST:
            channel = next(self._channels)
            self._connections[channel] = self._calls[key] = _Connection(channel, key[1], key[0])
        if (connection := self._calls.get(key)) is None:
            return
        if frame.sapdu:
            packet = Packet(kind, frame.sapdu, self._called.pop(key, UNKNOWN_IDENTITY))
            self.transmit(packet.encode(connection.sent), connection.channel)
            connection.sent += 1
        if kind is Kind.DISCONNECT:
            self._close(connection)

    def on_chunk(self, now: int, chunk: Chunk) -> None:
        connection = self._connections.get(chunk.channel)
        if connection is None:
            if self._dials or not chunk.data or not isinstance(chunk.channel, int):
                return
            connection = _Connection(chunk.channel, call=chunk.channel)
            self._connections[chunk.channel] = connection
        try:
            if not chunk.data and connection.reader.is_amid_a_packet:
                raise ValueError("the connection was closed in the middle of a packet")
            for packet in connection.reader.read(chunk.data):
                self._on_packet(connection, packet)
                self.accept(now)
                if packet.kind is Kind.DISCONNECT:
                    self._close(connection)
                    return
        except ValueError as error:
            self.reject(str(error))
            self._end(connection)
        else:
            if not chunk.data:
                self._end(connection)

    def _on_packet(self, connection: _Connection, packet: Packet) -> None:
        number = ""
        if connection.train is None and packet.kind is Kind.CONNECT_REQUEST:
            connection.train = name = self._name_for(packet.sender)
            self._calls[name, connection.call] = connection
            number = phone_number(packet.called)
            text = f"call {connection.call} comes from the ETCS identity {packet.sender}"
            self.emit(Routed(name, NoteEntry(0, name, "tcp", text)))
        elif (
            connection.train is None
            or packet.kind is Kind.CONNECT_REQUEST
            or (packet.kind is Kind.CONNECT_RESPONSE and not self._dials)
        ):
            raise ValueError(f"a packet of type {packet.kind} is out of turn")
        frame = self._heard(_PRIMITIVES[packet.kind], connection.call, packet.sapdu, number)
        self.emit(Routed(connection.train, frame))

    def _name_for(self, engine: int) -> str:
        """A train that calls again, or calls a second RBC, is the same train."""
        busy = {train for train, _ in self._calls}
        own = [name for name, former in self._engines.items() if former == engine]
        names = [
            *(name for name in reversed(own) if engine != _ANONYMOUS or name not in busy),
            *(name for name in self.port.trains if name not in self._engines),
            *(name for name in self._engines if name not in busy),
        ]
        if not names:
            raise ValueError(f"more than {len(self.port.trains)} on-boards call at once")
        self._engines.pop(names[0], None)
        self._engines[names[0]] = engine
        return names[0]

    def _end(self, connection: _Connection) -> None:
        """The transport has failed."""
        if connection.train is not None:
            self.emit(Routed(connection.train, self._heard(Primitive.DISCONNECT, connection.call)))
        self._close(connection)

    def _close(self, connection: _Connection) -> None:
        del self._connections[connection.channel]
        self._calls.pop((connection.train or "", connection.call), None)
        self.transmit(b"", connection.channel)
