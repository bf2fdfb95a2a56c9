import asyncio

from hil.links import tcp_calls
from hil.links.link import Chunk
from hil.links.registry import link_for
from hil.runtime.processes import free_port


def ends():
    url = f"tcp://127.0.0.1:{free_port()}"
    server, client = link_for(f"{url}?listen"), link_for(url)
    server.carry_calls(dials=False)
    client.carry_calls(dials=True)
    return server, client


async def next_chunk(link):
    return await asyncio.wait_for(link.receive(), 20)


async def test_each_call_has_a_connection_and_either_end_can_close_it():
    server, client = ends()
    async with server, client:
        channels = {}
        for call in (7, 8):
            client.send(Chunk(bytes([call]), call))
            data, channels[call] = await next_chunk(server)
            assert data == bytes([call])
        server.send(Chunk(b"last words", channels[7]))
        server.send(Chunk(b"", channels[7]))
        assert [await next_chunk(client) for _ in range(2)] == [(b"last words", 7), (b"", 7)]
        client.send(Chunk(b"", 8))
        assert await next_chunk(server) == (b"", channels[8])


async def test_a_call_fails_while_the_server_is_away_and_works_once_it_is_back(monkeypatch):
    monkeypatch.setattr(tcp_calls, "_DIALS_FOR_S", 0.05)
    server, client = ends()
    await server.open()
    async with client:
        client.send(Chunk(b"a", 1))
        await next_chunk(server)
        await server.close()
        assert await next_chunk(client) == (b"", 1)
        client.send(Chunk(b"b", 2))
        assert await next_chunk(client) == (b"", 2)
        monkeypatch.undo()
        client.send(Chunk(b"c", 3))
        async with server:
            assert (await next_chunk(server)).data == b"c"
