"""`serial:///dev/ttyUSB0?baud=115200`, `serial://COM3`, or `serial:` and a URL of pyserial."""

import asyncio
import contextlib
import os
from typing import Any
from urllib.parse import unquote

import serial

from hil.links import threads, urls
from hil.links.link import Chunk, Medium
from hil.links.ports import close_port, port_error
from hil.links.queued import QueuedLink, Sender, Session
from hil.links.queues import BACKLOG_BYTES
from hil.links.stream import Stream
from hil.links.tcp import Sockets, advice_on_connecting

_OPTIONS = ("baud", "data_bits", "parity", "stop_bits", "flow")
_PARITIES = {name.casefold(): letter for letter, name in serial.PARITY_NAMES.items()}
_STOP_BITS = {"1": 1, "1.5": 1.5, "2": 2}
_FLOWS = {flow: flow for flow in ("none", "rtscts", "dsrdtr", "xonxoff")}
_PYSERIAL_OPTIONS = {
    "alt": ("class",),
    "cp2110": (),
    "hwgrep": (),
    "loop": ("logging",),
    "rfc2217": ("ign_set_control", "poll_modem", "timeout", "logging"),
    "socket": (),
    "spy": ("file", "color", "raw", "all"),
}


class SerialLink(QueuedLink):
    medium = Medium.STREAM

    def __init__(self, url: str, *, is_device_end: bool = False) -> None:
        super().__init__(url, is_device_end=is_device_end)
        place, options = urls.split(url)
        if not place:
            raise ValueError("name the port, as in serial:///dev/ttyUSB0 or serial://COM3")
        kind, is_url, address = place.partition("://")
        self._kind = kind.casefold() if is_url else ""
        if is_url and self._kind not in _PYSERIAL_OPTIONS:
            known = ", ".join(_PYSERIAL_OPTIONS)
            raise ValueError(f"{kind[:40]!r} is not among pyserial's URLs: {known}")
        if place.startswith("dev/"):
            raise ValueError(f"a path needs three slashes: serial:///{place}")
        self._server = urls.host_and_port(address) if self._kind in ("socket", "rfc2217") else None
        passed_on = _PYSERIAL_OPTIONS.get(self._kind, ())
        options.allow(_OPTIONS + passed_on)
        query = "&".join(f"{name}={options[name]}" for name in passed_on if name in options)
        self._port = unquote(place) + (f"?{query}" if query else "")
        flow = options.choice("flow", _FLOWS, "none")
        self._settings: dict[str, Any] = {
            "baudrate": options.number("baud", 115200, 50, 100_000_000),
            "bytesize": options.number("data_bits", 8, 5, 8),
            "parity": options.choice("parity", _PARITIES, "none"),
            "stopbits": options.choice("stop_bits", _STOP_BITS, "1"),
            **({} if flow == "none" else {flow: True}),
        }

    async def _connect(self, session: Session) -> Sender:
        if self._kind == "socket" and self._server:
            # pyserial's own leaves Nagle's algorithm on, and spins when the buffer is full.
            host, number = self._server
            sockets = Sockets(session, host, range(number, number + 1))
            try:
                await sockets.connect()
            except OSError as error:
                raise self._error(f"cannot be reached: {advice_on_connecting(error)}") from None
            return sockets.send
        try:
            port = await threads.acquire(session, self._open_port, close_port)
        except Exception as error:  # termios and each of pyserial's URLs have their own
            raise await asyncio.to_thread(self._explain, error) from None
        if os.name == "posix" and type(port) is serial.Serial:
            return await _on_the_loop(session, port)
        return _in_threads(session, port)

    def _open_port(self) -> serial.Serial:
        port = serial.serial_for_url(
            self._port, timeout=threads.POLL_S, exclusive=True, **self._settings
        )
        # Where the driver has it: a USB adapter otherwise holds bytes back for 16 ms.
        with contextlib.suppress(AttributeError, NotImplementedError, ValueError):
            port.set_low_latency_mode(True)
        return port

    def _explain(self, error: Exception) -> Exception:
        if self._server:
            advice = advice_on_connecting(error.__context__ or error)
            return self._error(f"cannot be reached: {advice}")
        return port_error(self, self._port, error) or self._error(f"cannot be opened: {error}")


async def _on_the_loop(session: Session, port: serial.Serial) -> Sender:
    """pyserial's own write spins on a full buffer, so the loop writes to the descriptor."""
    loop = asyncio.get_running_loop()
    stream = Stream(session, lambda _: session.lose("the port is gone; check the cable"))
    session.resources.push_async_callback(asyncio.sleep, 0)  # for the transports to let go
    await loop.connect_write_pipe(lambda: stream, os.fdopen(os.dup(port.fileno()), "wb", 0))
    reader, _ = await loop.connect_read_pipe(
        lambda: stream, os.fdopen(os.dup(port.fileno()), "rb", 0)
    )
    session.resources.callback(reader.close)
    session.resources.callback(stream.abort)
    return stream.send


def _in_threads(session: Session, port: serial.Serial) -> Sender:
    outbox = session.outbox(BACKLOG_BYTES)

    def read() -> None:
        if data := port.read(max(port.in_waiting, 1)):
            session.inbox.put(Chunk(data))

    threads.repeat(session, read)
    threads.drain(session, outbox, lambda chunk: port.write(chunk.data))
    return outbox.put
