"""The process of one node, or of the embedded broker. Its parent speaks to it over the pipes.

It reads its orders, says "ready", and exits when its standard input closes, so it cannot outlive
the parent. If it fails, the last line on its standard error is the cause.
"""

import asyncio
import logging
import os
import sys
import threading

import msgspec

from hil.errors import RigError

BROKER = "broker"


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
    from hil.runtime.node import Node, NodeSpec

    node = Node(msgspec.json.decode(orders, type=NodeSpec))
    async with node.connected() as link:
        print("ready", flush=True)
        node.begin_at(int(await asyncio.to_thread(_read_line)))
        _exit_with_parent()
        await node.run(link)


async def _run_broker(orders: bytes) -> None:
    from amqtt.broker import Broker

    _exit_with_parent()
    logging.disable(logging.WARNING)
    listener = {"type": "tcp", "bind": orders.decode().strip()}
    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    await Broker({"listeners": {"default": listener}, "plugins": plugins}).start()
    print("ready", flush=True)
    await asyncio.Event().wait()


def main(role: str) -> None:
    try:
        asyncio.run((_run_broker if role == BROKER else _run_node)(_read_line()))
    except BaseException as error:
        while isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
        print(error if isinstance(error, RigError) else repr(error), file=sys.stderr, flush=True)
    os._exit(1)  # a normal exit would wait for the thread that reads standard input


if __name__ == "__main__":
    main(sys.argv[1])
