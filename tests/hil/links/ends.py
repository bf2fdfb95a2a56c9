"""Both ends of every kind of link, with ways to break and to stall what lies between them."""

import asyncio
import contextlib
import socket
import threading
import time
import types
from unittest import mock

import can
import serial
from can.interfaces.virtual import VirtualBus
from serial import rfc2217

from hil.links.link import ISO_TP, Chunk, LinkError, Medium
from hil.links.registry import link_for
from hil.runtime.processes import free_port
from tests.support.cables import Mosquitto, NullModem

PATIENCE_S = 20


async def until(condition):
    async with asyncio.timeout(PATIENCE_S):
        while not condition():  # noqa: ASYNC110 (it watches threads and sockets)
            await asyncio.sleep(0.005)


async def is_spinning():
    """A busy host only lowers the figure, and one quiet spell is enough."""
    for _ in range(5):
        before = time.process_time()
        await asyncio.sleep(0.04)
        if time.process_time() - before < 0.008:
            return False
    return True


async def receive(link):
    return await asyncio.wait_for(link.receive(), PATIENCE_S)


async def receive_bytes(link, count):
    data = b""
    while len(data) < count:
        data += (await receive(link)).data
    return data


async def open_when_served(link):
    async with asyncio.timeout(PATIENCE_S):
        while True:
            try:
                return await link.open()
            except LinkError as error:
                if "connection was refused" not in str(error):
                    raise
            await asyncio.sleep(0.01)


async def loss_of(link):
    while True:
        try:
            await receive(link)
        except LinkError as error:
            return error


async def failure_to_open(url):
    link = link_for(url)
    try:
        await asyncio.wait_for(link.open(), PATIENCE_S)
    except LinkError as error:
        return error
    finally:
        await link.close()
    raise AssertionError(f"{link} opened")


class Ends:
    """`cut` breaks the link as the world would, `mend` repairs it, and `stall` blocks it."""

    def __init__(self, bench_url, device_url=None, *, cut=None, mend=None, stall=None):
        self.bench = link_for(bench_url)
        self.device = link_for(device_url or bench_url, is_device_end=True)
        self._cut, self._mend = cut or self.device.close, mend
        self.stall = stall or (lambda: None)
        self.is_stream = self.bench.medium is Medium.STREAM
        self.is_can = self.bench.medium in (Medium.CAN, Medium.CAN_FD)

    async def __aenter__(self):
        await self.open()
        return self

    async def __aexit__(self, *_):
        await self.close()

    async def open(self):
        await asyncio.gather(open_when_served(self.bench), open_when_served(self.device))

    async def close(self):
        await asyncio.wait_for(asyncio.gather(self.bench.close(), self.device.close()), PATIENCE_S)

    async def cut(self):
        await _call(self._cut)

    async def mend(self):
        await _call(self._mend or (lambda: None))

    def short(self, number):
        return Chunk(number.to_bytes(8), 0x123 if self.is_can else 0)

    def long(self, data):
        return Chunk(data, ISO_TP if self.is_can else 0)

    async def expect(self, link, chunks):
        if self.is_stream:
            data = b"".join(chunk.data for chunk in chunks)
            assert await receive_bytes(link, len(data)) == data
        else:
            assert [await receive(link) for _ in chunks] == chunks


async def _call(action):
    if asyncio.iscoroutine(result := action()):
        await result


@contextlib.asynccontextmanager
async def loopback(folder):
    yield Ends("loopback://contract")


@contextlib.asynccontextmanager
async def ptys(folder, form):
    async with NullModem(folder) as cable:
        bench, device = form.format(cable.bench), form.format(cable.device)
        yield Ends(bench, device, cut=cable.unplug, mend=cable.plug_in, stall=cable.stall)


@contextlib.asynccontextmanager
async def sockets(folder, *forms):
    port = free_port()
    yield Ends(*(form.format(port) for form in forms))


@contextlib.asynccontextmanager
async def virtual_can(folder, options=""):
    with contextlib.ExitStack() as faults:

        def fail(method, text):
            def refuse(*_, **__):
                raise can.CanOperationError(text)

            faults.enter_context(mock.patch.object(VirtualBus, method, refuse))

        yield Ends(
            f"can://virtual/{folder.name}?{options}",
            cut=lambda: fail("_recv_internal", "the adapter is gone"),
            mend=faults.close,
            stall=lambda: fail("send", "Transmit buffer full"),
        )


@contextlib.asynccontextmanager
async def broker(folder, is_secured):
    async with Mosquitto(folder, is_secured=is_secured) as server:
        yield Ends(server.url("rig/odo"), cut=server.kill, mend=server.start, stall=server.stall)


@contextlib.contextmanager
def echoing_port_server():
    """An RFC 2217 server for one client, whose port echoes: its number, and that port."""
    port = serial.serial_for_url("loop://")

    def serve():
        with contextlib.suppress(OSError), listener.accept()[0] as client:
            clients.append(client)
            manager = rfc2217.PortManager(port, types.SimpleNamespace(write=client.sendall))
            while data := client.recv(4096):
                client.sendall(b"".join(manager.escape(b"".join(manager.filter(data)))))

    clients = []
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield types.SimpleNamespace(
            number=listener.getsockname()[1],
            port=port,
            hang_up=lambda: clients[0].shutdown(socket.SHUT_RDWR),
        )


_SERVER, _CLIENT = "tcp://:{}?listen", "tcp://127.0.0.1:{}"
KINDS = {
    "loopback": (loopback,),
    "pty": (ptys, "serial://{}?baud=1000000"),
    "pty in threads": (ptys, "serial:alt://{}?class=PosixPollSerial"),
    "serial socket": (sockets, "serial:socket://127.0.0.1:{}", _SERVER),
    "tcp client": (sockets, _CLIENT, _SERVER),
    "tcp server": (sockets, _SERVER, _CLIENT),
    "can": (virtual_can,),
    "can fd": (virtual_can, "fd=true"),
    "slcan": (ptys, "can://slcan/{}?bitrate=500000"),
    "mqtt": (broker, False),
    "mqtts": (broker, True),
}
