"""What the profiles of odometers that speak in lines of text share."""

import re
from abc import abstractmethod

from hil.links.link import Chunk, Medium
from hil.profiles.profile import Connected, Port, Profile, SettingsError

LONGEST_LINE = 1024
_ENDING = re.compile(rb"\r\n|\r|\n")


class LineProfile(Profile):
    def __init__(self, name: str, port: Port, settings: object) -> None:
        super().__init__(port, settings)
        if port.medium not in (Medium.STREAM, Medium.MESSAGES):
            raise SettingsError(f"the {name} profile cannot use a CAN link; dbc can")
        if set(port.roles) != {"odometry"}:
            raise SettingsError(f"the {name} profile serves only the role odometry")
        self._pending = b""
        self._is_overlong = False

    @abstractmethod
    def on_line(self, now: int, line: bytes) -> None:
        """It has no ending, and may be empty."""

    def on_connected(self, now: int, connected: Connected) -> None:
        self._pending, self._is_overlong = b"", False

    def on_chunk(self, now: int, chunk: Chunk) -> None:
        ending = b"\n" if self.port.medium is Medium.MESSAGES else b""
        *lines, self._pending = _ENDING.split(self._pending + chunk.data + ending)
        for line in lines:
            self._watch_length(line)
            if not self._is_overlong:
                self.on_line(now, line)
            self._is_overlong = False
        self._watch_length(self._pending)
        if self._is_overlong:
            self._pending = b""

    def _watch_length(self, line: bytes) -> None:
        if len(line) > LONGEST_LINE and not self._is_overlong:
            self._is_overlong = True
            self.reject(f"no line ending in {LONGEST_LINE} bytes")


def shown(line: bytes) -> str:
    return repr(line[:60])[1:]
