"""The live runtime: a process for each role, and the bench's own node watching over them."""

import asyncio
import secrets
import time
from collections.abc import Callable

import msgspec

from etcs.component import CYCLE
from etcs.entries import Entry, seconds
from etcs.units import MILLISECOND, SECOND
from hil.errors import RigError
from hil.record.entries import StateEntry
from hil.replay.entries import KernelEntry
from hil.replay.tape import TapeReceiver
from hil.runtime import child, wiring
from hil.runtime.bus import LONGEST_OUTAGE_S
from hil.runtime.clockwork import all_of, first_of, monotonic_us
from hil.runtime.node import Node, NodeSpec
from hil.runtime.processes import Child, Processes
from hil.runtime.steering import LOOKS_EVERY_S, Pulse, Steering
from hil.runtime.wiring import BENCH, ROLES, STOPWATCH
from hil.scenario.model import Scenario
from hil.scenario.rig import Rig

_START_DELAY = 200 * MILLISECOND  # for every node to learn when the run starts
_START_DELAY_FOR_DEVICES = 700 * MILLISECOND  # they learn it from heartbeats
_LONGEST_SILENCE_S = LONGEST_OUTAGE_S + 5


class LiveRun:
    def __init__(
        self,
        scenario: Scenario,
        rig: Rig,
        record: Callable[[Entry], None],
        pulse: Pulse,
        steering: Steering,
    ) -> None:
        self.ended_at = 0
        self.awaited: dict[str, str] = {}  # the devices that hold up the start, and why
        self._scenario = scenario
        self._rig = rig
        self._record = record
        self._pulse = pulse
        self._steering = steering
        self._bench: Node | None = None
        self._tape: TapeReceiver | None = None
        self._last_state_at = 0

    @property
    def now(self) -> int:
        return min(self._bench.now, self._steering.end) if self._bench else 0

    async def run(self) -> None:
        async with Processes() as processes:
            try:
                await first_of(self._operate(processes), self._keep_pulse())
            finally:
                self.ended_at = self.now
                if self._tape:
                    await self._tape.finish(self.ended_at)

    async def _operate(self, processes: Processes) -> None:
        scenario, devices = self._scenario, self._rig.devices
        broker = self._rig.broker or await processes.start_broker()
        run = secrets.token_hex(4)  # keeps the topics apart from other runs on the broker
        spec = NodeSpec(BENCH, run, broker, scenario, devices)
        parts = wiring.build(scenario, [BENCH, STOPWATCH], devices)
        bench = Node(spec, [*parts, *self._steering.taps], self._on_entry)
        try:
            await first_of(bench.serve(), self._conduct(processes, spec, bench))
        except RigError:
            if self._rig.broker is None:  # all fail with the embedded broker, but it is the cause
                await first_of(processes.children[0].death(), asyncio.sleep(0.2))
            raise

    async def _conduct(self, processes: Processes, spec: NodeSpec, bench: Node) -> None:
        def orders(role: str) -> bytes:
            return msgspec.json.encode(msgspec.structs.replace(spec, role=role))

        await bench.ready()
        gateways = [
            await processes.start(device.name, orders(device.name), is_gateway=True)
            for device in spec.devices
        ]
        nodes = [
            await processes.start(role, orders(role))
            for role in ROLES
            if role != BENCH and wiring.build(spec.scenario, [role], spec.devices)
        ]
        await all_of(self._await_devices(gateways), *(node.ready() for node in nodes))
        epoch_us = monotonic_us() + (_START_DELAY_FOR_DEVICES if gateways else _START_DELAY)
        for node in (*gateways, *nodes):
            node.tell(str(epoch_us).encode())
            if node.role == child.KERNEL:
                self._tape = TapeReceiver(node.process.stdout, self._on_step)
        self._bench = bench
        deaths = (each.death() for each in processes.children)
        await first_of(bench.run_from(epoch_us), self._pass_on_events(bench), *deaths)

    async def _pass_on_events(self, bench: Node) -> None:
        while True:
            await asyncio.sleep(LOOKS_EVERY_S)
            while bench.has_begun and (event := self._steering.take(self.now)):
                bench.cue(event)

    async def _await_devices(self, gateways: list[Child]) -> None:
        async def wait_for(gateway: Child) -> None:
            deadline = None

            def waits_for(reason: str) -> None:
                nonlocal deadline
                deadline = deadline or time.monotonic() + self._rig.wait_s
                self.awaited[gateway.role] = reason
                if time.monotonic() > deadline:
                    waited = f"{self._rig.wait_s:g} s"
                    raise RigError(f"{gateway.role} was not there after {waited}: {reason}")

            await gateway.ready(waits_for)
            self.awaited.pop(gateway.role, None)

        await all_of(*map(wait_for, gateways))

    def _on_entry(self, entry: Entry) -> None:
        """Stamped on arrival, so that the record is in order."""
        now = self.now
        if isinstance(entry, StateEntry):
            self._last_state_at = now
        if now < self._steering.end:
            self._record(msgspec.structs.replace(entry, t=seconds(now)))

    def _on_step(self, step: KernelEntry) -> None:
        """The last ones arrive after the end."""
        self._record(msgspec.structs.replace(step, t=seconds(self.ended_at or self.now)))

    async def _keep_pulse(self) -> None:
        while self._pulse(self.now) and self.now < self._steering.end:
            if self.now - self._last_state_at > _LONGEST_SILENCE_S * SECOND:
                raise RigError(f"the kernel was not heard for {_LONGEST_SILENCE_S} s")
            await asyncio.sleep(CYCLE / SECOND)
