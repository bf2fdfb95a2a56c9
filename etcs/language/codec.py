"""Telegrams and radio messages to bits and back, by their declarations."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from etcs.bits import Bits
from etcs.language import layout, messages, packets, version_1
from etcs.language.compiler import Compiled, compiled
from etcs.language.content import Message, Packet, Telegram
from etcs.language.messages import TELEGRAM_HEADER, MessageType
from etcs.language.packets import END_OF_INFORMATION, VBC_MARKER, PacketType
from etcs.language.variables import VARIABLES, Variable
from etcs.language.wire import OTHER_DATA, LanguageError, Reader, Writer
from etcs.terms import SYSTEM_VERSION

VERSION_2_0 = 0x20

_NID_PACKET, _Q_DIR, _L_PACKET, _NID_MESSAGE, _L_MESSAGE = (
    VARIABLES[name] for name in ("NID_PACKET", "Q_DIR", "L_PACKET", "NID_MESSAGE", "L_MESSAGE")
)


@dataclass(frozen=True)
class Direction:
    """The half of the language that one side speaks, in one system version."""

    name: str
    header: layout.Sequence
    messages: Mapping[int, MessageType]
    packets: Mapping[int, PacketType]
    has_q_dir: bool
    replaced: Mapping[str, Variable] = field(default_factory=dict)
    skips_unknown: bool = False  # 3.17.3.11
    # By packet number, each from its first use.
    readers: dict[int, Compiled] = field(default_factory=dict, init=False, compare=False)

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
_TRACK_TO_TRAIN_1 = replace(
    TRACK_TO_TRAIN,
    messages=version_1.TRACK_TO_TRAIN_MESSAGES,
    packets=version_1.TRACK_TO_TRAIN_PACKETS,
    replaced=version_1.REPLACED_VARIABLES,
)
_TRACK_TO_TRAIN_LATER = replace(TRACK_TO_TRAIN, skips_unknown=True)
_TRAIN_TO_TRACK_1 = replace(
    TRAIN_TO_TRACK,
    messages=version_1.TRAIN_TO_TRACK_MESSAGES,
    packets=version_1.TRAIN_TO_TRACK_PACKETS,
    replaced=version_1.REPLACED_VARIABLES,
)
_TRAIN_TO_TRACK_2_0 = replace(  # 6.5.2.3.2
    TRAIN_TO_TRACK,
    messages=messages.TRAIN_TO_TRACK | messages.by_number(version_1.SESSION_ESTABLISHED),
    packets={number: kind for number, kind in packets.TRAIN_TO_TRACK.items() if number != 2},
)


def track_to_train(version: int) -> Direction:
    """By M_VERSION. A version that is not supported gets the nearest layouts."""
    if version < VERSION_2_0:
        return _TRACK_TO_TRAIN_1
    is_later = version > SYSTEM_VERSION and version >> 4 == SYSTEM_VERSION >> 4
    return _TRACK_TO_TRAIN_LATER if is_later else TRACK_TO_TRAIN


def train_to_track(version: int) -> Direction:
    """By the M_VERSION of the RBC."""
    if version < VERSION_2_0:
        return _TRAIN_TO_TRACK_1
    return _TRAIN_TO_TRACK_2_0 if version == VERSION_2_0 else TRAIN_TO_TRACK


def decode_header(bits: Bits, fields: layout.Sequence = TELEGRAM_HEADER) -> Telegram:
    """A telegram's header, which is the same in every system version."""
    reader = Reader(bits)
    return Telegram(_read_header(reader, fields), (), reader.fields)


def decode_telegram(bits: Bits, header: layout.Sequence = TELEGRAM_HEADER) -> Telegram:
    """In the system version that its header gives. Whatever follows packet 255 is filler."""
    return read_telegram(Reader(bits), header)


def read_telegram(reader: Reader, header: layout.Sequence) -> Telegram:
    values = _read_header(reader, header)
    direction = track_to_train(values["M_VERSION"])
    reader.replaced = direction.replaced
    content = []
    while (packet := _read_packet(reader, direction)).number != END_OF_INFORMATION:
        if packet.number in direction.packets:
            content.append(packet)
    return Telegram(values, content, reader.fields)


def encode_telegram(telegram: Telegram, header: layout.Sequence = TELEGRAM_HEADER) -> Bits:
    writer = Writer({})
    header.write(writer, telegram.values)
    direction = track_to_train(telegram["M_VERSION"])
    for packet in (*telegram.packets, Packet(END_OF_INFORMATION)):
        _write_packet(writer, packet, direction)
    return writer.bits


def decode_message(data: bytes, direction: Direction) -> Message:
    """An unknown message that the direction lets pass comes back as its header alone."""
    message = read_message(Reader(Bits.from_bytes(data)), direction)
    if message.number in direction.messages:
        _check_packets(message, direction)
    return message


def read_message(reader: Reader, direction: Direction) -> Message:
    """Without asking whether these packets belong in this message."""
    reader.replaced = direction.replaced
    number = reader.read(_NID_MESSAGE)
    is_skipped = direction.skips_unknown and number not in direction.messages
    kind = MessageType(number, "") if is_skipped else _message_type(number, direction)
    length = reader.read_length(_L_MESSAGE)
    content = []
    try:
        values = _read_header(reader, direction.header)
        kind.body.read(reader, values)
        if is_skipped:
            reader.read_other_data(length._replace(raw=8 * length.raw), 0)
        while reader.has_packet(length):
            packet = _read_packet(reader, direction)
            if packet.number in direction.packets or not kind.optional:  # 3.17.3.11 c
                content.append(packet)
    except LanguageError:
        reader.explain_failure(length)
        raise
    reader.confirm_length(length, reader.byte_count, "the message")
    return Message(number, values, content, reader.fields)


def encode_message(message: Message, direction: Direction) -> bytes:
    kind = _message_type(message.number, direction)
    _check_packets(message, direction)
    body = Writer(direction.replaced)
    direction.header.write(body, message.values)
    kind.body.write(body, message.values)
    for packet in message.packets:
        _write_packet(body, packet, direction)
    writer = Writer({})
    writer.write(_NID_MESSAGE, kind.number)
    writer.write(_L_MESSAGE, (_NID_MESSAGE.bits + _L_MESSAGE.bits + body.bits.length + 7) // 8)
    writer.append(body.bits)
    return writer.bits.to_bytes()


def _message_type(number: int, direction: Direction) -> MessageType:
    if number not in direction.messages:
        raise LanguageError(f"bit 0: unknown {direction.name.replace('_', '-')} message {number}")
    return direction.messages[number]


def _check_packets(message: Message, direction: Direction) -> None:
    kind = direction.messages[message.number]
    if fault := kind.fault_in(packet.number for packet in message.packets):
        raise LanguageError(fault)


def _packet_type(number: int, direction: Direction, offset: int) -> PacketType:
    if number in direction.packets:
        return direction.packets[number]
    if direction.skips_unknown:
        return PacketType(number, "", is_open_ended=True)
    raise LanguageError(f"bit {offset}: unknown packet {number}")


@cache
def _header_reader(header: layout.Sequence) -> Compiled:
    return compiled(header, {})


def _read_header(reader: Reader, header: layout.Sequence) -> layout.Values:
    if (values := _header_reader(header)(reader)) is None:
        header.read(reader, values := {})
    return values


def _packet_reader(number: int, direction: Direction) -> Compiled:
    kind = direction.packets.get(number)
    if kind is None or kind.is_open_ended:
        return lambda reader: None
    if direction.is_bare(number):
        return compiled(layout.Sequence("NID_PACKET", kind.body), direction.replaced)
    frame = "NID_PACKET Q_DIR L_PACKET" if direction.has_q_dir else "NID_PACKET L_PACKET"
    return compiled(layout.Sequence(frame, kind.body), direction.replaced, "L_PACKET")


def _read_packet(reader: Reader, direction: Direction) -> Packet:
    if (shift := reader.left - _NID_PACKET.bits) >= 0:
        number = reader.value >> shift & 0xFF
        if not (read := direction.readers.get(number)):
            read = direction.readers[number] = _packet_reader(number, direction)
        if (values := read(reader)) is not None:
            del values["NID_PACKET"]
            return Packet(number, values)
    return _read_packet_by_parts(reader, direction)


def _read_packet_by_parts(reader: Reader, direction: Direction) -> Packet:
    start = reader.offset
    kind = _packet_type(reader.read(_NID_PACKET), direction, start)
    values: layout.Values = {}
    if direction.is_bare(kind.number):
        kind.body.read(reader, values)
        return Packet(kind.number, values)
    if direction.has_q_dir:
        values["Q_DIR"] = reader.read(_Q_DIR)
    length = reader.read_length(_L_PACKET)
    kind.body.read(reader, values)
    if kind.is_open_ended and (rest := reader.read_other_data(length, start)).length:
        values[OTHER_DATA] = rest
    reader.confirm_length(length, reader.offset - start, f"packet {kind.number}")
    return Packet(kind.number, values)


def _write_packet(writer: Writer, packet: Packet, direction: Direction) -> None:
    start = writer.bits.length
    body = Writer(direction.replaced)
    _packet_type(packet.number, direction, start).body.write(body, packet.values)
    body.append(packet.values.get(OTHER_DATA, Bits(0, 0)))
    writer.write(_NID_PACKET, packet.number)
    if not direction.is_bare(packet.number):
        if direction.has_q_dir:
            layout.One(_Q_DIR).write(writer, packet.values)
        writer.write(_L_PACKET, writer.bits.length - start + _L_PACKET.bits + body.bits.length)
    writer.append(body.bits)
