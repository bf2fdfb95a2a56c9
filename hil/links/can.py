"""`can://INTERFACE/CHANNEL?bitrate=500000`: any interface of python-can."""

import asyncio
import errno
import logging
import socket
import threading
import time
from typing import Any
from urllib.parse import unquote

import can
from can.util import dlc2len, len2dlc, load_config

from hil.links import threads, urls
from hil.links.iso_tp import IsoTp
from hil.links.link import EXTENDED_ID, ISO_TP, Chunk, LinkError, Medium
from hil.links.ports import errno_behind, port_error
from hil.links.queued import QueuedLink, Sender, Session
from hil.links.queues import MOST_CHUNKS
from hil.links.slcan import SlcanBus

_LAST_STANDARD_ID = 0x7FF
_LAST_EXTENDED_ID = 0x1FFFFFFF
_ISO_TP_IDS = "0x6E0,0x6E8"
_OUR_OPTIONS = ("bitrate", "fd", "data_bitrate", "isotp_ids")
# The other interfaces do not declare all that they take, so they are given whatever is written.
_THEIR_OPTIONS = {
    "slcan": ("tty_baudrate", "rtscts", "sleep_after_open", "listen_only", "btr"),
    "socketcan": ("receive_own_messages", "local_loopback", "ignore_rx_error_frames"),
    "virtual": ("receive_own_messages", "rx_queue_size"),
}
_INTERFACE_IS_GONE = (errno.ENETDOWN, errno.ENODEV, errno.ENXIO)
_NO_DRIVER = (can.CanInterfaceNotImplementedError, ImportError, NameError)  # the last is Kvaser's
_FRAME_LIFE_S = 0.5  # how long one frame waits for room in the send buffer
_FIRST_RETRY_S = 0.001
_LAST_RETRY_S = 0.02

logging.getLogger("can").addHandler(logging.NullHandler())  # its errors are raised as well


class CanLink(QueuedLink):
    """Frames keep their order, and so do ISO-TP messages, but a frame may overtake a message."""

    def __init__(self, url: str, *, is_device_end: bool = False) -> None:
        super().__init__(url, is_device_end=is_device_end)
        place, options = urls.split(url)
        interface, _, channel = place.partition("/")
        self._interface, self._channel = interface.casefold(), unquote(channel)
        if not channel:
            raise ValueError("write can://INTERFACE/CHANNEL, as in can://socketcan/can0")
        if self._interface not in can.VALID_INTERFACES:
            known = ", ".join(sorted(can.VALID_INTERFACES))
            raise ValueError(f"{interface[:40]!r} is not among the CAN interfaces: {known}")
        if self._interface == "slcan" and channel.startswith("dev/"):
            raise ValueError(f"a path needs a slash of its own: can://slcan//{channel}")
        if self._interface in _THEIR_OPTIONS:
            options.allow(_OUR_OPTIONS + _THEIR_OPTIONS[self._interface])
        self._is_fd = options.flag("fd")
        self.medium = Medium.CAN_FD if self._is_fd else Medium.CAN
        ids = _iso_tp_ids(options.pop("isotp_ids", _ISO_TP_IDS))
        self._iso_tp_ids = (ids[1], ids[0]) if is_device_end else ids
        self._options: dict[str, Any] = {name: value or True for name, value in options.items()}
        self._options["fd"] = self._is_fd
        for name in options.keys() & {"bitrate", "data_bitrate"}:
            self._options[name] = options.number(name, 0, 1000, 20_000_000)
        if "data_bitrate" in options and not self._is_fd:
            raise ValueError("data_bitrate needs fd=true")
        if self._interface == "virtual":
            self._options.setdefault("rx_queue_size", MOST_CHUNKS)

    async def _connect(self, session: Session) -> Sender:
        try:
            bus = await threads.acquire(session, self._open_bus, lambda bus: bus.shutdown())
        except Exception as error:  # each driver has its own
            raise await asyncio.to_thread(self._explain, error) from None
        switches_rate = "data_bitrate" in self._options or self._interface == "socketcan"
        return _Traffic(session, bus, self._iso_tp_ids, self._is_fd, switches_rate).send

    def _open_bus(self) -> can.BusABC:
        config = {**self._options, "interface": self._interface, "channel": self._channel}
        if self._interface == "slcan":
            return SlcanBus(**load_config(config=config))
        return can.Bus(**config)

    def _explain(self, error: Exception) -> LinkError:
        if self._interface == "socketcan" and errno_behind(error) == errno.ENODEV:
            present = ", ".join(name for _, name in socket.if_nameindex() if "can" in name)
            return self._error(
                f"does not exist: plug the adapter in (CAN interfaces here: {present or 'none'})"
            )
        if errno_behind(error) in (errno.EAFNOSUPPORT, errno.EPROTONOSUPPORT):
            return self._error(
                "needs SocketCAN, which this kernel lacks: try sudo modprobe can_raw",
                is_lasting=True,
            )
        is_on_a_port = self._interface in ("slcan", "serial", "robotell", "seeedstudio")
        if is_on_a_port and (known := port_error(self, self._channel.partition("@")[0], error)):
            return known
        if isinstance(error, _NO_DRIVER) or "library not found" in str(error):
            return self._error(f"needs its maker's driver: install it ({error})", is_lasting=True)
        if isinstance(error.__cause__ or error, ValueError | TypeError):
            return self._error(f"has a wrong channel or option: {error}", is_lasting=True)
        return self._error(f"cannot be opened ({error}): check the adapter and its driver")


class _Traffic:
    """One thread reads the bus, one writes frames, and one writes ISO-TP messages."""

    def __init__(
        self,
        session: Session,
        bus: can.BusABC,
        iso_tp_ids: tuple[int, int],
        is_fd: bool,
        switches_rate: bool,
    ) -> None:
        self._session = session
        self._bus = bus
        self._iso_tp_ids = iso_tp_ids
        self._is_fd = is_fd
        self._switches_rate = is_fd and switches_rate
        self._writing = threading.Lock()
        self._frames = session.outbox()
        self._iso_tp = IsoTp(session, iso_tp_ids, is_fd, self._write, self._frames.put)
        threads.repeat(session, self._read)
        threads.drain(session, self._frames, self._write)

    def send(self, chunk: Chunk) -> None:
        if chunk.channel == ISO_TP:
            self._iso_tp.send(chunk)
        elif _is_identifier(chunk.channel) and len(chunk.data) <= (64 if self._is_fd else 8):
            self._frames.put(chunk)
        else:
            self._session.count_drop()

    def _read(self) -> None:
        message = self._bus.recv(threads.POLL_S)
        if message is None or message.is_error_frame or message.is_remote_frame:
            return
        identifier = message.arbitration_id | (EXTENDED_ID if message.is_extended_id else 0)
        frame = Chunk(bytes(message.data), identifier)
        if identifier == self._iso_tp_ids[1]:
            self._iso_tp.on_frame(frame)
        elif identifier not in self._iso_tp_ids:
            self._session.inbox.put(frame)

    def _write(self, frame: Chunk) -> None:
        """The drivers report a full send buffer as an error, and few of them wait for room."""
        identifier = int(frame.channel)
        message = can.Message(
            arbitration_id=identifier & ~EXTENDED_ID,
            is_extended_id=bool(identifier & EXTENDED_ID),
            data=frame.data.ljust(dlc2len(len2dlc(len(frame.data))), b"\0"),
            is_fd=self._is_fd,
            bitrate_switch=self._switches_rate,
        )
        gives_up_at, pause_s = time.monotonic() + _FRAME_LIFE_S, _FIRST_RETRY_S
        while True:
            try:
                with self._writing:
                    return self._bus.send(message, threads.POLL_S)
            except can.CanError as error:
                if errno_behind(error) in _INTERFACE_IS_GONE:
                    raise
            if self._session.loss or time.monotonic() > gives_up_at:
                return self._session.count_drop()
            time.sleep(pause_s)
            pause_s = min(2 * pause_s, _LAST_RETRY_S)


def _is_identifier(channel: int | str) -> bool:
    return isinstance(channel, int) and (
        0 <= channel <= _LAST_STANDARD_ID or 0 <= channel - EXTENDED_ID <= _LAST_EXTENDED_ID
    )


def _iso_tp_ids(text: str) -> tuple[int, int]:
    """Both have 29 bits if either needs them."""
    try:
        ours, theirs = (int(part, 0) for part in text.split(","))
    except ValueError:
        ours = theirs = 0
    if ours == theirs or not all(0 <= each <= _LAST_EXTENDED_ID for each in (ours, theirs)):
        raise ValueError(
            f"isotp_ids must be two identifiers, to the device and from it, as in {_ISO_TP_IDS}"
        )
    mark = EXTENDED_ID if max(ours, theirs) > _LAST_STANDARD_ID else 0
    return ours | mark, theirs | mark
