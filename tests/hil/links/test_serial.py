import asyncio
import grp
import os
import sys
import termios
import types
from asyncio.subprocess import PIPE

import pytest
from serial.tools import list_ports

from hil.links.link import Chunk
from hil.links.registry import link_for
from tests.hil.links.ends import (
    Ends,
    echoing_port_server,
    failure_to_open,
    is_spinning,
    loss_of,
    receive_bytes,
    until,
)
from tests.support.cables import NullModem

FORMS = ["serial://{}", "can://slcan/{}"]
# Root may open anything. All is imported first, since Python may be out of that user's reach.
AS_NOBODY = """
import asyncio, concurrent.futures.thread, grp, os, sys
from hil.links.link import LinkError
from hil.links.registry import link_for
links = [link_for(url) for url in sys.argv[1:]]
if os.getuid() == 0:
    os.setgroups([]); os.setgid(65534); os.setuid(65534)
for link in links:
    try:
        asyncio.run(link.open())
    except LinkError as error:
        print(error.is_lasting, error)
"""


@pytest.fixture
async def cable(tmp_path):
    async with NullModem(tmp_path) as cable:
        yield cable


async def test_the_options_reach_the_terminal(cable):
    async with link_for(f"serial://{cable.bench}?baud=1000000&stop_bits=2&flow=rtscts&parity=odd"):
        descriptor = os.open(cable.bench, os.O_RDONLY | os.O_NOCTTY)
        _, _, flags, _, speed, *_ = termios.tcgetattr(descriptor)
        os.close(descriptor)
    wanted = termios.CSTOPB | termios.CRTSCTS | termios.PARODD
    assert (speed, flags & wanted) == (termios.B1000000, wanted)


@pytest.mark.parametrize("form", FORMS)
async def test_a_stalled_line_does_not_spin_and_drops_only_whole_chunks(cable, form):
    async with Ends(form.format(cable.bench), form.format(cable.device)) as ends:
        cable.stall()
        for number in range(1, 15_001):
            ends.bench.send(ends.short(number))
        await asyncio.sleep(0.2)
        assert not await is_spinning()
        cable.resume()
        data = b""
        while not data.endswith(ends.short(15_000).data):
            data += await receive_bytes(ends.device, 1)
    numbers = [int.from_bytes(data[at : at + 8]) for at in range(0, len(data), 8)]
    assert numbers == sorted(set(numbers))
    assert len(numbers) == 15_000 - ends.bench.dropped - ends.device.dropped < 15_000


async def test_the_loop_url_echoes_every_byte():
    async with link_for("serial:loop://") as link:
        link.send(Chunk(bytes(range(256))))
        assert await receive_bytes(link, 256) == bytes(range(256))


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")
async def test_a_port_server_is_set_up_by_rfc_2217_and_its_loss_is_noticed():
    with echoing_port_server() as server:
        async with link_for(f"serial:rfc2217://127.0.0.1:{server.number}?baud=19200") as link:
            await until(lambda: server.port.baudrate == 19200)
            link.send(Chunk(bytes(range(256))))
            assert await receive_bytes(link, 256) == bytes(range(256))
            server.hang_up()
            assert "was lost" in str(await loss_of(link))


@pytest.mark.parametrize("form", FORMS)
async def test_a_missing_port_lists_those_that_exist(tmp_path, monkeypatch, form):
    present = [types.SimpleNamespace(device=f"/dev/ttyUSB{number}") for number in (1, 0)]
    monkeypatch.setattr(list_ports, "comports", lambda: present)
    error = await failure_to_open(form.format(tmp_path / "absent"))
    assert "plug the device in, or choose one of /dev/ttyUSB0, /dev/ttyUSB1" in str(error)
    assert not error.is_lasting


@pytest.mark.parametrize("form", FORMS)
async def test_a_port_in_use_or_a_plain_file_is_refused(cable, tmp_path, form):
    async with link_for(form.format(cable.bench)):
        assert "is in use: close the other" in str(await failure_to_open(form.format(cable.bench)))
    (tmp_path / "notes").touch()
    assert "is not a serial port" in str(await failure_to_open(form.format(tmp_path / "notes")))


async def test_a_denied_port_names_the_group_to_join(cable):
    port = cable.bench.resolve()
    if os.getuid() == 0:
        os.chown(port, 0, grp.getgrnam("dialout").gr_gid)
    port.chmod(0o060)
    urls = [form.format(port) for form in FORMS]
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-c", AS_NOBODY, *urls, stdout=PIPE
    )
    advice = f"permission denied: join the group {port.group()} "
    lines = (await child.communicate())[0].decode().splitlines()
    for url, line in zip(urls, lines, strict=True):
        assert line.startswith(f"True {url}: {advice}")
