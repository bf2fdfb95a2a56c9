"""Timers on the monotonic clock."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable
from typing import Any

from etcs.units import NEVER, SECOND

_LONGEST_SLEEP_S = 60


def monotonic_us() -> int:
    """The same in every process of one host."""
    return time.monotonic_ns() // 1000


class Alarm:
    """Calls `ring` whenever `now()` has reached `due()`. `check` it when that may have moved."""

    def __init__(
        self, now: Callable[[], int], due: Callable[[], int], ring: Callable[[], None]
    ) -> None:
        self._now, self._due, self._ring = now, due, ring
        self._wakes_at = NEVER
        self._is_due_earlier = asyncio.Event()

    def check(self) -> None:
        if self._due() < self._wakes_at:
            self._is_due_earlier.set()

    async def run(self) -> None:
        while True:
            if self._now() >= self._due():
                self._ring()
            self._wakes_at = self._due()
            self._is_due_earlier.clear()
            remaining_s = min((self._wakes_at - self._now()) / SECOND, _LONGEST_SLEEP_S)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(remaining_s):
                    await self._is_due_earlier.wait()


async def first_of(*work: Coroutine[Any, Any, None]) -> None:
    """Run them together until one returns or fails, then cancel the rest."""
    async with _running(work) as tasks:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        next(task for task in tasks if task.done()).result()


async def all_of(*work: Coroutine[Any, Any, None]) -> None:
    """Run them together until all have returned or one fails, which cancels the rest."""
    async with _running(work) as tasks:
        await asyncio.gather(*tasks)


@contextlib.asynccontextmanager
async def _running(
    work: Iterable[Coroutine[Any, Any, None]],
) -> AsyncIterator[list[asyncio.Task[None]]]:
    tasks = [asyncio.create_task(each) for each in work]
    try:
        yield tasks
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
