"""Serial ports: closing one, and saying why one does not open."""

import contextlib
import errno
import os
import time
from pathlib import Path

import serial
from serial.tools import list_ports

from hil.links.link import Link, LinkError

_DRAIN_S = 0.2


def close_port(port: serial.Serial) -> None:
    """The system would wait half a minute for bytes that flow control holds back."""
    with contextlib.closing(port):
        gives_up_at = time.monotonic() + _DRAIN_S
        while getattr(port, "out_waiting", 0):
            if time.monotonic() > gives_up_at:
                port.reset_output_buffer()
                return
            time.sleep(0.01)


def port_error(link: Link, port: str, error: BaseException) -> LinkError | None:
    """None if the cause is not one of the usual."""
    number = errno_behind(error)
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        present = ", ".join(sorted(found.device for found in list_ports.comports()))
        advice = f"choose one of {present}" if present else "check its name (no port was found)"
        return LinkError(f"{link} does not exist: plug the device in, or {advice}")
    # Windows denies access to a port that is in use.
    if number in (errno.EBUSY, errno.EAGAIN) or (os.name == "nt" and "Permission" in str(error)):
        return LinkError(f"{link} is in use: close the other program that has {port} open")
    if number in (errno.EACCES, errno.EPERM):
        return LinkError(f"{link}: permission denied: {_way_in(Path(port))}", is_lasting=True)
    if number in (errno.ENOTTY, errno.EISDIR):
        return LinkError(f"{link} is not a serial port: check its name", is_lasting=True)
    return None


def errno_behind(error: BaseException | None) -> int | None:
    """The drivers wrap the system's error, and termios gives its number only as an argument."""
    while error:
        if error.args and isinstance(error.args[0], int):
            return error.args[0]
        error = error.__cause__ or error.__context__
    return None


def _way_in(port: Path) -> str:
    try:
        group = port.group()
    except (OSError, KeyError, NotImplementedError):  # Windows has no groups
        group = "root"
    if group == "root":
        return f"let your user read and write {port}, for example with a udev rule"
    return f"join the group {group} (sudo usermod -aG {group} $USER), then log in again"
