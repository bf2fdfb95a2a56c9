import asyncio
import time

import can
import pytest
from pytest import approx

from hil.links.link import EXTENDED_ID, Chunk, LinkError, Medium
from hil.links.registry import link_for
from hil.profiles.text import TextProfile
from tests.support.foreign import End

FRAMES = [(5.0, 0x123, b"\1"), (5.1, 0x18FEF100, b"\2\3"), (5.3, 0x123, b"\4")]
CHUNKS = [Chunk(b"\1", 0x123), Chunk(b"\2\3", EXTENDED_ID | 0x18FEF100), Chunk(b"\4", 0x123)]


def can_log(path):
    with can.Logger(path) as log:
        for at, identifier, data in FRAMES:
            is_long = identifier > 0x7FF
            keys = {"arbitration_id": identifier, "is_extended_id": is_long, "channel": 0}
            log(can.Message(timestamp=1_700_000_000 + at, data=data, **keys))
            log(can.Message(timestamp=1_700_000_000 + at, is_remote_frame=True, **keys))
    return path


async def played(url):
    """All its chunks, and the error that ended it."""
    chunks = []
    with pytest.raises(LinkError) as end:
        async with link_for(url) as link:
            link.start()
            while True:
                chunks.append(await link.receive())
    assert end.value.is_lasting
    return chunks, str(end.value)


async def reports(tmp_path, content, options="fill=0"):
    path = tmp_path / "log.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    chunks, end = await played(f"capture:{path}?speed=100&{options}")
    bench = End.of(TextProfile, Medium.MESSAGES)
    return [report for chunk in chunks for report in bench.hear(*chunk)], end


@pytest.mark.parametrize("suffix", ["log", "asc", "blf"])
async def test_a_can_log_is_played_to_its_end(tmp_path, suffix):
    url = f"capture://{can_log(tmp_path / f'bus.{suffix}')}?speed=100"
    chunks, end = await played(url)
    assert (link_for(url).medium, chunks) == (Medium.CAN, CHUNKS)
    assert "has ended" in end


async def test_the_run_gets_the_capture_from_its_beginning_and_never_early(tmp_path):
    link = link_for(f"capture:{can_log(tmp_path / 'bus.log')}")
    async with link:
        assert [await link.receive() for _ in range(4)] == CHUNKS[:2] * 2
        waiting = asyncio.create_task(link.receive())
        await asyncio.sleep(0)
        began = time.monotonic()
        link.start()
        assert [await waiting, await link.receive(), await link.receive()] == CHUNKS
        assert time.monotonic() - began >= 0.29
        with pytest.raises(LinkError):
            await link.receive()
    with pytest.raises(LinkError, match="has ended"):
        await link.open()


async def test_it_can_loop(tmp_path):
    async with link_for(f"capture:{can_log(tmp_path / 'bus.log')}?loop&speed=100") as link:
        link.start()
        assert [await link.receive() for _ in range(9)] == CHUNKS * 3


@pytest.mark.parametrize(("suffix", "right", "wrong"), [("log", 0, 1), ("asc", 1, 2)])
async def test_one_channel_can_be_chosen(tmp_path, suffix, right, wrong):
    url = f"capture:{can_log(tmp_path / f'bus.{suffix}')}?speed=100&channel="
    prefix = "can" if suffix == "log" else ""
    assert (await played(f"{url}{prefix}{right}"))[0] == CHUNKS
    assert "nothing to play on the channel" in (await played(f"{url}{prefix}{wrong}"))[1]


@pytest.mark.parametrize(
    "content",
    [
        "time_s,speed_kmh\n0,0\n0.5,4.5\n",
        "Run 4\n\nTime [ms];Note;Speed [km/h]\r\n1000;a;0\r\n;;\r\n1500;b;4,5\r\n",
        "Speed (m/s)\tt\n0\t7\n1.25\t7.5".encode("utf-16"),
        '\ufeff"Time","Velocity (mm/s)"\n"23:59:59.75","0"\n"00:00:00.25","1,250.0"\n',
        'Time,Speed,Note\nms,km/h,\n0,0,"two\nlines"\n250,NaN,\n500,4.5,\n',
        "timestamp speed_kmh\n2024-03-01T10:00:00Z 0\n# stop\n2024-03-01T10:00:00.5Z 4.5\n",
    ],
)
async def test_a_speed_log_needs_no_settings(tmp_path, content):
    (first, second), _ = await reports(tmp_path, content)
    assert (first.speed_mps, second.speed_mps) == (0, approx(1.25))
    assert second.device_us - first.device_us == approx(5000, abs=1)  # 0.5 s, 100 times as fast


@pytest.mark.parametrize("header", ["", "Zeit,Nr,Impulse\n"])
async def test_the_link_can_name_the_columns(tmp_path, header):
    heard, _ = await reports(tmp_path, f"{header}0,1,10\n100,2,12\n", "columns=time_ms,-,pulses")
    assert [each.pulses for each in heard] == [10, 12]


async def test_short_gaps_are_filled_but_not_a_wrap_or_an_outage(tmp_path):
    heard, _ = await reports(tmp_path, "t_s,pulses\n0,65000\n1,65500\n2,464\n9,4000\n", "")
    assert [each.pulses for each in heard] == [*range(65000, 65501, 100), 464, 4000]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("t_s,speed_kmh\n0,1\n1,fast\n", "log.csv:3: 'fast' is not a number"),
        ("t_s,speed_kmh\n0,1\n1,2,5\n", "log.csv:3: expected 2 columns"),
        ("t_s,speed_kmh\n5,1\n4,1\n", "log.csv:3: the time goes back"),
        ("time,speed_kmh\n0,1\n100,1\n", "log.csv:3: the time column needs its unit"),
        ("time,speed_kmh\n45352.5,1\n45352.50001,1\n", "log.csv:3: the time column needs"),
        ("t_s,speed_kmh\n#DIV/0!,1\n", "log.csv:2: '#DIV/0!' is not a number"),
        ("t_s,speed\n0,1\n", "log.csv:1: the column 'speed' needs its unit"),
        ("t_s;distance_m\n0;999\n1;1,025\n", "log.csv:3: 1,025 can be read in two ways"),
        ("0,1\n1,2\n", "log.csv:1: no header"),
        ("", "log.csv:1: no header"),
        ("t_s,pulses\n", "nothing to play"),
        (b"PK\3\4\0\0", "not a text file, but a workbook"),
    ],
)
async def test_a_bad_speed_log_is_refused_with_the_line(tmp_path, content, cause):
    assert cause in (await reports(tmp_path, content))[1]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.log", "(1.0) can0 123#00\n  can0  123   [1]  00\n", "a.log:2: cannot read"),
        ("a.log", "(1.0) can0 123#00\n(1.1) can0 123#001", "a.log:2: cannot read"),
        ("a.asc", "no frames\n", "nothing to play"),
        ("a.blf", "not binary", "not a BLF file"),
        ("a.log", None, "a.log: no such file"),
    ],
)
async def test_a_bad_can_log_is_refused(tmp_path, name, content, cause):
    if content:
        (tmp_path / name).write_text(content)
    assert cause in (await played(f"capture:{tmp_path / name}"))[1]


@pytest.mark.parametrize(
    "place", ["", "a.xlsx", "a.log?speed=0", "a.log?speed=nan", "a.log?fill=1", "a.csv?columns=t"]
)
def test_a_bad_url_is_refused(place):
    with pytest.raises(ValueError):
        link_for(f"capture:{place}")
