"""`tcp://HOST:PORT` connects, and `tcp://[HOST]:PORT?listen` serves."""

import asyncio
import contextlib
import errno
import functools
import socket
import time

from hil.links import urls
from hil.links.link import Chunk, LinkError, Medium
from hil.links.queued import QueuedLink, Sender, Session
from hil.links.stream import Stream, dial, tune
from hil.links.tcp_calls import Calls

_LOOPBACK = "127.0.0.1"
_MOST_SOCKETS = 64
_RETRY_S = 0.5
_WAIT_FOR_THE_REST_S = 0.2  # so that what is said on opening reaches every socket
_ALIVE_FOR_S = 1  # a client that was heard this recently is not replaced
_TCP_OPTIONS = {
    "TCP_NODELAY": 1,
    "TCP_KEEPIDLE": 1,
    "TCP_KEEPINTVL": 1,
    "TCP_KEEPCNT": 3,
    "TCP_USER_TIMEOUT": 4000,
}


def advice_on_connecting(error: BaseException) -> str:
    # For a name with several addresses, asyncio gives only the text of their errors.
    if isinstance(error, ConnectionRefusedError) or f"[Errno {errno.ECONNREFUSED}]" in str(error):
        return "the connection was refused; start the server, or check the host and the port"
    if isinstance(error, socket.gaierror):
        return "the host's name is not known; check its spelling, or give its address"
    cause = getattr(error, "strerror", None) or str(error) or "there is no answer"
    return f"{cause}; check the address, the cable and any firewall"


class Sockets:
    """The connections of one session, by channel. The link is lost with the last of them."""

    def __init__(self, session: Session, host: str, ports: range) -> None:
        self._session = session
        self._host = host
        self._ports = ports
        self._streams: dict[int | str, Stream] = {}
        self._has_any = asyncio.Event()
        self._has_all = asyncio.Event()
        session.resources.push_async_callback(self._abort)

    def send(self, chunk: Chunk) -> None:
        if stream := self._streams.get(chunk.channel if len(self._ports) > 1 else 0):
            stream.send(chunk)
        else:
            self._session.count_drop()

    async def connect(self) -> None:
        """Raises OSError if no port answers. Otherwise the rest are tried again and again."""
        errors = await self._connect_missing()
        if len(errors) == len(self._ports):
            raise errors[0]
        if len(self._ports) > 1:
            self._session.start(self._keep_connecting())

    async def listen(self) -> None:
        """Raises OSError. Returns once there is a client, or the session is closed."""
        self._session.resources.callback(self._has_any.set)
        for channel, port in enumerate(self._ports):
            server = await asyncio.get_running_loop().create_server(
                functools.partial(_Socket, self, self._session, channel), self._host, port
            )
            self._session.resources.callback(server.close)
        await self._has_any.wait()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_WAIT_FOR_THE_REST_S):
                await self._has_all.wait()

    def admit(self, channel: int, stream: Stream) -> None:
        former = self._streams.get(channel)
        if self._session.loss or (former and time.monotonic() - former.heard_at < _ALIVE_FOR_S):
            stream.abort()
            return
        self._streams[channel] = stream
        if former:
            former.abort()
        self._has_any.set()
        if len(self._streams) == len(self._ports):
            self._has_all.set()

    def release(self, channel: int, stream: Stream, cause: str) -> None:
        if self._streams.get(channel) is stream:
            del self._streams[channel]
            if not self._streams:
                self._session.lose(cause)

    async def _connect_missing(self) -> list[OSError]:
        missing = [channel for channel in range(len(self._ports)) if channel not in self._streams]
        return list(filter(None, await asyncio.gather(*map(self._connect_one, missing))))

    async def _connect_one(self, channel: int) -> OSError | None:
        protocol = functools.partial(_Socket, self, self._session, channel)
        try:
            await dial(protocol, self._host, self._ports[channel])
        except OSError as error:
            return error
        return None

    async def _keep_connecting(self) -> None:
        while not self._session.loss:
            await self._connect_missing()
            await asyncio.sleep(_RETRY_S)

    async def _abort(self) -> None:
        for stream in self._streams.values():
            stream.abort()
        await asyncio.sleep(0)  # transports let go of their sockets in the loop's next turn


class _Socket(Stream):
    def __init__(self, sockets: Sockets, session: Session, channel: int) -> None:
        super().__init__(session, functools.partial(sockets.release, channel, self), channel)
        self._sockets = sockets

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        tune(transport, _TCP_OPTIONS)
        self._sockets.admit(self.channel, self)


class TcpLink(QueuedLink):
    """The URL alone says which end listens."""

    medium = Medium.STREAM

    def __init__(self, url: str, *, is_device_end: bool = False) -> None:
        super().__init__(url, is_device_end=is_device_end)
        place, options = urls.split(url)
        options.allow(("listen", "sockets"))
        if "@" in place or "/" in place.rstrip("/"):
            raise ValueError("write tcp://HOST:PORT, with no user name and no path")
        host, port = urls.host_and_port(place)
        self._is_server = options.flag("listen")
        if not host and not self._is_server:
            raise ValueError("name the host to connect to, or add ?listen to be the server")
        self._host = host or _LOOPBACK
        most = min(_MOST_SOCKETS, urls.LAST_PORT + 1 - port)
        self._ports = range(port, port + options.number("sockets", 1, 1, most))
        self._carries_calls = False

    def carry_calls(self, *, dials: bool) -> None:
        if len(self._ports) > 1:
            raise ValueError("calls share one port: leave out the option sockets")
        if dials and self._is_server:
            raise ValueError("the on-board makes the call: give the RBC's address, without ?listen")
        if not dials and not self._is_server:
            raise ValueError("the RBC waits for calls: add ?listen")
        self._carries_calls = True

    async def _connect(self, session: Session) -> Sender:
        sockets = (
            Calls(session, self._host, self._ports[0])
            if self._carries_calls
            else Sockets(session, self._host, self._ports)
        )
        try:
            await (sockets.listen() if self._is_server else sockets.connect())
        except OSError as error:
            if self._is_server:
                raise self._cannot_listen(error) from None
            raise self._error(f"cannot be reached: {advice_on_connecting(error)}") from None
        return sockets.send

    def _cannot_listen(self, error: OSError) -> LinkError:
        if error.errno == errno.EADDRINUSE:
            return self._error("is in use: stop the program that listens there, or change the port")
        if isinstance(error, PermissionError):
            return self._error("may not be opened: choose a port above 1023", is_lasting=True)
        return self._error(
            f"cannot listen ({error.strerror or error}): "
            "give an address of this host, or 0.0.0.0 for all of them"
        )
