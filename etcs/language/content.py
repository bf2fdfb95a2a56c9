"""Telegrams, messages and packets as values: what is encoded, and what decoding gives.

Nothing changes them. They are not frozen only because that would slow decoding.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from etcs.language.layout import Values
from etcs.language.variables import METRES_PER_UNIT
from etcs.language.wire import Field, Fields

REVERSE, NOMINAL, BOTH_DIRECTIONS = range(3)  # Q_DIR
UNKNOWN_DIRECTION = 2  # Q_DIRLRBG, Q_DLRBG, Q_DIRTRAIN


class _HasValues:
    values: Values

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def metres(self, raw: int) -> float:
        return raw * METRES_PER_UNIT[int(self["Q_SCALE"])]


@dataclass
class Packet(_HasValues):
    number: int
    values: Values = field(default_factory=dict)


class _HasPackets(_HasValues):
    packets: Sequence[Packet]
    fields: Fields

    def packet(self, *numbers: int) -> Packet | None:
        return next((packet for packet in self.packets if packet.number in numbers), None)

    def spare_field(self) -> Field | None:
        """The first decoded value that the standard calls invalid (3.16.1.1.1)."""
        return next(iter(self.fields.spare()), None)


@dataclass
class Telegram(_HasPackets):
    """`packets` leaves out packet 255."""

    values: Values
    packets: Sequence[Packet] = ()
    fields: Fields = field(default_factory=Fields, compare=False, repr=False)


@dataclass
class Message(_HasPackets):
    number: int
    values: Values = field(default_factory=dict)
    packets: Sequence[Packet] = ()
    fields: Fields = field(default_factory=Fields, compare=False, repr=False)
