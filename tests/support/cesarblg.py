"""The cesarblg profile, with frames made and read here and not by the profile's own code."""

import json
import struct

from hil.links.link import Chunk, Medium
from hil.profiles.cesarblg.profile import CesarblgProfile, CesarblgSettings
from hil.profiles.profile import Connected, Port, Received, Transmit

HELLO = bytes.fromhex("0B000000 5F494D44")
JOINED = bytes.fromhex("01000000 5F435645 01000000")
LEFT = bytes.fromhex("02000000 5F435645 01000000")
_DATA = bytes.fromhex("03000000 5F435645 01000000")
_TO_EVC = bytes.fromhex("0D000000 5F435645")


def from_dmi(text):
    return _TO_EVC + struct.pack("<I", len(text.encode())) + text.encode()


def from_evc(text):
    return _DATA + struct.pack("<I", len(text.encode())) + text.encode()


def selection(name, **keys):
    return f"json({json.dumps({'DriverSelection': name} | keys)})"


def content(text):
    assert text.startswith("json(") and text.endswith(")")
    return json.loads(text[5:-1])


def profile(*, is_device_end=False, **settings):
    return CesarblgProfile(
        Port(("dmi",), Medium.STREAM, is_device_end), CesarblgSettings(**settings)
    )


class End:
    """Each call returns what came of it: signals, texts of data frames, and other frames."""

    def __init__(self, greeting=HELLO, **keys):
        self.profile = profile(**keys)
        self.step(Connected())
        self.receive(greeting)

    def step(self, signal, now=0):
        return [
            _read(each.chunk.data) if isinstance(each, Transmit) else each
            for each in self.profile.step(now, signal)
        ]

    def receive(self, data):
        return self.step(Received(Chunk(data)))

    def says(self, text):
        return self.receive(from_dmi(text))

    def pictures(self, display):
        return [content(each) for each in self.step(display) if each[:5] == "json("]


def _read(frame):
    if not frame.startswith(_DATA):
        return frame
    assert struct.unpack_from("<I", frame, 12) == (len(frame) - 16,)
    return frame[16:].decode()
