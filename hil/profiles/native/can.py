"""CAN: plain frames for what a microcontroller needs, and binary frames on ISO-TP for the rest."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec import structs

from etcs.component import Signal
from etcs.units import MILLISECOND
from hil.devices.roles import INTERFACES
from hil.links.link import EXTENDED_ID, ISO_TP, Chunk
from hil.profiles.native import binary
from hil.profiles.native.frames import (
    ALL_FRAMES,
    VERSION,
    BadFrame,
    Frame,
    Heartbeat,
    Numbering,
    Wire,
    check_version,
)
from hil.profiles.native.layouts import CAN_LAYOUTS, Block, Values

DEFAULT_BASE_ID = 0x6C0
IDS_EACH_WAY = 16
ID_COUNT = 2 * IDS_EACH_WAY
COUNTER_BYTE, CHECK_BYTE, FRAME_BYTES = 6, 7, 8
_HIGHEST_STANDARD_ID = 0x7FF
_HIGHEST_EXTENDED_ID = 0x1FFF_FFFF
_PARTS_WAIT = 500 * MILLISECOND
_MOST_UNFINISHED = 16


class Plain(NamedTuple):
    """One identifier."""

    offset: int  # from the base
    kind: type[Signal]
    block: Block

    @property
    def from_device(self) -> bool:
        return self.offset >= IDS_EACH_WAY


def _plain_frames() -> Iterator[Plain]:
    gets = {Heartbeat}.union(*(interface.gets for interface in INTERFACES.values()))
    sends = {Heartbeat}.union(*(interface.sends for interface in INTERFACES.values()))
    for first, kinds in ((0, gets), (IDS_EACH_WAY, sends)):
        for kind, layout in CAN_LAYOUTS.items():
            if kind in kinds:
                for offset, block in enumerate(layout.blocks, first + layout.offset):
                    yield Plain(offset, kind, block)


PLAIN_FRAMES = tuple(_plain_frames())


def check_base_id(base_id: int) -> None:
    """Raises ValueError."""
    highest = _HIGHEST_EXTENDED_ID + 1 - ID_COUNT
    if base_id % ID_COUNT or not 0 <= base_id <= highest:
        raise ValueError(
            f"{base_id:#x} is not a multiple of {ID_COUNT:#x} between 0 and {highest:#x}"
        )
    if base_id == DEFAULT_BASE_ID + ID_COUNT:
        raise ValueError(f"the identifiers from {base_id:#x} are kept for ISO-TP")


def is_extended(base_id: int) -> bool:
    return base_id > _HIGHEST_STANDARD_ID


def crc8(data: bytes) -> int:
    """SAE J1850."""
    crc = 0xFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ 0x11D if crc & 0x80 else crc << 1
    return crc ^ 0xFF


def _check(offset: int, data: bytes) -> int:
    return crc8(bytes([offset]) + data[:CHECK_BYTE])


class CanWire(Wire):
    def __init__(self, is_device_end: bool, base_id: int) -> None:
        self._is_device_end = is_device_end
        self._base = base_id | (EXTENDED_ID if is_extended(base_id) else 0)
        self._heard: dict[int | str, Plain] = {
            self._base + plain.offset: plain
            for plain in PLAIN_FRAMES
            if plain.from_device != is_device_end
        }
        self._unfinished: dict[tuple[type[Signal], int], tuple[int, Values]] = {}

    def numbering(self, kind: type[Signal]) -> Numbering:
        """Arbitration lets one identifier overtake another, so each plain signal counts alone."""
        return Numbering(kind.__name__, 256) if kind in CAN_LAYOUTS else ALL_FRAMES

    def write(self, frame: Frame) -> list[Chunk]:
        if (layout := CAN_LAYOUTS.get(type(frame.signal))) is None:
            return [Chunk(binary.pack(frame, self._is_device_end), ISO_TP)]
        header = {"version": VERSION, "session": frame.session, "clock_us": frame.clock_us or None}
        chunks = []
        for index, packed in layout.pack(structs.asdict(frame.signal) | header):
            offset = IDS_EACH_WAY * self._is_device_end + layout.offset + index
            data = packed.ljust(COUNTER_BYTE, b"\0") + bytes([frame.sequence])
            chunks.append(Chunk(data + bytes([_check(offset, data)]), self._base + offset))
        return chunks

    def read(self, now: int, chunk: Chunk) -> Iterator[Frame | BadFrame]:
        """Other identifiers belong to others on the bus."""
        if chunk.channel == ISO_TP:
            try:
                yield binary.unpack(chunk.data, not self._is_device_end)
            except BadFrame as error:
                yield BadFrame(f"ISO-TP: {error}")
        elif plain := self._heard.get(chunk.channel):
            try:
                yield from self._read_plain(now, plain, chunk.data)
            except BadFrame as error:
                yield BadFrame(f"{plain.block.name}: {error}")

    def forget(self) -> None:
        self._unfinished.clear()

    def _read_plain(self, now: int, plain: Plain, data: bytes) -> Iterator[Frame]:
        if len(data) != FRAME_BYTES:
            raise BadFrame(f"{len(data)} bytes, not {FRAME_BYTES}")
        if data[CHECK_BYTE] != _check(plain.offset, data):
            raise BadFrame("wrong check byte")
        counter = data[COUNTER_BYTE]
        values = self._join(now, plain.kind, counter, plain.block.unpack(data))
        if values is not None:
            check_version(values.pop("version", VERSION))
            session, clock_us = values.pop("session", None), values.pop("clock_us", 0)
            yield Frame(plain.kind(**values), counter, session, clock_us)

    def _join(self, now: int, kind: type[Signal], counter: int, part: Values) -> Values | None:
        """The frames of one signal share a counter, and may come in any order."""
        since, values = self._unfinished.pop((kind, counter), (now, {}))
        if now - since > _PARTS_WAIT:
            since, values = now, {}
        values |= part
        if (whole := CAN_LAYOUTS[kind].complete(values)) is None:
            self._unfinished[kind, counter] = since, values
            if len(self._unfinished) > _MOST_UNFINISHED:
                del self._unfinished[next(iter(self._unfinished))]
        return whole
