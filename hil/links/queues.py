"""A bounded queue between the event loop and threads."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable

from hil.links.link import Chunk

MOST_CHUNKS = 4096
MOST_BYTES = 256 * 1024
BACKLOG_BYTES = 64 * 1024  # towards a line that is slow
_CHUNKS_A_TURN = 32  # then the loop's other tasks run, however many more are waiting


class ChunkQueue:
    """When it is full the oldest go, so what comes out is fresh. Any thread may put."""

    def __init__(self, on_drop: Callable[[], None], most_bytes: int = MOST_BYTES) -> None:
        self.is_ended = False
        self._on_drop = on_drop
        self._most_bytes = most_bytes
        self._chunks: deque[Chunk] = deque()
        self._bytes = 0
        self._taken = 0
        self._changed = threading.Condition()
        self._loop = asyncio.get_running_loop()
        self._loop_thread = threading.get_ident()
        self._is_awaited = False
        self._news = asyncio.Event()

    def __len__(self) -> int:
        return len(self._chunks)

    def put(self, chunk: Chunk) -> None:
        with self._changed:
            if self.is_ended:
                return
            self._chunks.append(chunk)
            self._bytes += len(chunk.data)
            while len(self) > MOST_CHUNKS or (self._bytes > self._most_bytes and len(self) > 1):
                self.take()
                self._on_drop()
            self._wake()

    def end(self) -> None:
        """Nothing more goes in, and nobody waits any longer."""
        with self._changed:
            self.is_ended = True
            self._wake()

    def discard(self) -> None:
        """Ends it, and counts what it held as dropped."""
        self.end()
        while self.take():
            self._on_drop()

    def wait(self, timeout_s: float | None = None) -> None:
        """In a thread: until there is a chunk, or it has ended."""
        with self._changed:
            self._changed.wait_for(lambda: self._chunks or self.is_ended, timeout_s)

    def take(self) -> Chunk | None:
        with self._changed:
            if not self._chunks:
                return None
            chunk = self._chunks.popleft()
            self._bytes -= len(chunk.data)
            return chunk

    async def get(self) -> Chunk | None:
        """None once it is empty and has ended. Cancelling it loses nothing."""
        self._taken += 1
        if self._taken % _CHUNKS_A_TURN == 0:
            await asyncio.sleep(0)
        while True:
            with self._changed:
                if self._chunks or self.is_ended:
                    return self.take()
                self._news.clear()
                self._is_awaited = True
            await self._news.wait()

    def _wake(self) -> None:
        self._changed.notify()
        if self._is_awaited and not self._loop.is_closed():
            self._is_awaited = False
            if threading.get_ident() == self._loop_thread:
                self._news.set()
            else:
                self._loop.call_soon_threadsafe(self._news.set)
