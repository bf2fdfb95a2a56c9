"""Starting, watching and stopping the processes of a live run."""

import asyncio
import contextlib
import signal
import socket
import sys
from collections import deque
from collections.abc import Callable
from typing import NoReturn, Self

from hil.errors import RigError
from hil.links.mqtt import Address
from hil.runtime import child
from hil.runtime.portable import Process

_START_TIMEOUT_S = 60
_LOOPBACK = "127.0.0.1"


class Child:
    def __init__(self, role: str, process: Process) -> None:
        self.role = role
        self.process = process
        self._last_words: deque[bytes] = deque(maxlen=1)
        self._listening = asyncio.create_task(self._listen())

    def tell(self, line: bytes) -> None:
        self.process.send(line + b"\n")

    async def ready(self, waits_for: Callable[[str], None] = lambda reason: None) -> None:
        while True:
            try:
                line = await asyncio.wait_for(self.process.stdout.readline(), _START_TIMEOUT_S)
            except TimeoutError:
                raise RigError(f"the {self.role} did not start in {_START_TIMEOUT_S} s") from None
            if not line:
                await self.death()
            if (text := line.decode(errors="replace").strip()) == child.READY:
                return
            waits_for(text)

    async def death(self) -> NoReturn:
        status = await self.process.wait()
        await asyncio.shield(self._listening)
        cause = b"".join(self._last_words).decode(errors="replace").strip()
        if status == child.RIG_FAILED:
            raise RigError(f"{self.role}: {cause}")
        if status < 0:
            cause = f"killed by signal {-status} ({signal.strsignal(-status)})"
        raise RigError(f"the {self.role} process died: {cause or f'exit status {status}'}")

    async def _listen(self) -> None:
        async for line in self.process.stderr:
            self._last_words.append(line)


class Processes:
    """Whatever is started through this is gone when its block ends."""

    def __init__(self) -> None:
        self.children: list[Child] = []

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        for each in self.children:  # they hold nothing that needs saving
            each.process.kill()
        for each in self.children:
            await each.process.wait()

    async def start(self, role: str, orders: bytes, *, is_gateway: bool = False) -> Child:
        part = child.GATEWAY if is_gateway else role
        process = Process([sys.executable, "-P", "-m", child.__name__, part])
        self.children.append(started := Child(role, process))
        started.tell(orders)
        return started

    async def start_broker(self) -> Address:
        """Another program can take the port before the broker binds it, so try a few."""
        for _ in range(2):
            with contextlib.suppress(RigError):
                return await self._start_broker_once()
            self.children.pop()
        return await self._start_broker_once()

    async def _start_broker_once(self) -> Address:
        address = Address(_LOOPBACK, free_port())
        await (await self.start(child.BROKER, str(address).encode())).ready()
        return address


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((_LOOPBACK, 0))
        return int(probe.getsockname()[1])
