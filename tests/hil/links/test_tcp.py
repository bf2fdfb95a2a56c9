import asyncio
import contextlib
import socket

import pytest

from hil.links import tcp
from hil.links.link import Chunk
from hil.links.registry import link_for
from hil.runtime.processes import free_port
from tests.hil.links.ends import Ends, failure_to_open, loss_of, open_when_served, receive


def free_ports(count):
    """The first of so many in a row."""
    while True:
        first = free_port()
        with contextlib.suppress(OSError, OverflowError), contextlib.ExitStack() as stack:
            for port in range(first, first + count):
                stack.enter_context(socket.socket()).bind(("127.0.0.1", port))
            return first


@pytest.mark.parametrize("scheme", ["tcp", "serial:socket", "serial:rfc2217"])
async def test_a_refused_connection_says_to_start_the_server(scheme):
    error = await failure_to_open(f"{scheme}://127.0.0.1:{free_port()}")
    assert "was refused; start the server" in str(error)
    assert not error.is_lasting


async def test_a_port_in_use_says_to_change_it():
    with socket.create_server(("127.0.0.1", 0)) as other:
        error = await failure_to_open(f"tcp://:{other.getsockname()[1]}?listen")
    assert "is in use: stop the program that listens there" in str(error)


async def test_a_server_binds_loopback_and_sends_without_delay():
    port = free_port()
    async with Ends(f"tcp://:{port}?listen", f"tcp://127.0.0.1:{port}") as ends:
        assert ends.bench._host == "127.0.0.1"
        for link in (ends.bench, ends.device):
            connection = link._sender.__self__._streams[0]._writer.get_extra_info("socket")
            assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
            assert connection.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)


async def test_a_new_client_replaces_a_silent_one_but_not_one_that_talks(monkeypatch):
    port = free_port()
    client = f"tcp://127.0.0.1:{port}"
    async with Ends(f"tcp://:{port}?listen", client) as ends:
        monkeypatch.setattr(tcp, "_ALIVE_FOR_S", 3600)
        ends.device.send(Chunk(b"old"))
        await receive(ends.bench)
        async with link_for(client) as refused:
            await loss_of(refused)
        monkeypatch.setattr(tcp, "_ALIVE_FOR_S", 0)
        async with link_for(client) as new:
            await loss_of(ends.device)
            ends.bench.send(Chunk(b"welcome"))
            assert await receive(new) == Chunk(b"welcome")


async def test_ten_sockets_are_ten_channels():
    port = free_ports(10)
    server = link_for(f"tcp://:{port}?listen&sockets=10")
    opening = asyncio.create_task(server.open())
    clients = [link_for(f"tcp://127.0.0.1:{port + channel}") for channel in (9, 3)]
    await open_when_served(clients[0])
    await opening
    await clients[1].open()
    for client, channel in zip(clients, (9, 3), strict=True):
        client.send(Chunk(b"up"))
        assert await receive(server) == Chunk(b"up", channel)
        server.send(Chunk(bytes([channel]), channel))
        assert await receive(client) == Chunk(bytes([channel]))
    server.send(Chunk(b"nobody is there", 4))
    assert server.dropped == 1
    await clients[0].close()
    clients[1].send(Chunk(b"still here"))
    assert await receive(server) == Chunk(b"still here", 3)
    await clients[1].close()
    await loss_of(server)
    await server.close()


async def test_a_client_goes_on_trying_the_sockets_that_were_not_served(monkeypatch):
    monkeypatch.setattr(tcp, "_RETRY_S", 0.01)
    port = free_ports(2)
    async with (
        Ends(f"tcp://127.0.0.1:{port}?sockets=2", f"tcp://:{port}?listen") as ends,
        link_for(f"tcp://:{port + 1}?listen") as late,
    ):
        late.send(Chunk(b"late"))
        assert await receive(ends.bench) == Chunk(b"late", 1)


async def test_closing_a_server_that_waits_for_a_client_ends_the_wait():
    server = link_for(f"tcp://:{free_port()}?listen")
    opening = asyncio.create_task(server.open())
    await asyncio.sleep(0.01)
    await server.close()
    (error,) = await asyncio.wait_for(asyncio.gather(opening, return_exceptions=True), 20)
    assert "was closed while it opened" in str(error)
