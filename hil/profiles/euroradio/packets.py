"""The packets of the adaptation layer, each of which carries one SaPDU over TCP."""

import struct
from binascii import crc_hqx
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

# Length, version, application type, sequence number, flag, packet type. The CRC follows.
_HEADER = struct.Struct(">HBBHBB")
_LENGTH_BYTES, _HEADER_BYTES = 2, _HEADER.size + 2
_VERSION, _TO_AN_RBC, _NORMAL_LINK = 0, 16, 1
_ETY_RBC, _ETY_ENGINE = b"\x01", b"\x02"
_CLASS = b"\x00"
UNKNOWN_IDENTITY = 0xFFFFFF


class Kind(IntEnum):
    CONNECT_REQUEST = 1
    CONNECT_RESPONSE = 2
    DATA = 3
    DISCONNECT = 4


_ADDRESS_BYTES = {Kind.CONNECT_REQUEST: 9, Kind.CONNECT_RESPONSE: 4}


class Packet(NamedTuple):
    kind: Kind
    sapdu: bytes
    called: int = UNKNOWN_IDENTITY  # in a connect request

    @property
    def sender(self) -> int:
        """The ETCS identity in AU1 or AU2."""
        return int.from_bytes(self.sapdu[1:4])

    def encode(self, sequence: int) -> bytes:
        sender, body = self.sender.to_bytes(3), self.sapdu
        if self.kind is Kind.CONNECT_REQUEST:
            body = _ETY_ENGINE + sender + _ETY_RBC + self.called.to_bytes(3) + _CLASS + body
        elif self.kind is Kind.CONNECT_RESPONSE:
            body = _ETY_RBC + sender + body
        length = _HEADER_BYTES - _LENGTH_BYTES + len(body)
        fields = length, _VERSION, _TO_AN_RBC, sequence % (1 << 16), _NORMAL_LINK, self.kind
        header = _HEADER.pack(*fields)
        return header + _crc(header) + body


class Reader:
    """Of one connection."""

    def __init__(self) -> None:
        self._unread = bytearray()

    @property
    def is_amid_a_packet(self) -> bool:
        return bool(self._unread)

    def read(self, data: bytes) -> Iterator[Packet]:
        """Raises ValueError. Nothing marks the start of a packet, so no more can be read then."""
        unread = self._unread
        unread += data
        while len(unread) >= _HEADER_BYTES:
            header = bytes(unread[: _HEADER.size])
            length, *_, number = _HEADER.unpack(header)
            if unread[_HEADER.size : _HEADER_BYTES] != _crc(header):
                raise ValueError("a packet's header has a wrong CRC")
            if not Kind.CONNECT_REQUEST <= number <= Kind.DISCONNECT:
                raise ValueError(f"there is no packet type {number}")
            kind, end = Kind(number), _LENGTH_BYTES + length
            start = _HEADER_BYTES + _ADDRESS_BYTES.get(kind, 0)
            if end < start:
                raise ValueError(f"a packet of type {number} cannot have the length {length}")
            if len(unread) < end:
                return
            packet = Packet(kind, bytes(unread[start:end]))
            if kind is Kind.CONNECT_REQUEST:
                packet = packet._replace(called=int.from_bytes(unread[start - 4 : start - 1]))
            del unread[:end]
            yield packet


def _crc(header: bytes) -> bytes:
    return crc_hqx(header, 0xFFFF).to_bytes(2)
