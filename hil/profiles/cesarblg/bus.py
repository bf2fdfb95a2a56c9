"""Frames between the hub, which the EVC hosts, and a client. Numbers are little-endian u32."""

import struct
from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

import msgspec

EVC, DMI = (int.from_bytes(role, "big") for role in (b"EVC_", b"DMI_"))
_WORD = 4
_LONGEST_PAYLOAD = 1 << 16


class Type(IntEnum):
    JOINED = 1
    LEFT = 2
    DATA = 3
    HELLO = 11
    TO_ALL = 12
    TO_ROLE = 13
    TO_CLIENT = 14


# How many numbers follow the type, and whether a length and a payload follow those.
Shapes = Mapping[int, tuple[int, bool]]
FROM_HUB: Shapes = {Type.JOINED: (2, False), Type.LEFT: (2, False), Type.DATA: (2, True)}
FROM_CLIENT: Shapes = {
    Type.HELLO: (1, False),
    Type.TO_ALL: (0, True),
    Type.TO_ROLE: (1, True),
    Type.TO_CLIENT: (1, True),
}


class Command(NamedTuple):
    """A payload: `name(value)`."""

    name: str
    value: str = ""

    @classmethod
    def json(cls, content: Any) -> "Command":
        return cls("json", msgspec.json.encode(content).decode())

    @classmethod
    def parse(cls, payload: bytes) -> "Command":
        """Raises ValueError."""
        name, bracket, rest = payload.decode().partition("(")
        if not bracket or not rest.endswith(")"):
            raise ValueError(f"{name[:40]!r} is not of the form name(value)")
        return cls(name, rest[:-1])

    def encode(self) -> bytes:
        return f"{self.name}({self.value})".encode(errors="replace")


class Frame(NamedTuple):
    type: Type
    numbers: tuple[int, ...]
    payload: bytes | None = None

    def encode(self) -> bytes:
        words = (self.type, *self.numbers, *([] if self.payload is None else [len(self.payload)]))
        return struct.pack(f"<{len(words)}I", *words) + (self.payload or b"")


class Reader:
    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes
        self._buffer = bytearray()

    def forget(self) -> None:
        self._buffer.clear()

    def read(self, data: bytes) -> Iterator[Frame]:
        """Raises ValueError, and drops the rest: nothing marks where the next frame begins."""
        buffer = self._buffer
        buffer += data
        while len(buffer) >= _WORD:
            (code,) = struct.unpack_from("<I", buffer)
            if code not in self._shapes:
                self.forget()
                raise ValueError(f"a frame has the unknown type {code}")
            count, has_payload = self._shapes[code]
            start = _WORD * (1 + count + has_payload)
            if len(buffer) < start:
                return
            words = struct.unpack_from(f"<{count + has_payload}I", buffer, _WORD)
            length = words[-1] if has_payload else 0
            if length > _LONGEST_PAYLOAD:
                self.forget()
                raise ValueError(f"a frame claims {length} bytes")
            if len(buffer) < start + length:
                return
            payload = bytes(buffer[start : start + length]) if has_payload else None
            del buffer[: start + length]
            yield Frame(Type(code), words[:count], payload)
