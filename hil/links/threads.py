"""Drivers block, and some hang. They run in daemon threads, which cannot hold up an exit."""

import asyncio
import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from hil.links.link import Chunk
from hil.links.queued import Session
from hil.links.queues import ChunkQueue

POLL_S = 0.1  # how long a thread may wait in a driver before it looks whether to stop
_T = TypeVar("_T")


async def acquire(session: Session, opener: Callable[[], _T], closer: Callable[[_T], None]) -> _T:
    """The session closes what was opened, even if the wait for it is cancelled."""
    opening = _in_thread(opener)
    session.resources.push_async_callback(
        lambda: asyncio.wrap_future(_in_thread(lambda: closer(opening.result())))
    )
    return await asyncio.wrap_future(opening)


def repeat(session: Session, step: Callable[[], None]) -> None:
    """Until the session ends. A step that raises loses the link, so it neither dies nor spins."""

    def run() -> None:
        try:
            while not session.loss:
                step()
        except Exception as error:  # each driver has its own
            session.lose(str(error) or type(error).__name__)

    running = _in_thread(run)

    async def join() -> None:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(asyncio.wrap_future(running), 2 * POLL_S)

    session.resources.push_async_callback(join)


def drain(session: Session, outbox: ChunkQueue, write: Callable[[Chunk], object]) -> None:
    def write_next() -> None:
        outbox.wait()
        if chunk := outbox.take():
            write(chunk)

    repeat(session, write_next)


def _in_thread(call: Callable[[], _T]) -> Future[_T]:
    future: Future[_T] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
