"""A live node: some components on the monotonic clock, joined to the others by the bus."""

import asyncio
import contextlib
import gc
import time
from collections.abc import AsyncIterator, Callable, Iterable

from msgspec import Struct, structs

from etcs.component import CYCLE, Routed, Signal, Tick
from etcs.entries import Entry, NoteEntry, RadioEntry, seconds
from etcs.units import MILLISECOND, NEVER, SECOND
from hil.links import mqtt
from hil.runtime import wiring
from hil.runtime.topics import BadFrame, Topics
from hil.runtime.wiring import Part
from hil.scenario.model import Scenario

_ENTRIES_FROM_OTHER_NODES = (NoteEntry, RadioEntry)
_OUTBOX_LENGTH = 10_000
_COMPLAINS_EVERY = 1 * SECOND


class NodeSpec(Struct, frozen=True):
    role: str
    run: str
    broker: mqtt.Address
    scenario: Scenario


def monotonic_us() -> int:
    """The same in every process of one host."""
    return time.monotonic_ns() // 1000


class Node:
    """With `record`, it is the node that collects the entries of all the others."""

    def __init__(self, spec: NodeSpec, record: Callable[[Entry], None] | None = None) -> None:
        self._spec = spec
        self._record = record
        self._trains = [train.id for train in spec.scenario.trains]
        self._parts = wiring.build(spec.scenario, [spec.role])
        self._routes = wiring.routes(self._parts, self._trains)
        wanted = {kind for kind, _ in self._routes}
        wanted.update(_ENTRIES_FROM_OTHER_NODES if record else ())
        self._profile = Topics(spec.run, self._trains, wanted)
        self._outbox: asyncio.Queue[tuple[str, bytes]] = asyncio.Queue(_OUTBOX_LENGTH)
        self._epoch_us = 0
        self._wakes_at = NEVER
        self._is_due_earlier = asyncio.Event()
        self._complaints: dict[str, tuple[int, int]] = {}

    @property
    def now(self) -> int:
        return max(monotonic_us() - self._epoch_us, 0)

    @contextlib.asynccontextmanager
    async def connected(self) -> AsyncIterator[mqtt.MqttLink]:
        async with mqtt.connect(self._spec.broker, self._profile.subscriptions) as link:
            gc.freeze()  # so that no collection has to walk what start-up loaded
            yield link

    def begin_at(self, epoch_us: int) -> None:
        self._epoch_us = epoch_us

    async def run(self, link: mqtt.MqttLink) -> None:
        await asyncio.sleep((self._epoch_us - monotonic_us()) / SECOND)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._listen(link))
            tasks.create_task(self._keep_time())
            while True:
                await link.send(*await self._outbox.get())

    async def _listen(self, link: mqtt.MqttLink) -> None:
        async for topic, payload in link.received():
            try:
                train, signal = self._profile.decode(topic, payload)
            except BadFrame as error:
                self._complain("bad frame", str(error))
                continue
            if isinstance(signal, Entry):
                self._send(train, structs.replace(signal, train=train))
            for part in self._routes.get((type(signal), train), ()):
                try:
                    self._step(part, signal if part.train else Routed(train, signal))
                except (ArithmeticError, LookupError, ValueError) as error:
                    self._complain("bad frame", f"{topic} holds an unusable value: {error!r}")

    async def _keep_time(self) -> None:
        while True:
            for part in self._parts:
                if (late := self.now - part.component.due) >= 0:
                    if late > CYCLE:
                        self._complain("overrun", f"a timer fired {late // MILLISECOND} ms late")
                    self._step(part, Tick())
            self._wakes_at = min(part.component.due for part in self._parts)
            self._is_due_earlier.clear()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(min((self._wakes_at - self.now) / SECOND, 60)):
                    await self._is_due_earlier.wait()

    def _step(self, part: Part, received: Signal) -> None:
        emitted: Iterable[Signal] = part.component.step(self.now, received)
        for signal in emitted:
            if isinstance(signal, Routed):
                self._send(signal.train, signal.signal)
            else:
                self._send(signal.train if isinstance(signal, Entry) else part.train or "", signal)
        if part.component.due < self._wakes_at:
            self._is_due_earlier.set()

    def _send(self, train: str, signal: Signal) -> None:
        if self._record and isinstance(signal, Entry):
            self._record(signal)
        elif not self._outbox.full():  # when it is, the bus has stalled, and watchdogs take over
            self._outbox.put_nowait(self._profile.encode(train, signal))

    def _complain(self, subject: str, detail: str) -> None:
        """At most one note a second on each subject, with the count so far."""
        total, quiet_until = self._complaints.get(subject, (0, 0))
        if (now := self.now) >= quiet_until:
            quiet_until = now + _COMPLAINS_EVERY
            text = f"{subject} {total + 1}: {detail[:200]}"
            self._send(
                self._trains[0], NoteEntry(seconds(now), self._trains[0], self._spec.role, text)
            )
        self._complaints[subject] = total + 1, quiet_until
