"""MQTT: the connection to a run's bus, and `mqtt://USER:PASSWORD@HOST:PORT/PREFIX` to a device."""

import asyncio
import contextlib
import re
from collections.abc import AsyncIterator, Iterable
from typing import TYPE_CHECKING

from hil.links.broker_address import Address
from hil.links.link import Chunk, LinkError, Medium
from hil.links.queued import QueuedLink, Sender, Session
from hil.links.queues import ChunkQueue

if TYPE_CHECKING:
    import aiomqtt

__all__ = ["Address", "MqttDeviceLink", "MqttLink", "connect"]

_DEFAULT_PREFIX = "etcs-hil"
_NUMBER = re.compile("0|[1-9][0-9]{0,9}")
# Silence is counted in ticks, so that a stall of this process is not blamed on the broker.
_TICK_S = 0.1
_ASKS_AFTER_TICKS = 2
_LOST_AFTER_TICKS = 9


class MqttLink:
    def __init__(self, client: "aiomqtt.Client") -> None:
        self._client = client

    async def send(self, topic: str, payload: bytes) -> None:
        await self._client.publish(topic, payload)

    async def received(self) -> AsyncIterator[tuple[str, bytes]]:
        async for message in self._client.messages:
            yield message.topic.value, message.payload


@contextlib.asynccontextmanager
async def connect(address: Address, topics: Iterable[str]) -> AsyncIterator[MqttLink]:
    """Raises LinkError, never inside a group unless something else has failed too."""
    import aiomqtt  # runs in virtual time need not load it

    from hil.links.broker_client import connected

    name = f"the broker at {address}"
    try:
        async with connected(name, address, topics) as client:
            yield MqttLink(client)
    except* aiomqtt.MqttError as errors:
        raise LinkError(f"{name} was lost: {errors.exceptions[0]}") from None


class MqttDeviceLink(QueuedLink):
    """A channel that is a decimal number arrives as that number."""

    medium = Medium.MESSAGES

    def __init__(self, url: str, *, is_device_end: bool = False) -> None:
        self._address = Address.parse(url)
        super().__init__(self._address.public_url, is_device_end=is_device_end)
        prefix = self._address.path or _DEFAULT_PREFIX
        if not prefix.isprintable() or "+" in prefix or "#" in prefix:
            raise ValueError("the prefix of the topics may not hold + or #")
        topics = f"{prefix}/to-device/", f"{prefix}/from-device/"
        self._outgoing, self._incoming = reversed(topics) if is_device_end else topics
        self._silent_ticks = 0

    async def _connect(self, session: Session) -> Sender:
        from hil.links.broker_client import connected

        def deliver(topic: str, payload: bytes) -> None:
            self._silent_ticks = 0
            level = topic[len(self._incoming) :] or "0"
            session.inbox.put(Chunk(payload, int(level) if _NUMBER.fullmatch(level) else level))

        client = await session.resources.enter_async_context(
            connected(str(self), self._address, [f"{self._incoming}#"], deliver)
        )
        outbox = session.outbox()
        session.start(self._serve(session, client, outbox))
        return outbox.put

    async def _serve(self, session: Session, client: "aiomqtt.Client", outbox: ChunkQueue) -> None:
        import aiomqtt

        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._publish(client, outbox))
                tasks.create_task(self._ask_for_signs_of_life(session, client))
                tasks.create_task(self._count_silence(session))
                await anext(client.messages)  # none is queued, so this waits for the disconnection
        except* aiomqtt.MqttError:
            session.lose("the broker closed the connection")

    async def _publish(self, client: "aiomqtt.Client", outbox: ChunkQueue) -> None:
        while chunk := await outbox.get():
            try:
                await client.publish(f"{self._outgoing}{chunk.channel}", chunk.data)
            except ValueError:  # no topic can have that name
                self._count_drop()

    async def _ask_for_signs_of_life(self, session: Session, client: "aiomqtt.Client") -> None:
        """MQTT's keep-alive counts in seconds. To leave a topic never joined is answered too."""
        while not session.loss:
            await asyncio.sleep(_ASKS_AFTER_TICKS * _TICK_S)
            if self._silent_ticks:
                await client.unsubscribe(f"{self._outgoing}alive")
                self._silent_ticks = 0

    async def _count_silence(self, session: Session) -> None:
        self._silent_ticks = 0
        while self._silent_ticks < _LOST_AFTER_TICKS:
            await asyncio.sleep(_TICK_S)
            self._silent_ticks += 1
        session.lose("the broker does not answer")
