"""A whole rig, and a device that shares no code with it."""

import asyncio
import os
import time
from functools import reduce
from operator import xor

import pytest
import yaml

from tests.support.cables import NullModem
from tests.support.live import LiveCommand, until
from tests.support.runs import scenario

RELEASED, SERVICE, EMERGENCY = b"\x0216003A75\x03", b"\x0216003602\x03", b"\x021600390D\x03"


class Laboratory:
    """It sends nothing but ODO-1."""

    def __init__(self):
        self.kmh = 0
        self.heard = b""

    async def run(self, path):
        port = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        loop = asyncio.get_running_loop()
        loop.add_reader(port, self._listen, port)
        try:
            start = last = time.monotonic()
            distance_m = mps = 0
            while True:
                now = time.monotonic()
                distance_m, last, mps = distance_m + mps * (now - last), now, self.kmh / 3.6
                os.write(port, odo_1(now - start, distance_m, mps))
                await asyncio.sleep(0.1)
        finally:
            loop.remove_reader(port)
            os.close(port)

    def _listen(self, port):
        self.heard += os.read(port, 4096)


def odo_1(seconds, metres, mps):
    fields = (
        f"{int(seconds * 100):032b}01{int(metres * 100):032b}01{int(mps * 1000):018b}10{0:012b}"
    )
    text = b"3C00F%025X" % int(fields, 2)
    return b"\x02%s%02X\x03" % (text, reduce(xor, text))


@pytest.mark.live
async def test_an_odo_1_over_the_limit_brings_a_brake_command_on_the_same_line(tmp_path):
    lab, mission, rig = Laboratory(), tmp_path / "mission.yaml", tmp_path / "rig.yaml"
    mission.write_text(yaml.dump(scenario(60, line={"level": 0, "balise_groups": []})))
    async with NullModem(tmp_path) as cable, asyncio.TaskGroup() as tasks:
        link = f"serial://{cable.bench}?baud=1000000"
        device = {"roles": ["odometry", "tiu"], "link": link, "profile": "subset094"}
        rig.write_text(yaml.dump({"format": 1, "devices": [device]}))
        talking = tasks.create_task(lab.run(cable.device))
        async with LiveCommand(tmp_path / "out", "run", mission, "--rig", rig) as run:
            await run.running(b'"mode":"UN"')
            await until(lambda: RELEASED in lab.heard)
            assert SERVICE not in lab.heard
            lab.kmh = 106.5  # over V_NVUNFIT + dV_sbi, and under dV_ebi
            await until(lambda: SERVICE in lab.heard, 10)
            lab.heard, lab.kmh = b"", 90
            await until(lambda: RELEASED in lab.heard, 10)
            assert EMERGENCY not in lab.heard
            await until(lambda: b"\x025A02A04" in lab.heard, 10)  # JRI-1 with the service brake
        talking.cancel()
