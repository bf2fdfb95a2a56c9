"""examples/odometer-in-c, built as its README says, on a serial line of two ptys."""

import asyncio
import contextlib
import subprocess
from pathlib import Path

import pytest

from etcs.component import Tick
from hil.devices.signals import ReferenceMotion
from hil.links.link import Medium
from hil.links.registry import link_for
from tests.hil.profiles.test_native_support import chunks_in, feed, native
from tests.support.cables import NullModem
from tests.support.live import LiveCommand
from tests.support.runs import cli

EXAMPLE = Path(__file__).parents[2] / "examples" / "odometer-in-c"


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("firmware")
    assert cli("interface", "export", folder).exit_code == 0
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-I", folder]
    subprocess.run(["cc", *flags, "-o", folder / "odometer", EXAMPLE / "odometer.c"], check=True)
    return folder / "odometer"


@contextlib.asynccontextmanager
async def running(*command):
    process = await asyncio.create_subprocess_exec(*command)
    try:
        yield
    finally:
        with contextlib.suppress(ProcessLookupError):
            process.kill()
        await process.wait()


async def test_it_over_reads_when_told_to_and_answers_nothing_twice(program, tmp_path):
    bench, reports = native(Medium.STREAM, ["odometry"], max_age_s=600), []
    async with (
        asyncio.timeout(30),
        NullModem(tmp_path) as cable,
        link_for(f"serial://{cable.bench}") as link,
        running(program, cable.device, "8"),
    ):
        while bench.heard_at is None:
            feed(bench, 1, [await link.receive()])
        for signal in Tick(), ReferenceMotion(0, 1000.0, 25.0), ReferenceMotion(1, -500.0, -10.0):
            for chunk in chunks_in(bench.step(1, signal)) * 2:
                link.send(chunk)
        while len(reports) < 2:
            reports += feed(bench, 1, [await link.receive()])

    measured = [(each.distance_m, each.speed_mps, each.over_reading_m) for each in reports]
    assert measured == [(1080.0, 27.0, 43.2), (-540.0, -10.8, 108.0)]


@pytest.mark.live
async def test_it_completes_a_mission(program, tmp_path):
    async with NullModem(tmp_path) as cable, running(program, cable.device, "2"):
        rig = tmp_path / "rig.yaml"
        rig.write_text(
            (EXAMPLE / "rig.yaml").read_text().replace("/tmp/tty-bench", str(cable.bench))
        )
        mission = EXAMPLE / "mission.yaml"
        async with LiveCommand(tmp_path / "out", "run", mission, "--rig", rig) as run:
            assert await run.finish() == 0, run.stdout + run.stderr

    assert run.record.modes == ["SB", "SR", "FS"]
    assert run.record.last["true_kmh"] == 0
    traffic = run.record.of("traffic")[-1]
    assert (traffic["rejected"], traffic["lost"]) == (0, 0)
    assert traffic["round_trip_ms"] is not None
