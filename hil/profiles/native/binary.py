"""The binary frame: a header, a compact body and a CRC."""

import struct
import zlib

from hil.profiles.native import compact
from hil.profiles.native.frames import (
    NUMBERS,
    VERSION,
    BadFrame,
    Frame,
    check_length,
    check_version,
)
from hil.runtime.topics import signal_name

HEADER_FIELDS = {
    "version": "B",
    "from_device": "B",
    "signal": "B",
    "train": "B",
    "session": "H",
    "sequence": "I",
    "clock_us": "I",
}
HEADER = struct.Struct("<" + "".join(HEADER_FIELDS.values()))
_CRC = struct.Struct("<I")
_KINDS = {number: kind for kind, number in NUMBERS.items()}


def pack(frame: Frame, from_device: bool) -> bytes:
    number = NUMBERS[type(frame.signal)]
    data = HEADER.pack(
        VERSION, from_device, number, frame.train, frame.session, frame.sequence, frame.clock_us
    )
    data += compact.encode(frame.signal)
    data += _CRC.pack(zlib.crc32(data))
    check_length(data)
    return data


def unpack(data: bytes, from_device: bool) -> Frame:
    """Raises BadFrame."""
    check_length(data)
    if len(data) < HEADER.size + _CRC.size:
        raise BadFrame(f"{len(data)} bytes are too few for a frame")
    if _CRC.pack(zlib.crc32(data[: -_CRC.size])) != data[-_CRC.size :]:
        raise BadFrame("wrong CRC")
    version, sender, number, train, session, sequence, clock_us = HEADER.unpack_from(data)
    check_version(version)
    if sender != from_device:
        raise BadFrame(f"from_device is {sender}: the line echoes, or both ends play the same part")
    if number not in _KINDS:
        raise BadFrame(f"there is no signal {number}")
    try:
        signal = compact.decode(_KINDS[number], data[HEADER.size : -_CRC.size])
    except BadFrame as error:
        raise BadFrame(f"{signal_name(_KINDS[number])}: {error}") from None
    return Frame(signal, sequence, session, clock_us, train)
