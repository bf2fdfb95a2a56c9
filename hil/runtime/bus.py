"""A node's connection to the broker. It is made again when it is lost."""

import asyncio
import time
from collections.abc import Callable, Sequence

from hil.errors import RigError
from hil.links import mqtt
from hil.runtime.clockwork import first_of

_OUTBOX_LENGTH = 10_000
_RETRY_AFTER_S = 0.25
LONGEST_OUTAGE_S = 10


class Bus:
    """`changed` is given the cause of a loss, and nothing when the connection is back."""

    def __init__(
        self,
        address: mqtt.Address,
        topics: Sequence[str],
        deliver: Callable[[str, bytes], None],
        changed: Callable[[str], None],
    ) -> None:
        self.is_connected = asyncio.Event()
        self._address, self._topics = address, topics
        self._deliver, self._changed = deliver, changed
        self._outbox: asyncio.Queue[tuple[str, bytes]] = asyncio.Queue(_OUTBOX_LENGTH)

    def send(self, topic: str, payload: bytes) -> None:
        """What cannot go now would be stale later, so it is dropped, and the watchdogs act."""
        if self.is_connected.is_set() and not self._outbox.full():
            self._outbox.put_nowait((topic, payload))

    async def run(self) -> None:
        """Raises RigError if the broker cannot be reached at first, or stays away."""
        loss: tuple[float, RigError] | None = None
        while True:
            try:
                async with mqtt.connect(self._address, self._topics) as link:
                    self._outbox = asyncio.Queue(_OUTBOX_LENGTH)
                    self.is_connected.set()
                    if loss:
                        self._changed("")
                    await first_of(self._listen(link), self._speak(link))
            except RigError as error:
                if self.is_connected.is_set():
                    self.is_connected.clear()
                    loss = time.monotonic(), error
                    self._changed(str(error))
                elif loss is None:
                    raise
                elif time.monotonic() - loss[0] > LONGEST_OUTAGE_S:
                    raise RigError(f"{loss[1]}; it was not back in {LONGEST_OUTAGE_S} s") from None
            await asyncio.sleep(_RETRY_AFTER_S)

    async def _listen(self, link: mqtt.MqttLink) -> None:
        async for topic, payload in link.received():
            self._deliver(topic, payload)

    async def _speak(self, link: mqtt.MqttLink) -> None:
        while True:
            await link.send(*await self._outbox.get())
