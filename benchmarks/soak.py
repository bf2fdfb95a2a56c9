"""The memory of each process of a long live run, while a client follows the bench page."""

import asyncio
import tempfile
import time
from pathlib import Path

import aiohttp
import psutil

from benchmarks.commands import ETCS_HIL
from benchmarks.long_line import write_scenario

_WARM_UP_S, _SOAK_S = 60, 20 * 60
_LOOKS_EVERY_S = 0.1
_MB = 2**20


def _resident_mb(run: psutil.Process) -> dict[str, float]:
    processes = {"bench and page": run} | {each.cmdline()[-1]: each for each in run.children()}
    return {role: process.memory_info().rss / _MB for role, process in processes.items()}


async def _follow(page: aiohttp.ClientWebSocketResponse, until: float) -> None:
    while time.monotonic() < until:
        await page.send_json({"type": "look", "train": "T1", "chart_s": 120})
        await page.receive_str()
        await asyncio.sleep(_LOOKS_EVERY_S)


async def _soak(folder: Path) -> list[dict[str, float]]:
    scenario = write_scenario(folder, _WARM_UP_S + _SOAK_S + 60)
    run = await asyncio.create_subprocess_exec(
        *(*ETCS_HIL, "run", str(scenario), "--realtime"),
        *("--listen", "127.0.0.1:0", "--out", str(folder / "results")),
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        assert run.stdout
        url = (await run.stdout.readline()).decode().split()[-1]
        async with aiohttp.ClientSession() as client, client.ws_connect(f"{url}socket") as page:
            start, samples = time.monotonic() + _WARM_UP_S, []
            for elapsed_s in (0, _SOAK_S / 2, _SOAK_S):
                await _follow(page, start + elapsed_s)
                samples.append(_resident_mb(psutil.Process(run.pid)))
            return samples
    finally:
        if run.returncode is None:
            run.terminate()
        await run.communicate()


def measure() -> None:
    print("Resident memory of a live run after 1, 11 and 21 minutes (target: under 80 MB, flat)")
    with tempfile.TemporaryDirectory() as folder:
        samples = asyncio.run(_soak(Path(folder)))
    for role in samples[0]:
        print(f"  {role:15}", *(f"{sample[role]:6.1f} MB" for sample in samples))
