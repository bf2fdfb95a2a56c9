"""The process of one node, or of the embedded broker. Its parent speaks to it over the pipes.

It reads its orders, says what it waits for and then "ready", and exits when its standard input
closes, so it cannot outlive the parent. If it fails, its last line on standard error is the cause.
After "ready", the kernel's process tells of each step that a kernel takes.
"""

import asyncio
import contextlib
import logging
import os
import sys
import threading

import msgspec

from hil.errors import RigError
from hil.runtime import portable

BROKER, GATEWAY, KERNEL, READY = "broker", "gateway", "kernel", "ready"
RIG_FAILED = 3  # its exit status when the cause is not its own
_TELLS_EVERY_S = 0.5


def _read_line() -> bytes:
    line = sys.stdin.buffer.readline()
    if not line:
        os._exit(0)
    return line


def _exit_with_parent() -> None:
    def wait() -> None:
        while True:
            _read_line()

    threading.Thread(target=wait, daemon=True).start()


async def _run_node(orders: bytes) -> None:
    from hil.replay.tape import Taped, TapeSender
    from hil.runtime import wiring
    from hil.runtime.clockwork import first_of
    from hil.runtime.node import Node, NodeSpec

    spec = msgspec.json.decode(orders, type=NodeSpec)
    parts, tape = wiring.build(spec.scenario, [spec.role], spec.devices), None
    if spec.role == KERNEL:
        tape = TapeSender(sys.stdout.buffer)
        for part in parts:
            part.component = Taped(part.component, part.train or "", tape.add)
    node = Node(spec, parts)

    async def take_part() -> None:
        await node.ready()
        print(READY, flush=True)
        await node.run_from(await _epoch())

    with tape or contextlib.nullcontext():
        await first_of(node.serve(), take_part())


async def _run_gateway(orders: bytes) -> None:
    from hil.runtime.clockwork import first_of
    from hil.runtime.gateway import Gateway
    from hil.runtime.node import NodeSpec

    spec = msgspec.json.decode(orders, type=NodeSpec)
    device = next(each for each in spec.devices if each.name == spec.role)
    os.chdir(device.folder)
    gateway = Gateway(spec, device)

    async def take_part() -> None:
        epoch, ready = asyncio.create_task(_epoch()), asyncio.create_task(gateway.ready())
        while not (await asyncio.wait([ready], timeout=_TELLS_EVERY_S))[0]:
            print(" ".join(gateway.trouble.split()), flush=True)
        ready.result()
        print(READY, flush=True)
        await gateway.run_from(await epoch)

    await first_of(gateway.serve(), take_part())


async def _epoch() -> int:
    epoch_us = int(await asyncio.to_thread(_read_line))
    _exit_with_parent()
    return epoch_us


async def _run_broker(orders: bytes) -> None:
    from amqtt.broker import Broker

    _exit_with_parent()
    logging.disable(logging.WARNING)
    listener = {"type": "tcp", "bind": orders.decode().strip()}
    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    await Broker({"listeners": {"default": listener}, "plugins": plugins}).start()
    print(READY, flush=True)
    await asyncio.Event().wait()


async def _run(role: str) -> None:
    """It never returns, because a normal exit would wait for the thread that reads the pipe."""
    try:
        await {BROKER: _run_broker, GATEWAY: _run_gateway}.get(role, _run_node)(_read_line())
    except BaseException as error:
        while isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
        is_the_rigs = isinstance(error, RigError)
        print(error if is_the_rigs else repr(error), file=sys.stderr, flush=True)
        os._exit(RIG_FAILED if is_the_rigs else 1)


if __name__ == "__main__":
    portable.run(_run(sys.argv[1]))
