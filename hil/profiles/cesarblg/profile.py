"""The cesarblg profile, from either end of a link."""

from typing import Annotated

from msgspec import Meta, Struct

from hil.links.link import Chunk, Medium
from hil.profiles.cesarblg.bus import Reader
from hil.profiles.cesarblg.evc import Evc
from hil.profiles.cesarblg.panel import Panel
from hil.profiles.profile import Connected, Port, Profile, SettingsError

_LONGEST_FAULT = 200


class CesarblgSettings(Struct, frozen=True):
    serie: Annotated[str, Meta(max_length=200)] = "none"  # an entry of the DMI's config.json


class CesarblgProfile(Profile):
    Settings = CesarblgSettings

    def __init__(self, port: Port, settings: CesarblgSettings) -> None:
        super().__init__(port, settings)
        if port.roles != ("dmi",):
            raise SettingsError("cesarblg serves the role dmi, and no other")
        if port.medium in (Medium.CAN, Medium.CAN_FD):
            raise SettingsError('cesarblg does not run on CAN: use "tcp://127.0.0.1:5070?listen"')
        self.longest_silence = None
        self._end = Panel(self) if port.is_device_end else Evc(self, settings.serie)
        self._reader = Reader(self._end.reads)

    def on_connected(self, now: int, connected: Connected) -> None:
        self._reader.forget()
        self._end.on_connected()

    def on_chunk(self, now: int, chunk: Chunk) -> None:
        frames = self._reader.read(chunk.data)
        while True:
            try:
                if (frame := next(frames, None)) is None:
                    return
                self._end.on_frame(now, frame)
            except (ValueError, RecursionError) as error:
                self.reject(str(error)[:_LONGEST_FAULT])
            else:
                self.accept(now)
