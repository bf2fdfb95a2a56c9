import asyncio
import json
import socket

import aiohttp
import pytest
from yarl import URL

from hil.errors import InputError
from hil.web import access
from hil.web.server import Server
from tests.support.bench import Sitting, loaded
from tests.support.runs import run_document, scenario

DOCUMENT = scenario(20, name="served")
LOOK = {"type": "look", "train": "T1", "chart_s": 60}


@pytest.fixture
def sitting(tmp_path):
    return Sitting(tmp_path, loaded(tmp_path, DOCUMENT))


@pytest.fixture
async def client():
    async with aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)) as session:
        yield session


async def status(client, url, **headers):
    async with client.get(url, headers=headers) as response:
        return response.status


async def test_on_loopback_it_answers_its_own_host_and_origin_only(sitting, client):
    with Server(sitting.source, "0") as server:
        url = URL(server.access.url())
        assert (url.host, url.query_string) == ("127.0.0.1", "")
        async with client.get(url) as page:
            assert "default-src 'self'" in page.headers["Content-Security-Policy"]
        assert await status(client, url, Host="localhost:9000") == 200  # through a tunnel
        assert await status(client, url, Origin=str(url.origin())) == 200
        for path in ("/", "/static/bench.js", "/replay.yaml", "/socket"):
            for host in ("bench.example", "localhost.example", "[", ""):
                assert await status(client, url.with_path(path), Host=host) == 403
        for origin in ("http://bench.example", "null", "http://127.0.0.1:1"):
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await client.ws_connect(url / "socket", origin=origin)
        outside = URL(f"{url}static/../server.py", encoded=True)
        assert await status(client, outside) in (403, 404)


async def test_on_another_address_it_needs_its_token(sitting, client):
    with Server(sitting.source, "127.0.0.2:0") as server:
        url = URL(server.access.url())
        bare = url.with_query(None)
        for each in (bare, bare / "socket", bare / "replay.yaml", url.with_query(token="é")):
            assert await status(client, each) == 403
        assert await status(client, url, Host="bench.example") == 403
        assert await status(client, url) == 200
        async with client.ws_connect(bare / "socket") as page:  # with the cookie
            assert (await page.receive_json())["name"] == "served"


def test_every_address_needs_a_token_and_takes_the_hosts_own_names():
    guard = access.Access("0.0.0.0", 8026)
    assert guard.refusal("192.0.2.7:8026", None, "")
    assert not guard.refusal("192.0.2.7:8026", "http://192.0.2.7:8026", guard.token)
    assert not guard.refusal(URL(guard.url()).authority, None, guard.token)


def test_the_next_port_is_taken_unless_one_was_asked_for(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        monkeypatch.setattr(access, "_USUAL_PORT", port)
        with access.listen(None)[0] as listener:
            assert listener.getsockname()[1] > port
        with pytest.raises(InputError, match=f"port {port}: Address already in use$"):
            access.listen(str(port))


BAD = [
    "",
    "[]",
    "[" * 5000,
    '{"type": "look", "train": "T9"}',
    '{"type": "look", "train": "T1", "t": 1e999}',
    '{"type": "decode", "train": "T1", "index": 99999999999999999999999}',
    '{"type": "pace", "speed": -1}',
    '{"type": "act", "event": {}}',
    '{"type": "act", "event": {"on_mode": "FS", "driver": {"lever": 1}}}',
    '{"type": "act", "event": {"driver": {"lever": 7}}}',
    '{"type": "act", "event": {"driver": {"touch": {"button": "\\ud800"}}}}',
    '{"type": "act", "event": {"train": "T9", "driver": {"lever": 1}}}',
    '{"type": "act", "event": {"balise": {"group": 99, "fault": "missing"}}}',
    '{"type": "act", "event": {"rbc": {"hex": "no"}}}',
    '{"type": "act", "event": {"link": {"drop": 1}}}',
]


async def test_bad_messages_are_refused_and_change_nothing(sitting, client, caplog):
    with Server(sitting.source, "0") as server:
        url = URL(server.access.url())
        async with client.ws_connect(url / "socket") as page:
            await page.receive_json()
            for text in BAD:
                await page.send_str(text)
                assert (await page.receive_json())["type"] == "refusal", text
            await page.send_bytes(b"\xff\xfe")
            assert (await page.receive_json())["type"] == "refusal"
            await page.send_str(" " * 100_000)
            assert (await page.receive()).type is not aiohttp.WSMsgType.TEXT
        reader, writer = await asyncio.open_connection(url.host, url.port)
        writer.write(b"\x16\x03\x01 not HTTP\r\n\r\n")
        assert b" 400 " in await reader.readline()
        writer.close()
        assert sitting.run().bytes == run_document(DOCUMENT).bytes
    assert not caplog.records


async def test_a_stalled_page_holds_nothing_up_and_a_new_one_has_it_all_at_once(sitting, client):
    with Server(sitting.source, "0") as server:
        url = URL(server.access.url("/socket"))
        stalled = await client.ws_connect(url)
        stalled._conn.transport.pause_reading()
        for _ in range(2000):  # their answers are far more than the sockets hold
            await stalled.send_str(json.dumps(LOOK))
        record = await asyncio.to_thread(sitting.run)
        assert record.bytes == run_document(DOCUMENT).bytes
        async with client.ws_connect(url) as reloaded:
            await reloaded.receive_json()
            await reloaded.send_json(LOOK)
            first = await reloaded.receive_json()
        assert (first["state"], first["display"]["mode"]) == (record.last, "FS")
        assert [mode for _, mode in first["chart"]["modes"]] == record.modes
        assert first["listing"]["rows"][0]["text"].startswith("155 ")
