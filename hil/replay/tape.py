"""Taking down a live kernel's steps in its own process.

They reach the bench through that process's standard output, so an outage of the bus loses none.
"""

import asyncio
import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from typing import BinaryIO, Self

import msgspec

from etcs.component import Component, Signal
from etcs.entries import seconds
from hil.replay.entries import KernelEntry, NamedSignal
from hil.runtime.topics import signal_name

_WRITES_EVERY_S = 0.1
_MOST_WAITING = 20_000  # while the bench reads none; the oldest go, and the numbers show it
_LONGEST_CATCH_UP_S = 2
_CHUNK = 1 << 16
_ENTRY = msgspec.json.Decoder(KernelEntry)


class Taped(Component):
    """It behaves as the kernel that it wraps, and tells of each step."""

    def __init__(self, kernel: Component, train: str, tell: Callable[[KernelEntry], None]) -> None:
        super().__init__()
        self.due, self.handlers = kernel.due, kernel.handlers
        self._kernel, self._train, self._tell = kernel, train, tell
        self._steps = 0

    def step(self, now: int, signal: Signal) -> list[Signal]:
        try:
            outputs = self._kernel.step(now, signal)
        except Exception as error:
            self._take_down(now, signal, (), repr(error))
            raise
        self._take_down(now, signal, outputs, "")
        return outputs

    def _take_down(self, now: int, signal: Signal, outputs: Iterable[Signal], error: str) -> None:
        self.due = self._kernel.due
        self._steps += 1
        told, *answers = (NamedSignal(signal_name(type(s)), s) for s in (signal, *outputs))
        self._tell(
            KernelEntry(seconds(now), self._train, self._steps, now, told, tuple(answers), error)
        )


class TapeSender:
    """A thread does the writing, so that a full pipe never holds up the kernel."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe = pipe
        self._waiting: deque[bytes] = deque(maxlen=_MOST_WAITING)
        self._writing = threading.Lock()
        self._encode = msgspec.json.Encoder().encode

    def __enter__(self) -> Self:
        threading.Thread(target=self._keep_writing, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._write()  # the input that a kernel died of is the one most wanted

    def add(self, entry: KernelEntry) -> None:
        self._waiting.append(self._encode(entry))

    def _keep_writing(self) -> None:
        while True:
            time.sleep(_WRITES_EVERY_S)
            self._write()

    def _write(self) -> None:
        with self._writing, contextlib.suppress(OSError):  # the bench has gone
            if lines := [self._waiting.popleft() for _ in range(len(self._waiting))]:
                self._pipe.write(b"\n".join(lines) + b"\n")
                self._pipe.flush()


class TapeReceiver:
    def __init__(self, pipe: asyncio.StreamReader, tell: Callable[[KernelEntry], None]) -> None:
        self._pipe, self._tell = pipe, tell
        self._end: int | None = None
        self._reading = asyncio.create_task(self._read())

    async def finish(self, end: int) -> None:
        """Wait for the steps up to that time."""
        self._end = end
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._reading, _LONGEST_CATCH_UP_S)

    async def _read(self) -> None:
        rest = b""
        while chunk := await self._pipe.read(_CHUNK):
            *lines, rest = (rest + chunk).split(b"\n")
            for entry in map(_ENTRY.decode, lines):
                if self._end is not None and entry.at_us > self._end:
                    return
                self._tell(entry)
