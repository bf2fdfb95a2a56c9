"""An event loop and child processes that are the same on every system.

On Windows, asyncio's usual loop cannot watch the MQTT client's socket, and the loop that can has no
subprocesses. So the bench always takes the second, and threads serve the pipes of its children.
"""

import asyncio
import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Coroutine, Sequence
from queue import SimpleQueue
from typing import IO, Any, TypeVar

_Result = TypeVar("_Result")
_READ_AT_ONCE = 65536


def run(work: Coroutine[Any, Any, _Result]) -> _Result:
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        return runner.run(work)


class Process:
    """Ctrl-C does not reach it, so that its parent can stop all in order."""

    def __init__(self, command: Sequence[str]) -> None:
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP
        self._popen = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONIOENCODING": "utf-8:backslashreplace"},
            start_new_session=True,
            creationflags=flags,
        )
        self.stdout, self.stderr = asyncio.StreamReader(), asyncio.StreamReader()
        self._loop = asyncio.get_running_loop()
        self._has_ended = asyncio.Event()
        self._unsent: SimpleQueue[bytes | None] = SimpleQueue()
        for work in (self._write, self._read_output, self._read_errors_to_the_end):
            threading.Thread(target=work, daemon=True).start()

    def send(self, data: bytes) -> None:
        self._unsent.put(data)

    def kill(self) -> None:
        self._popen.kill()

    async def wait(self) -> int:
        await self._has_ended.wait()
        return self._popen.returncode

    def _write(self) -> None:
        assert self._popen.stdin
        with contextlib.suppress(OSError), self._popen.stdin as pipe:
            for data in iter(self._unsent.get, None):
                pipe.write(data)
                pipe.flush()

    def _read_output(self) -> None:
        self._read(self._popen.stdout, self.stdout)

    def _read_errors_to_the_end(self) -> None:
        self._read(self._popen.stderr, self.stderr)
        self._popen.wait()
        self._unsent.put(None)
        self._on_the_loop(self._has_ended.set)

    def _read(self, pipe: IO[bytes] | None, reader: asyncio.StreamReader) -> None:
        assert pipe
        with pipe:
            while data := os.read(pipe.fileno(), _READ_AT_ONCE):
                self._on_the_loop(reader.feed_data, data)
        self._on_the_loop(reader.feed_eof)

    def _on_the_loop(self, action: Callable[..., object], *arguments: bytes) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(action, *arguments)
