"""The live runtime: a process for each role, and the bench's own node watching over them."""

import asyncio
import secrets
from collections.abc import Callable, Coroutine
from typing import Any

import msgspec

from etcs.component import CYCLE
from etcs.entries import Entry, seconds
from etcs.units import MILLISECOND, SECOND, microseconds
from hil.errors import RigError
from hil.record.entries import StateEntry
from hil.runtime.node import Node, NodeSpec, monotonic_us
from hil.runtime.processes import Processes
from hil.runtime.wiring import BENCH, ROLES
from hil.scenario.model import Scenario
from hil.scenario.rig import Rig

_START_DELAY = 200 * MILLISECOND  # for every node to learn when the run starts
_LONGEST_SILENCE = 5 * SECOND

# Called every cycle with the run's time. It returns False to end the run early.
Pulse = Callable[[int], bool]


class LiveRun:
    def __init__(
        self, scenario: Scenario, rig: Rig, record: Callable[[Entry], None], pulse: Pulse
    ) -> None:
        self.ended_at = 0
        self._scenario = scenario
        self._rig = rig
        self._record = record
        self._pulse = pulse
        self._end = microseconds(scenario.duration_s)
        self._bench: Node | None = None
        self._last_state_at = 0

    @property
    def now(self) -> int:
        return min(self._bench.now, self._end) if self._bench else 0

    async def run(self) -> None:
        async with Processes() as processes:
            try:
                await _first_of(self._operate(processes), self._keep_pulse())
            finally:
                self.ended_at = self.now

    async def _operate(self, processes: Processes) -> None:
        broker = self._rig.broker or await processes.start_broker()
        run = secrets.token_hex(4)  # keeps the topics apart from other runs on the broker
        bench = Node(NodeSpec(BENCH, run, broker, self._scenario), self._on_entry)
        try:
            async with bench.connected() as link:
                nodes = [
                    await processes.start(
                        role, msgspec.json.encode(NodeSpec(role, run, broker, self._scenario))
                    )
                    for role in ROLES
                    if role != BENCH
                ]
                for node in nodes:
                    await node.ready()
                epoch_us = monotonic_us() + _START_DELAY
                for node in nodes:
                    node.tell(str(epoch_us).encode())
                bench.begin_at(epoch_us)
                self._bench = bench
                await _first_of(bench.run(link), *(each.death() for each in processes.children))
        except RigError:
            if self._rig.broker is None:  # all fail with the embedded broker, but it is the cause
                await _first_of(processes.children[0].death(), asyncio.sleep(0.2))
            raise

    def _on_entry(self, entry: Entry) -> None:
        """Stamped on arrival, so that the record is in order."""
        now = self.now
        if isinstance(entry, StateEntry):
            self._last_state_at = now
        if now < self._end:
            self._record(msgspec.structs.replace(entry, t=seconds(now)))

    async def _keep_pulse(self) -> None:
        while self._pulse(self.now) and self.now < self._end:
            if self.now - self._last_state_at > _LONGEST_SILENCE:
                raise RigError("the kernel or the broker has hung: nothing was heard for 5 s")
            await asyncio.sleep(CYCLE / SECOND)


async def _first_of(*work: Coroutine[Any, Any, None]) -> None:
    """Run them together until one returns or fails, then cancel the rest."""
    tasks = [asyncio.create_task(each) for each in work]
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        next(task for task in tasks if task.done()).result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
