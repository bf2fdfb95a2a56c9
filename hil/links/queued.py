"""What the links share: an inbox, a loss that is reported once, and a close that cannot hang."""

import asyncio
import contextlib
from abc import abstractmethod
from collections.abc import Callable, Coroutine
from typing import Any

from hil.links.link import Chunk, Link, LinkError
from hil.links.queues import MOST_BYTES, ChunkQueue

Sender = Callable[[Chunk], None]
_LINGER_S = 0.5  # on closing, for what has been sent to go out
_CLOSE_TIMEOUT_S = 2


class Session:
    """From one opening to its close. Threads and callbacks hold this, so none reaches the next."""

    def __init__(
        self, name: str, on_drop: Callable[[], None], on_unread: Callable[[], None]
    ) -> None:
        self.count_drop = on_drop
        self.inbox = ChunkQueue(on_unread)
        self.resources = contextlib.AsyncExitStack()
        self.loss = ""  # why it has ended
        self.is_lost = False  # rather than closed from this end
        self.pauses: dict[int | str, Callable[[], None]] = {}  # of reading, by channel
        self._name = name
        self._outboxes: list[ChunkQueue] = []

    def outbox(self, most_bytes: int = MOST_BYTES) -> ChunkQueue:
        self._outboxes = [outbox for outbox in self._outboxes if not outbox.is_ended]
        self._outboxes.append(ChunkQueue(self.count_drop, most_bytes))
        return self._outboxes[-1]

    def start(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self.resources.push_async_callback(asyncio.wait, [task])
        self.resources.callback(task.cancel)

    def lose(self, cause: object) -> None:
        """From any thread. What has arrived can still be received."""
        self.is_lost = True
        self._end(f"was lost: {cause}")

    async def close(self) -> None:
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_LINGER_S):
                    while any(self._outboxes):  # noqa: ASYNC110 (threads empty them)
                        await asyncio.sleep(0.01)
        finally:
            self._end("is closed")
            with contextlib.suppress(Exception):  # a driver whose device is gone raises anything
                async with asyncio.timeout(_CLOSE_TIMEOUT_S):
                    await self.resources.aclose()

    def _end(self, state: str) -> None:
        self.loss = self.loss or f"{self._name} {state}"
        self.inbox.end()
        for outbox in self._outboxes:
            outbox.discard()


class QueuedLink(Link):
    def __init__(self, url: str, *, is_device_end: bool = False) -> None:
        super().__init__(url, is_device_end=is_device_end)
        self._url = url
        self._session: Session | None = None
        self._sender: Sender | None = None

    def __str__(self) -> str:
        return self._url

    @abstractmethod
    async def _connect(self, session: Session) -> Sender:
        """Leaves in `session.resources` all that must be released, even if it fails."""

    async def open(self) -> None:
        await self.close()
        session = self._session = Session(str(self), self._count_drop, self.count_unread)
        try:
            self._sender = await self._connect(session)
            if session is not self._session:
                raise self._error("was closed while it opened")
        except BaseException:
            self._session = self._sender = None
            await session.close()
            raise

    async def close(self) -> None:
        session, self._session, self._sender = self._session, None, None
        if session:
            await session.close()

    def send(self, chunk: Chunk) -> None:
        if self._sender and self._session and not self._session.loss:
            self._sender(chunk)
        else:
            self._count_drop()

    async def receive(self) -> Chunk:
        if not (session := self._session):
            raise self._error("is closed")
        if chunk := await session.inbox.get():
            return chunk
        raise LinkError(session.loss)

    def slow_down(self, channel: int | str) -> None:
        if self._session and (pause := self._session.pauses.get(channel)):
            pause()

    def _count_drop(self) -> None:
        self.dropped += 1

    def _error(self, text: str, *, is_lasting: bool = False) -> LinkError:
        return LinkError(f"{self} {text}", is_lasting=is_lasting)
