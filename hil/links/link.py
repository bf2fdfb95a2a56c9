"""What every link does. `registry.py` finds one by the scheme of its URL."""

from abc import ABC, abstractmethod
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple, Self

from hil.errors import RigError

EXTENDED_ID = 1 << 31  # marks a 29-bit CAN identifier, as in a DBC file
ISO_TP = "iso-tp"  # on CAN, the channel of messages of any length


class Medium(Enum):
    STREAM = auto()  # bytes, cut anywhere
    MESSAGES = auto()  # each chunk arrives whole or not at all
    CAN = auto()
    CAN_FD = auto()


class Chunk(NamedTuple):
    """`channel` is a CAN identifier or ISO_TP, the last level of a topic, or a socket's number."""

    data: bytes
    channel: int | str = 0


class LinkError(RigError):
    """Its text names the link and the cause, and says what to do. It holds no secret."""

    def __init__(self, text: str, *, is_lasting: bool = False) -> None:
        super().__init__(text)
        self.is_lasting = is_lasting  # waiting will not mend it: a denied port, a wrong password


class Link(ABC):
    """It can be opened again after it has been closed, and then holds nothing from before."""

    medium: Medium
    folder = Path()  # what a file name in the URL counts from

    def __init__(self, url: str, *, is_device_end: bool = False) -> None:
        """Touches nothing. Raises ValueError for a bad URL."""
        self.is_device_end = is_device_end
        self.dropped = 0  # chunks that did not fit in a queue, either way
        self.unread = 0  # those of them that had come in

    @abstractmethod
    def __str__(self) -> str:
        """The URL, without secrets."""

    @abstractmethod
    async def open(self) -> None:
        """Raises LinkError. A server returns once it has a client."""

    @abstractmethod
    async def close(self) -> None:
        """Never raises or hangs, whatever the state."""

    @abstractmethod
    def send(self, chunk: Chunk) -> None:
        """Never blocks or raises: what cannot go out is dropped."""

    @abstractmethod
    async def receive(self) -> Chunk:
        """Raises LinkError once the link is lost."""

    def carry_calls(self, *, dials: bool) -> None:
        """Before it opens: make each channel a connection. Raises ValueError.

        The first chunk on a channel opens it, and an empty chunk, either way, ends it.
        """
        raise ValueError("this profile needs a tcp link")

    def count_unread(self) -> None:
        self.dropped += 1
        self.unread += 1

    def slow_down(self, channel: int | str) -> None:  # noqa: B027
        """The channel is flooded: read it less often for a moment, if this link can."""

    def start(self) -> None:  # noqa: B027
        """The run starts now. Only a link that plays a recording needs to know."""

    async def __aenter__(self) -> Self:
        try:
            await self.open()
        except BaseException:
            await self.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
