"""An MQTT connection."""

import socket
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlsplit

from hil.errors import RigError

if TYPE_CHECKING:
    import aiomqtt

_DEFAULT_PORT = 1883
_QUEUE_LENGTH = 10_000
_TIMEOUT_S = 5
# Without it, Nagle's algorithm holds each small message back for up to 40 ms.
_NO_DELAY = (socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, url: str) -> "Address":
        parts = urlsplit(url)
        if parts.scheme != "mqtt" or not parts.hostname:
            raise ValueError("it is neither")
        if parts.username is not None:
            raise ValueError("a user name and password are not supported")
        return cls(parts.hostname, parts.port or _DEFAULT_PORT)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


class MqttLink:
    def __init__(self, client: "aiomqtt.Client") -> None:
        self._client = client

    async def send(self, topic: str, payload: bytes) -> None:
        await self._client.publish(topic, payload)

    async def received(self) -> AsyncIterator[tuple[str, bytes]]:
        async for message in self._client.messages:
            if not message.retain:  # it is from before this run
                yield message.topic.value, message.payload


@asynccontextmanager
async def connect(address: Address, topics: Iterable[str]) -> AsyncIterator[MqttLink]:
    import aiomqtt  # runs in virtual time need not load it

    client = aiomqtt.Client(
        *address,
        timeout=_TIMEOUT_S,
        max_queued_incoming_messages=_QUEUE_LENGTH,
        socket_options=[_NO_DELAY],
    )
    failure = "cannot be reached"
    try:
        async with client:
            await client.subscribe([(topic, 0) for topic in topics])
            failure = "was lost"
            yield MqttLink(client)
    except* aiomqtt.MqttError as errors:
        raise RigError(f"the broker at {address} {failure}: {errors.exceptions[0]}") from None
