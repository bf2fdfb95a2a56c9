"""TCP with a connection for each call. A channel is a connection, and an empty chunk its end."""

import asyncio
import contextlib
import functools
from itertools import count

from hil.links.link import Chunk
from hil.links.queued import Session
from hil.links.stream import Stream, dial, tune

_MOST_CLIENTS = 512
_DIALS_FOR_S = 5
_RETRY_S = 0.5
# SUBSET-037-1 table 6
_TCP_OPTIONS = {
    "TCP_NODELAY": 1,
    "TCP_KEEPIDLE": 10,
    "TCP_KEEPINTVL": 2,
    "TCP_KEEPCNT": 2,
    "TCP_USER_TIMEOUT": 11_000,
}


class Calls:
    """The connections of one session. It stays open when there are none."""

    def __init__(self, session: Session, host: str, port: int) -> None:
        self._session, self._host, self._port = session, host, port
        self._open: dict[int | str, _Call] = {}
        self._dialling: set[asyncio.Task[None]] = set()
        self._spare: _Call | None = None
        self._is_server = False
        session.resources.push_async_callback(self._abort)

    async def listen(self) -> None:
        """Raises OSError."""
        self._is_server, channels = True, count(1)

        def admit() -> _Call:
            if len(self._open) >= _MOST_CLIENTS:
                min(self._open.values(), key=lambda call: call.heard_at).abort()
            return self._add(_Call(self._session, self), next(channels))

        server = await asyncio.get_running_loop().create_server(admit, self._host, self._port)
        self._session.resources.callback(server.close)

    async def connect(self) -> None:
        """Raises OSError. This shows that the server is there, and serves the first call."""
        self._spare = spare = _Call(self._session, self)
        await dial(lambda: spare, self._host, self._port)

    def send(self, chunk: Chunk) -> None:
        call = self._open.get(chunk.channel)
        if call is None and chunk.data and not self._is_server and isinstance(chunk.channel, int):
            call = self._call(chunk.channel)
        if call is None:
            if chunk.data:
                self._session.count_drop()
        elif chunk.data:
            call.send(chunk)
        else:
            del self._open[chunk.channel]
            call.hang_up()

    def release(self, call: "_Call") -> None:
        if call is self._spare:
            self._spare = None
        elif self._open.pop(call.channel, None):
            self._session.inbox.put(Chunk(b"", call.channel))

    def _add(self, call: "_Call", channel: int) -> "_Call":
        call.channel, self._open[channel] = channel, call
        return call

    def _call(self, channel: int) -> "_Call":
        spare, self._spare = self._spare, None
        call = self._add(spare or _Call(self._session, self), channel)
        if spare is None:
            task = asyncio.create_task(self._dial(call))
            self._dialling.add(task)
            task.add_done_callback(self._dialling.discard)
        return call

    async def _dial(self, call: "_Call") -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_DIALS_FOR_S):
                while call.channel in self._open:
                    with contextlib.suppress(OSError):
                        await dial(lambda: call, self._host, self._port)
                        return
                    await asyncio.sleep(_RETRY_S)
        call.connection_lost(None)

    async def _abort(self) -> None:
        for task in self._dialling:
            task.cancel()
        for call in filter(None, (*self._open.values(), self._spare)):
            call.abort()
        await asyncio.sleep(0)  # transports let go of their sockets in the loop's next turn


class _Call(Stream):
    def __init__(self, session: Session, calls: Calls) -> None:
        super().__init__(session, functools.partial(self._release, calls))
        self._is_hung_up = False

    def _release(self, calls: Calls, _: str) -> None:
        calls.release(self)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        tune(transport, _TCP_OPTIONS)
        super().connection_made(transport)
        if self._is_hung_up:
            self.hang_up()

    def hang_up(self) -> None:
        """What has been written still goes out."""
        self._is_hung_up = True
        if self._writer:
            self._writer.close()
