"""Telegrams and radio messages to bits and back, by their declarations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from etcs.bits import Bits
from etcs.language import layout, messages, packets
from etcs.language.content import Message, Packet, Telegram
from etcs.language.messages import TELEGRAM_HEADER, MessageType
from etcs.language.packets import END_OF_INFORMATION, OUTSIDE_DATA, VBC_MARKER, PacketType
from etcs.language.variables import VARIABLES, Variable
from etcs.language.wire import LanguageError, Reader, Writer

_NID_PACKET, _Q_DIR, _L_PACKET, _NID_MESSAGE, _L_MESSAGE = (
    VARIABLES[name] for name in ("NID_PACKET", "Q_DIR", "L_PACKET", "NID_MESSAGE", "L_MESSAGE")
)
_OTHER_DATA = "OTHER_DATA"


@dataclass(frozen=True)
class Direction:
    """The half of the language that one side speaks."""

    name: str
    header: layout.Sequence
    messages: Mapping[int, MessageType]
    packets: Mapping[int, PacketType]
    has_q_dir: bool

    def is_bare(self, packet: int) -> bool:
        return self.has_q_dir and packet in (VBC_MARKER, END_OF_INFORMATION)


TRACK_TO_TRAIN = Direction(
    "track_to_train",
    messages.TRACK_TO_TRAIN_HEADER,
    messages.TRACK_TO_TRAIN,
    packets.TRACK_TO_TRAIN,
    has_q_dir=True,
)
TRAIN_TO_TRACK = Direction(
    "train_to_track",
    messages.TRAIN_TO_TRACK_HEADER,
    messages.TRAIN_TO_TRACK,
    packets.TRAIN_TO_TRACK,
    has_q_dir=False,
)


def decode_header(bits: Bits) -> Telegram:
    """A telegram's header, which is the same in every system version."""
    reader = Reader(bits)
    header: layout.Values = {}
    TELEGRAM_HEADER.read(reader, header)
    return Telegram(header, (), reader.fields)


def decode_telegram(bits: Bits) -> Telegram:
    """Whatever follows packet 255 is filler."""
    reader = Reader(bits)
    header: layout.Values = {}
    TELEGRAM_HEADER.read(reader, header)
    content = []
    while (packet := _read_packet(reader, TRACK_TO_TRAIN)).number != END_OF_INFORMATION:
        content.append(packet)
    return Telegram(header, content, reader.fields)


def encode_telegram(telegram: Telegram) -> Bits:
    writer = Writer()
    TELEGRAM_HEADER.write(writer, telegram.values)
    for packet in (*telegram.packets, Packet(END_OF_INFORMATION)):
        _write_packet(writer, packet, TRACK_TO_TRAIN)
    return writer.bits


def decode_message(data: bytes, direction: Direction) -> Message:
    reader = Reader(Bits.from_bytes(data))
    kind = _message_type(reader.read(_NID_MESSAGE), direction)
    if (length := reader.read(_L_MESSAGE)) != len(data):
        raise LanguageError(f"bit 8: L_MESSAGE is {length}, but the message has {len(data)} bytes")
    values: layout.Values = {}
    direction.header.read(reader, values)
    kind.body.read(reader, values)
    content = []
    while reader.remaining >= 8:  # less is padding (8.4.4.5)
        content.append(_read_packet(reader, direction))
    _check_packets(kind, content)
    return Message(kind.number, values, content, reader.fields)


def encode_message(message: Message, direction: Direction) -> bytes:
    kind = _message_type(message.number, direction)
    _check_packets(kind, message.packets)
    body = Writer()
    direction.header.write(body, message.values)
    kind.body.write(body, message.values)
    for packet in message.packets:
        _write_packet(body, packet, direction)
    writer = Writer()
    writer.write(_NID_MESSAGE, kind.number)
    writer.write(_L_MESSAGE, (_NID_MESSAGE.bits + _L_MESSAGE.bits + body.bits.length + 7) // 8)
    writer.append(body.bits)
    return writer.bits.to_bytes()


def _message_type(number: int, direction: Direction) -> MessageType:
    if number not in direction.messages:
        raise LanguageError(f"bit 0: unknown {direction.name.replace('_', '-')} message {number}")
    return direction.messages[number]


def _check_packets(kind: MessageType, content: Sequence[Packet]) -> None:
    numbers = [packet.number for packet in content]
    for choices in kind.required:
        found = next((number for number in numbers if number in choices), None)
        if found is None:
            raise LanguageError(f"message {kind.number} lacks packet {choices[0]}")
        numbers.remove(found)
    for number in numbers:
        if number not in kind.optional:
            raise LanguageError(f"message {kind.number} cannot carry packet {number}")


def _packet_type(number: int, direction: Direction, offset: int) -> PacketType:
    if number not in direction.packets:
        raise LanguageError(f"bit {offset}: unknown packet {number}")
    return direction.packets[number]


def _read_packet(reader: Reader, direction: Direction) -> Packet:
    start = reader.offset
    kind = _packet_type(reader.read(_NID_PACKET), direction, start)
    values: layout.Values = {}
    if direction.is_bare(kind.number):
        kind.body.read(reader, values)
        return Packet(kind.number, values)
    if direction.has_q_dir:
        values["Q_DIR"] = reader.read(_Q_DIR)
    length_offset = reader.offset
    length = reader.read(_L_PACKET)
    kind.body.read(reader, values)
    unread = start + length - reader.offset
    if kind.number == OUTSIDE_DATA and unread > 0:
        values[_OTHER_DATA] = Bits(reader.read(Variable(_OTHER_DATA, unread)), unread)
    elif unread:
        raise LanguageError(
            f"bit {length_offset}: L_PACKET is {length}, "
            f"but packet {kind.number} has {length - unread} bits"
        )
    return Packet(kind.number, values)


def _write_packet(writer: Writer, packet: Packet, direction: Direction) -> None:
    start = writer.bits.length
    body = Writer()
    _packet_type(packet.number, direction, start).body.write(body, packet.values)
    body.append(packet.values.get(_OTHER_DATA, Bits(0, 0)))
    writer.write(_NID_PACKET, packet.number)
    if not direction.is_bare(packet.number):
        if direction.has_q_dir:
            layout.One(_Q_DIR).write(writer, packet.values)
        writer.write(_L_PACKET, writer.bits.length - start + _L_PACKET.bits + body.bits.length)
    writer.append(body.bits)
