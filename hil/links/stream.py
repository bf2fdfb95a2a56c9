"""One stream of bytes on the event loop: a socket or a terminal."""

import asyncio
import math
import time
from collections.abc import Callable
from typing import cast

from hil.links.link import Chunk
from hil.links.queued import Session
from hil.links.queues import BACKLOG_BYTES

_LONGEST_CHUNK = 4096  # so that no reader is busy for long with one


class Stream(asyncio.Protocol):
    """Chunks wait here, not in the transport, so that they are bounded and dropped whole."""

    def __init__(self, session: Session, on_loss: Callable[[str], None], channel: int = 0) -> None:
        self.heard_at = -math.inf
        self._inbox = session.inbox
        self._backlog = session.outbox(BACKLOG_BYTES)
        self._on_loss = on_loss
        self._channel = channel
        self._writer: asyncio.WriteTransport | None = None
        self._is_paused = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        if hasattr(transport, "write"):  # a terminal has a second transport, which reads
            self._writer = cast(asyncio.WriteTransport, transport)
            self._writer.set_write_buffer_limits(0)
            self._write_backlog()

    def data_received(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        for start in range(0, len(data), _LONGEST_CHUNK):
            self._inbox.put(Chunk(data[start : start + _LONGEST_CHUNK], self._channel))

    def connection_lost(self, exc: Exception | None) -> None:
        self.abort()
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

    def _write_backlog(self) -> None:
        while self._writer and not self._is_paused and not self._writer.is_closing():
            if not (chunk := self._backlog.take()):
                return
            self._writer.write(chunk.data)
