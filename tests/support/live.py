"""Live runs as real processes, and a Mosquitto of the test's own."""

import asyncio
import contextlib
import os
import shutil
import sys
from asyncio.subprocess import DEVNULL, PIPE
from pathlib import Path

import psutil
import pytest
import yaml

from hil.runtime.processes import free_port
from tests.support.runs import Record

COMMAND = Path(sys.executable).with_name("etcs-hil")


async def until(condition, timeout_s=40):
    async with asyncio.timeout(timeout_s):
        while not condition():  # noqa: ASYNC110 (it watches other processes)
            await asyncio.sleep(0.1)


@contextlib.asynccontextmanager
async def mosquitto(folder):
    """Its process and port."""
    search = os.environ["PATH"] + os.pathsep + "/usr/sbin"
    program = shutil.which("mosquitto", path=search) or pytest.skip("Mosquitto is not installed")
    port, config = free_port(), folder / "mosquitto.conf"
    config.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n")
    broker = await asyncio.create_subprocess_exec(program, "-c", config, stderr=DEVNULL)
    try:
        await until(lambda: psutil.Process(broker.pid).net_connections())
        yield broker, port
    finally:
        with contextlib.suppress(ProcessLookupError):
            broker.kill()
        await broker.wait()


class LiveCommand:
    def __init__(self, out, *args, prefix=()):
        self.out = out
        self._args = [*prefix, COMMAND, *args, "--out", out]
        self.nodes = {}

    async def __aenter__(self):
        self.process = await asyncio.create_subprocess_exec(*self._args, stdout=PIPE, stderr=PIPE)
        return self

    async def __aexit__(self, *_):
        with contextlib.suppress(ProcessLookupError):
            self.process.kill()
        await self.process.wait()

    async def running(self, shown=b'"kind":"state"'):
        """Wait until the record, which is flushed as it grows, shows this."""
        path = self.out / "record.jsonl"
        await until(lambda: path.exists() and shown in path.read_bytes())
        children = psutil.Process(self.process.pid).children()
        self.nodes = {child.cmdline()[-1]: child for child in children}

    async def finish(self):
        stdout, stderr = await asyncio.wait_for(self.process.communicate(), 120)
        self.stdout, self.stderr = stdout.decode(), stderr.decode()
        self.record = Record(self.out / "record.jsonl")
        assert "Traceback" not in self.stderr, self.stderr
        assert not self.survivors()
        return self.process.returncode

    def survivors(self):
        def is_alive(node):
            with contextlib.suppress(psutil.NoSuchProcess):
                return node.is_running() and node.status() != psutil.STATUS_ZOMBIE

        return [role for role, node in self.nodes.items() if is_alive(node)]


@contextlib.asynccontextmanager
async def stand_in(*args):
    """`etcs-hil node`, for as long as the block lasts."""
    process = await asyncio.create_subprocess_exec(COMMAND, "node", *args, stderr=DEVNULL)
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            process.kill()
        await process.wait()


def write_rig(folder, *devices, **keys):
    (folder / "rig.yaml").write_text(yaml.safe_dump({"format": 1, "devices": devices, **keys}))
    return folder / "rig.yaml"
