"""The plain CAN frames as a DBC file."""

from collections import OrderedDict
from collections.abc import Iterator

from cantools.database.can import Database, Message, Node, Signal
from cantools.database.conversion import BaseConversion

from hil.profiles.native import can
from hil.profiles.native.frames import VERSION
from hil.profiles.native.layouts import CAN_LAYOUTS, PRESENT, Slot

_UNITS = {"us": "us", "m": "m", "mps": "m/s", "mps2": "m/s^2"}
_ENDS = ("bench", "device")


def dbc_text(base_id: int) -> str:
    messages = [_message(plain, base_id) for plain in can.PLAIN_FRAMES]
    nodes = [Node(end) for end in _ENDS]
    return Database(messages, nodes, version=f"etcs-hil native {VERSION}").as_dbc_string()


def _message(plain: can.Plain, base_id: int) -> Message:
    sender, receiver = _ENDS[plain.from_device], _ENDS[not plain.from_device]
    return Message(
        base_id + plain.offset,
        f"{sender}_{plain.block.name}",
        can.FRAME_BYTES,
        [_signal(start, slot, receiver) for start, slot in _slots(plain)],
        comment=f"check is the CRC-8 (SAE J1850) of the byte {plain.offset:#04x} and bytes 0 to 6.",
        senders=[sender],
        is_extended_frame=can.is_extended(base_id),
    )


def _slots(plain: can.Plain) -> Iterator[tuple[int, Slot]]:
    for start, slot in plain.block.placed():
        if slot.field == PRESENT:
            for bit, field in enumerate(CAN_LAYOUTS[plain.kind].optional, start):
                yield bit, Slot(f"{field}_present", 1)
        else:
            yield start, slot
    yield 8 * can.COUNTER_BYTE, Slot("counter", 8)
    yield 8 * can.CHECK_BYTE, Slot("check", 8)


def _signal(start: int, slot: Slot, receiver: str) -> Signal:
    scale = 1 / slot.scale if slot.scale != 1 else 1
    words = [(n, str(choice)) for n, choice in enumerate(slot.choices) if isinstance(choice, str)]
    return Signal(
        slot.field,
        start,
        slot.bits,
        is_signed=slot.is_signed,
        conversion=BaseConversion.factory(scale, choices=OrderedDict(words) or None),
        unit=_UNITS.get(slot.unit),
        receivers=[receiver],
    )
