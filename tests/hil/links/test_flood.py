import asyncio
import contextlib

import pytest

from etcs.units import MILLISECOND, SECOND
from hil.links.flood import Allowance
from hil.runtime.processes import free_port
from tests.hil.test_devices import short_mission
from tests.support.live import LiveCommand, write_rig


def admitted(each_us, size, frames, for_s):
    allowance, count = Allowance(), 0
    for now in range(0, for_s * SECOND, each_us):
        if not allowance.is_used_up(now):
            allowance.charge(now, size, frames)
            count += 1
    return count


@pytest.mark.parametrize(
    ("each_us", "size", "frames"), [(200, 30, 1), (50, 8, 0), (MILLISECOND, 1000, 1)]
)
def test_a_sender_on_a_limit_loses_nothing_and_one_at_twice_that_is_cut_back(each_us, size, frames):
    on_the_limit = 3 * SECOND // each_us
    assert admitted(each_us, size, frames, 3) == on_the_limit
    with_its_burst = on_the_limit + SECOND // each_us
    assert admitted(each_us // 2, size, frames, 3) == pytest.approx(with_its_burst, abs=1)


def test_silence_earns_no_more_than_one_burst():
    allowance = Allowance()
    allowance.charge(60 * SECOND, 1, 5001)
    assert allowance.is_used_up(60 * SECOND)
    assert not allowance.is_used_up(60 * SECOND + MILLISECOND)


def test_a_host_that_cannot_keep_up_reads_for_a_quarter_of_the_time():
    allowance, turns = Allowance(), []
    for now in range(0, 10 * SECOND, 50 * MILLISECOND):
        turns.append(not allowance.is_used_up(now))
        if turns[-1]:
            allowance.charge(now, 512, 100, busy_us=50 * MILLISECOND)
    assert sum(turns[-100:]) == 25


@pytest.mark.live
async def test_a_flood_is_cut_back_and_the_record_says_when(tmp_path):
    port, is_flooding = free_port(), False

    async def odometer(_, writer):
        with contextlib.suppress(ConnectionError):
            while True:
                writer.write(b"0\n" + (b" " * 1000 + b"0\n") * 200 * is_flooding)
                await writer.drain()
                await asyncio.sleep(0 if is_flooding else 0.05)

    device = {"name": "wheel", "roles": ["odometry"], "link": f"tcp://127.0.0.1:{port}"}
    rig = write_rig(tmp_path, device | {"profile": "text", "settings": {"columns": "speed_kmh"}})
    async with (
        await asyncio.start_server(odometer, "127.0.0.1", port),
        LiveCommand(tmp_path, "run", short_mission(tmp_path, 60), "--rig", rig) as live,
    ):
        await live.running()
        is_flooding = True
        await live.running(b"wheel floods its link: what exceeds 5,000 frames")
        is_flooding = False
        await live.running(b"wheel is within the limit of its link again")
        live.process.terminate()
        await live.finish()
    assert live.record.of("traffic")[-1]["dropped"] > 0
    assert "SF" not in live.record.modes
