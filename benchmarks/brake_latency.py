"""From an odometry signal to the brake command, through the broker and a real kernel process.

A whole rig brings the train to FS. Then a probe takes the odometry unit's place, and goes over
and under the intervention speed in turn. A bare echo on the same broker is timed in between.
"""

import asyncio
import statistics
import sys
import time
from typing import Any

import msgspec

from benchmarks import percentiles
from etcs.dmi import Display
from etcs.signals import BrakeCommand, Odometry
from etcs.terms import Level, Mode
from etcs.units import from_kmh
from hil.cli.init import EXAMPLES
from hil.errors import RigError
from hil.links import mqtt
from hil.replay.tape import TapeReceiver
from hil.runtime.clockwork import monotonic_us
from hil.runtime.node import NodeSpec
from hil.runtime.processes import Processes
from hil.runtime.topics import Topics
from hil.runtime.wiring import BENCH, ROLES, build
from hil.scenario.loading import load_scenario
from onboard.dead_reckoning import reading_at
from trackside.line import Line

_SAMPLES = 300
_PAUSE_S = 0.023  # not a divisor of the cycle, so that every phase of it is met
_RUN, _TRAIN = "bench", "T1"
_OVER_SBI_KMH = 66.5  # the demo line allows 60

_ECHO = """
import asyncio, sys
from hil.links import mqtt

async def echo():
    async with mqtt.connect(mqtt.Address(sys.argv[1], int(sys.argv[2])), ["ping"]) as link:
        print(flush=True)
        async for _, payload in link.received():
            await link.send("pong", payload)

asyncio.run(echo())
"""


class _Probe:
    def __init__(self, link: mqtt.MqttLink, profile: Topics) -> None:
        self.link = link
        self._profile = profile
        self._received = link.received()
        self._command = BrakeCommand()

    async def wait_for(self, kind: type, **values: object) -> Any:
        async for topic, payload in self._received:
            signal = payload if topic == "pong" else self._profile.decode(topic, payload)[1]
            if isinstance(signal, BrakeCommand):
                self._command = signal
            if isinstance(signal, kind) and all(getattr(signal, k) == v for k, v in values.items()):
                return signal
        raise EOFError

    async def round_trip_ms(
        self, topic: str, payload: bytes, kind: type, **values: object
    ) -> float:
        start = time.perf_counter()
        await self.link.send(topic, payload)
        try:
            await asyncio.wait_for(self.wait_for(kind, **values), 5)
        except TimeoutError:
            raise RigError(f"no answer within 5 s; the kernel gives {self._command}") from None
        elapsed_s = time.perf_counter() - start
        await asyncio.sleep(_PAUSE_S)
        return elapsed_s * 1000


async def _samples(processes: Processes, broker: mqtt.Address) -> tuple[list[float], list[float]]:
    demo = load_scenario(EXAMPLES / "demo.yaml")
    line = Line(Level.L2, 20_000, demo.line.speeds[:1], balise_groups=demo.line.balise_groups[:1])
    scenario = msgspec.structs.replace(demo, line=line)
    profile = Topics(_RUN, [_TRAIN], [Odometry, BrakeCommand, Display])
    nodes = {
        role: await processes.start(
            role, msgspec.json.encode(NodeSpec(role, _RUN, broker, scenario))
        )
        for role in ROLES
        if role != BENCH and build(scenario, [role])
    }
    for node in nodes.values():
        await node.ready()
    steps = nodes["kernel"].process.stdout
    assert steps
    tape = TapeReceiver(steps, lambda step: None)  # the kernel tells each one, as in any live run
    async with mqtt.connect(broker, [*profile.subscriptions, "pong"]) as link:
        probe, epoch_us = _Probe(link, profile), monotonic_us()
        for node in nodes.values():
            node.tell(str(epoch_us).encode())
        await asyncio.wait_for(probe.wait_for(Display, mode=Mode.FS), 60)
        last = await probe.wait_for(Odometry)
        nodes["odometry"].process.kill()

        def odometry(kmh: float) -> tuple[str, bytes]:
            """The distance keeps pace, or a late sample would look like a reverse movement."""
            nonlocal last
            here = reading_at(last, monotonic_us() - epoch_us)
            last = msgspec.structs.replace(here, speed_mps=from_kmh(kmh), acceleration_mps2=0.0)
            return profile.encode(_TRAIN, last)

        brake, echo = [], []
        for _ in range(_SAMPLES):
            brake.append(
                await probe.round_trip_ms(*odometry(_OVER_SBI_KMH), BrakeCommand, service=True)
            )
            await probe.round_trip_ms(*odometry(10), BrakeCommand, service=False)
            echo.append(await probe.round_trip_ms("ping", odometry(10)[1], bytes))
        await tape.finish(0)
        return brake, echo


async def _measure() -> tuple[list[float], list[float]]:
    async with Processes() as processes:
        broker = await processes.start_broker()
        echo = await asyncio.create_subprocess_exec(
            sys.executable, "-c", _ECHO, *map(str, broker), stdout=asyncio.subprocess.PIPE
        )
        try:
            assert echo.stdout
            await echo.stdout.readline()
            return await _samples(processes, broker)
        finally:
            echo.kill()
            await echo.wait()


def measure() -> None:
    print("Odometry to brake command, live on the embedded broker (target: p50 8 ms, p99 25 ms)")
    kernel, echo = asyncio.run(_measure())
    percentiles.show({"kernel": kernel, "bare echo": echo})
    ratio = statistics.median(kernel) / statistics.median(echo)
    print(f"  at p50, {ratio:.1f} times the echo (target: 3 at most)")
    print("  cesarBLG/ETCS   p50  78.0 ms   p99 119.0 ms, measured elsewhere")
