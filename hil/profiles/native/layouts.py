"""Signals as integers in fixed places, for microcontrollers."""

import math
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import Any, NamedTuple

from msgspec import structs

from etcs.component import Signal
from etcs.signals import BrakeCommand, DeskSwitches, Switches, TrainInputs
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.profiles.native.frames import BadFrame, Heartbeat

PRESENT = "present"  # a bit for each optional field
_THOUSANDTHS = {"m": "mm", "mps": "mmps", "mps2": "mmps2"}

Values = dict[str, Any]


class Slot(NamedTuple):
    field: str
    bits: int
    is_signed: bool = False
    choices: tuple[Any, ...] = ()  # what 0, 1, ... stand for

    @property
    def unit(self) -> str:
        suffix = self.field.rpartition("_")[2]
        return suffix if suffix == "us" or suffix in _THOUSANDTHS else ""

    @property
    def scale(self) -> int:
        return 1000 if self.unit in _THOUSANDTHS else 1

    @property
    def name(self) -> str:
        """With the unit of the integer."""
        return self.field.removesuffix(self.unit) + _THOUSANDTHS.get(self.unit, self.unit)

    @property
    def span(self) -> range:
        lowest = -(1 << self.bits - 1) if self.is_signed else 0
        return range(lowest, lowest + (1 << self.bits))

    def to_bits(self, value: Any) -> int:
        """Clocks and counts wrap; a measure must fit."""
        if self.choices:
            return self.choices.index(value)
        scaled = value * self.scale
        if self.scale != 1 and not (math.isfinite(scaled) and round(scaled) in self.span):
            raise BadFrame(f"{self.field} of {value} does not fit in {self.bits} bits")
        return int(round(scaled) % (1 << self.bits))

    def from_bits(self, raw: int) -> Any:
        if self.choices:
            if raw >= len(self.choices):
                raise BadFrame(f"{self.field} has no value {raw}")
            return self.choices[raw]
        number = raw if raw in self.span else raw - (1 << self.bits)
        return number if self.scale == 1 else number / self.scale


class Block(NamedTuple):
    """Slots side by side, from the lowest bit of the first byte."""

    name: str
    slots: tuple[Slot, ...]

    @property
    def size(self) -> int:
        return (sum(slot.bits for slot in self.slots) + 7) // 8

    def placed(self) -> Iterator[tuple[int, Slot]]:
        start = 0
        for slot in self.slots:
            yield start, slot
            start += slot.bits

    def pack(self, values: Values) -> bytes:
        number = sum(
            slot.to_bits(values[slot.field]) << start
            for start, slot in self.placed()
            if values[slot.field] is not None
        )
        return number.to_bytes(self.size, "little")

    def unpack(self, data: bytes) -> Values:
        """As many slots as `data` holds."""
        number = int.from_bytes(data[: self.size], "little")
        return {
            slot.field: slot.from_bits((number >> start) % (1 << slot.bits))
            for start, slot in self.placed()
            if start + slot.bits <= 8 * len(data)
        }


class Layout(NamedTuple):
    """On CAN each block is a frame, and `offset` is that of the first one's identifier."""

    blocks: tuple[Block, ...]
    optional: tuple[str, ...] = ()  # in the order of their bits in PRESENT
    offset: int = 0

    def pack(self, values: Values) -> Iterator[tuple[int, bytes]]:
        """The blocks that have something to tell, each with its index."""
        present = sum(1 << i for i, field in enumerate(self.optional) if values[field] is not None)
        values = values | {PRESENT: present}
        for index, block in enumerate(self.blocks):
            if any(values[slot.field] is not None for slot in block.slots):
                yield index, block.pack(values)

    def complete(self, values: Values) -> Values | None:
        """Without the absent fields, or None while one that should be there is missing."""
        present = values.get(PRESENT, 0)
        absent = {field for i, field in enumerate(self.optional) if not present >> i & 1}
        wanted = {slot.field for block in self.blocks for slot in block.slots} - absent
        return (
            {field: values[field] for field in wanted - {PRESENT}}
            if wanted <= values.keys()
            else None
        )


def _block(name: str, **types: str) -> Block:
    """Each type is u or i, and the number of bits."""
    return Block(name, tuple(Slot(f, int(t[1:]), t[0] == "i") for f, t in types.items()))


def _flags(name: str, kind: type[Signal]) -> Block:
    """A bit for each switch and four for each selector. Texts stay behind."""
    slots = []
    for field in structs.fields(kind):
        if field.type is bool:
            slots.append(Slot(field.name, 1, choices=(False, True)))
        elif isinstance(field.default, Enum):
            slots.append(Slot(field.name, 4, choices=tuple(type(field.default))))
    return Block(name, tuple(slots))


_BEAT = ("echo_us", "run", "run_us")
_REPORTED = (
    "device_us", "distance_m", "pulses", "speed_mps", "over_reading_m", "under_reading_m",
    "speed_error_mps", "acceleration_mps2",
)  # fmt: skip

# fmt: off
FIXED_BODIES: Mapping[type[Signal], Layout] = {
    Heartbeat: Layout(
        (_block("heartbeat", present="u8", echo_us="u32", run="u32", run_us="i48"),), _BEAT),
    OdometerReport: Layout(
        (_block(
            "odometer_report", present="u16", device_us="i64", distance_m="i64", pulses="i64",
            speed_mps="i32", over_reading_m="i64", under_reading_m="i64", speed_error_mps="i32",
            acceleration_mps2="i32"),),
        _REPORTED),
    ReferenceMotion: Layout(
        (_block("reference_motion", at_us="i64", distance_m="i64", speed_mps="i32"),)),
}

# The two ends have a block of identifiers each. A report and a reference go opposite ways, and so
# can share offsets. The last frame of a signal has the highest identifier, and so stays last.
CAN_LAYOUTS: Mapping[type[Signal], Layout] = {
    BrakeCommand: Layout((_flags("brake_command", BrakeCommand),), offset=0),
    TrainInputs: Layout((_flags("train_inputs", Switches),), offset=1),
    DeskSwitches: Layout((_flags("desk_switches", Switches),), offset=2),
    ReferenceMotion: Layout(
        (_block("reference_time", at_us="i48"),
         _block("reference_distance", distance_m="i48"),
         _block("reference_motion", speed_mps="i32")),
        offset=3),
    OdometerReport: Layout(
        (_block("odometer_time", device_us="u48"),
         _block("odometer_distance", distance_m="i48"),
         _block("odometer_pulses", pulses="i48"),
         _block("odometer_over_reading", over_reading_m="i48"),
         _block("odometer_under_reading", under_reading_m="i48"),
         _block("odometer_acceleration", acceleration_mps2="i32"),
         _block("odometer_report", present="u8", speed_mps="i24", speed_error_mps="u16")),
        _REPORTED, offset=3),
    Heartbeat: Layout(
        (_block("heartbeat_clock", clock_us="u32"),
         _block("heartbeat_echo", echo_us="u32"),
         _block("heartbeat_run", run="u32"),
         _block("heartbeat_run_time", run_us="i48"),
         _block("heartbeat", present="u8", version="u8", session="u16")),
        (*_BEAT, "clock_us"), offset=11),
}
# fmt: on
