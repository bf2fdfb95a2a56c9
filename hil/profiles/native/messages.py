"""MQTT and loopback: one JSON object a frame, on the channel named after its signal."""

from collections.abc import Iterator
from typing import Annotated, Any, Generic, TypeVar

import msgspec

from etcs.component import Signal
from hil.links.link import Chunk
from hil.profiles.native.frames import (
    NUMBERS,
    U16,
    U32,
    VERSION,
    BadFrame,
    Frame,
    Wire,
    check_version,
)
from hil.runtime.topics import signal_name

LONGEST_MESSAGE = 1 << 16

S = TypeVar("S", bound=Signal)


class _Versioned(msgspec.Struct):
    version: int


class Message(_Versioned, Generic[S], kw_only=True, omit_defaults=True):
    session: U16 = 0
    sequence: U32
    clock_us: U32 = 0
    train: Annotated[int, msgspec.Meta(ge=0, le=255)] = 0
    signal: S


def message_of(kind: type[Signal]) -> Any:
    return Message[kind]  # type: ignore[valid-type]


class MessageWire(Wire):
    def __init__(self) -> None:
        self._decoders = {signal_name(k): msgspec.json.Decoder(message_of(k)) for k in NUMBERS}

    def write(self, frame: Frame) -> list[Chunk]:
        message = Message(VERSION, **frame._asdict())
        return [Chunk(msgspec.json.encode(message), signal_name(type(frame.signal)))]

    def read(self, now: int, chunk: Chunk) -> Iterator[Frame | BadFrame]:
        try:
            yield self._frame(chunk)
        except (BadFrame, msgspec.MsgspecError, UnicodeDecodeError, RecursionError) as error:
            yield BadFrame(f"{chunk.channel}: {error}")

    def _frame(self, chunk: Chunk) -> Frame:
        if (decoder := self._decoders.get(str(chunk.channel))) is None:
            raise BadFrame("there is no such signal")
        if len(chunk.data) > LONGEST_MESSAGE:
            raise BadFrame(f"{len(chunk.data)} bytes are more than {LONGEST_MESSAGE}")
        check_version(msgspec.json.decode(chunk.data, type=_Versioned).version)
        message = decoder.decode(chunk.data)
        return Frame(*(getattr(message, name) for name in Frame._fields))
