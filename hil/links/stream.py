"""One stream of bytes on the event loop: a socket or a terminal."""

import asyncio
import contextlib
import math
import socket
import time
from collections.abc import Callable, Mapping
from typing import cast

from hil.links.link import Chunk
from hil.links.queued import Session
from hil.links.queues import BACKLOG_BYTES

_LONGEST_CHUNK = 4096  # so that no reader is busy for long with one
_CONNECT_TIMEOUT_S = 3
_PAUSE_S = 0.02
_FLOODING_READ = 64 * 1024  # bytes


async def dial(protocol: Callable[[], asyncio.Protocol], host: str, port: int) -> None:
    """Raises OSError."""
    async with asyncio.timeout(_CONNECT_TIMEOUT_S):
        transport, _ = await asyncio.get_running_loop().create_connection(protocol, host, port)
    # With no server, a client that happens to be given that very port connects to itself.
    if transport.get_extra_info("sockname") == transport.get_extra_info("peername"):
        transport.abort()
        raise ConnectionRefusedError


def tune(transport: asyncio.BaseTransport, tcp_options: Mapping[str, int]) -> None:
    """Keep-alive, and those of the options that this system has."""
    connection = transport.get_extra_info("socket")
    with contextlib.suppress(OSError):  # it may be gone already
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, BACKLOG_BYTES)
        for name, value in tcp_options.items():
            if hasattr(socket, name):
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


class Stream(asyncio.Protocol):
    """Chunks wait here, not in the transport, so that they are bounded and dropped whole."""

    def __init__(self, session: Session, on_loss: Callable[[str], None], channel: int = 0) -> None:
        self.heard_at = -math.inf
        self._inbox = session.inbox
        self._pauses = session.pauses
        self._backlog = session.outbox(BACKLOG_BYTES)
        self._on_loss = on_loss
        self.channel = channel
        self._writer: asyncio.WriteTransport | None = None
        self._reader: asyncio.ReadTransport | None = None
        self._is_paused = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        if isinstance(transport, asyncio.ReadTransport):
            self._reader = transport
        if hasattr(transport, "write"):  # a terminal has a second transport, which reads
            self._writer = cast(asyncio.WriteTransport, transport)
            self._writer.set_write_buffer_limits(0)
            self._write_backlog()

    def data_received(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        self._pauses[self.channel] = self._pause_reading
        for start in range(0, len(data), _LONGEST_CHUNK):
            self._inbox.put(Chunk(data[start : start + _LONGEST_CHUNK], self.channel))
        if len(data) >= _FLOODING_READ:
            self._pause_reading()

    def connection_lost(self, exc: Exception | None) -> None:
        self.abort()
        self._pauses.pop(self.channel, None)
        self._backlog.discard()
        self._on_loss(getattr(exc, "strerror", None) or "the far end closed it")

    def pause_writing(self) -> None:
        self._is_paused = True

    def resume_writing(self) -> None:
        self._is_paused = False
        self._write_backlog()

    def send(self, chunk: Chunk) -> None:
        self._backlog.put(chunk)
        self._write_backlog()

    def abort(self) -> None:
        if self._writer and not self._writer.is_closing():
            self._writer.abort()

    def _pause_reading(self) -> None:
        if reader := self._reader:
            self._reader = None
            reader.pause_reading()
            asyncio.get_running_loop().call_later(_PAUSE_S, self._resume_reading, reader)

    def _resume_reading(self, reader: asyncio.ReadTransport) -> None:
        if not reader.is_closing():
            self._reader = reader
            reader.resume_reading()

    def _write_backlog(self) -> None:
        while self._writer and not self._is_paused and not self._writer.is_closing():
            if not (chunk := self._backlog.take()):
                return
            self._writer.write(chunk.data)
