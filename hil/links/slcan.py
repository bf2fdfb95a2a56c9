"""python-can's slcan, made to outlast noise and a stalled line."""

import contextlib
import os
import re
import select
from collections import deque
from typing import Any

import can
import serial
from can.interfaces.slcan import slcanBus

from hil.links.ports import close_port
from hil.links.threads import POLL_S

_LONGEST_LINE = 160
_END_OF_LINE = re.compile(b"[\r\n\a]")
_READ_AT_ONCE = 4096


class SlcanBus(slcanBus):
    def __init__(self, channel: str, data_bitrate: int | None = None, **options: Any) -> None:
        self._lines: deque[bytes] = deque()
        self._half_line = b""
        try:
            super().__init__(channel, **{"sleep_after_open": 0, **options, "timeout": POLL_S})
            self.serialPortOrig.exclusive = True
            with contextlib.suppress(NotImplementedError):  # by RFC 2217
                self.serialPortOrig.write_timeout = POLL_S
            if data_bitrate:
                self.set_bitrate(options.get("bitrate", 0), data_bitrate)
        except BaseException:
            can.BusABC.shutdown(self)  # or the garbage collector tries to
            if hasattr(self, "serialPortOrig"):
                self.serialPortOrig.close()
            raise

    def send(self, msg: can.Message, timeout: float | None = None) -> None:
        super().send(msg, self.serialPortOrig.write_timeout)

    def shutdown(self) -> None:
        try:
            can.BusABC.shutdown(self)
            self.close()
        finally:
            close_port(self.serialPortOrig)

    def _recv_internal(self, timeout: float | None) -> tuple[can.Message | None, bool]:
        try:
            message, is_filtered = super()._recv_internal(timeout)
        except (ValueError, IndexError):  # noise
            return None, False
        is_whole = message and len(message.data) == message.dlc
        return message if is_whole else None, is_filtered

    def _read(self, timeout: float | None) -> str | None:
        """The original polls, reads byte by byte, and never gets past one that is not text."""
        if not self._lines:
            port = self.serialPortOrig
            data = port.read(min(max(port.in_waiting, 1), _READ_AT_ONCE))
            *lines, rest = _END_OF_LINE.split(self._half_line + data)
            self._lines.extend(lines)
            self._half_line = rest[:_LONGEST_LINE]
        return self._lines.popleft().decode("ascii") if self._lines else None

    def _write(self, string: str) -> None:
        """The original spins on a full buffer, and then waits without end for it to drain."""
        port = self.serialPortOrig
        is_terminal = os.name == "posix" and isinstance(port, serial.Serial)
        if is_terminal and not select.select([], [port], [], POLL_S)[1]:
            raise can.CanTimeoutError("the adapter takes no data")
        with contextlib.suppress(serial.SerialTimeoutException):  # raised after the write, too
            port.write(string.encode() + self.LINE_TERMINATOR)
