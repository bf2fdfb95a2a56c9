"""Messages in a stream of bytes: framed on a serial line (8.3.4.3), bare on TCP (8.3.4.2)."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import reduce
from operator import xor

from etcs.language.wire import LanguageError
from hil.profiles.subset094.messages import (
    BY_NUMBER,
    LONGEST_MESSAGE,
    IncompleteError,
    Message,
    decode,
    length_of,
)

_STX, _ETX = b"\x02", b"\x03"
_LONGEST_FRAME = len(_STX) + 2 * (LONGEST_MESSAGE + 1)
_FRAME = re.compile(rb"\x02([0-9A-Fa-f]*)(\x03|\Z)")
_NUMBER = re.compile(b"[%s]" % re.escape(bytes(BY_NUMBER)))


class Framing(ABC):
    """Of one stream. It holds at most the start of one message."""

    def __init__(self) -> None:
        self._held = b""
        self._is_in_step = True

    @staticmethod
    @abstractmethod
    def wrap(message: bytes) -> bytes: ...

    @abstractmethod
    def feed(self, data: bytes) -> Iterator[Message | str]:
        """Each message that is now whole, and the cause of each loss."""

    def _skip(self, cause: str) -> Iterator[str]:
        """A run of garbage counts once."""
        if self._is_in_step:
            self._is_in_step = False
            yield cause


class SerialFraming(Framing):
    _GARBAGE = "bytes outside a frame of STX, hex digits and ETX: check baud rate and framing"

    @staticmethod
    def wrap(message: bytes) -> bytes:
        text = message.hex().upper().encode()
        return b"%s%s%02X%s" % (_STX, text, reduce(xor, text, 0), _ETX)

    def feed(self, data: bytes) -> Iterator[Message | str]:
        data, self._held, position = self._held + data, b"", 0
        for frame in _FRAME.finditer(data):
            if frame.start() > position:
                yield from self._skip(self._GARBAGE)
            position = frame.end()
            if frame[2]:
                self._is_in_step = True
                yield self._unwrap(frame[1])
            elif len(frame[0]) <= _LONGEST_FRAME:
                self._held = frame[0]
            else:
                yield from self._skip("a frame has no ETX")
        if position < len(data):
            yield from self._skip(self._GARBAGE)

    @staticmethod
    def _unwrap(content: bytes) -> Message | str:
        if len(content) % 2 or not content:
            return f"a frame has {len(content)} hex digits"
        text, given = content[:-2], int(content[-2:], 16)
        if given != (checksum := reduce(xor, text, 0)):
            return f"the checksum is {given:02X}, but the characters give {checksum:02X}"
        data = bytes.fromhex(text.decode())
        try:
            message = decode(data)
        except LanguageError as error:
            return str(error)
        if len(data) > length_of(data):
            return f"{message.name}: its frame has {len(data)} bytes, not {length_of(data)}"
        return message


class TcpFraming(Framing):
    """After a fault, it goes on at the next place where a whole message is consistent."""

    _GARBAGE = "bytes that start no test message: check the framing"

    @staticmethod
    def wrap(message: bytes) -> bytes:
        return message

    def feed(self, data: bytes) -> Iterator[Message | str]:
        data, self._held, position = self._held + data, b"", 0
        while number := _NUMBER.search(data, position):
            if (start := number.start()) > position:
                yield from self._skip(self._GARBAGE)
            rest = data[start : start + LONGEST_MESSAGE]
            try:
                message = decode(rest)
            except IncompleteError:
                self._held = rest
                return
            except LanguageError as error:
                position = start + 1
                yield from self._skip(str(error))
            else:
                position, self._is_in_step = start + length_of(rest), True
                yield message
        if position < len(data):
            yield from self._skip(self._GARBAGE)
