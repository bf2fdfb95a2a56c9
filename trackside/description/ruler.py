"""Distances in a packet: in the finest unit, of those that it may use, in which they all fit."""

import math
from collections.abc import Callable

from etcs.language.content import NOMINAL, Packet
from etcs.language.layout import Values
from etcs.language.variables import INFINITE_DISTANCE, METRES_PER_UNIT

Rounding = Callable[[float], int]

DECIMETRES, METRES, TENS_OF_METRES = range(3)  # Q_SCALE
_LONGEST = INFINITE_DISTANCE - 2


def down(units: float) -> int:
    return math.floor(units + 1e-9)


def up(units: float) -> int:
    return math.ceil(units - 1e-9)


class Ruler:
    """It keeps a mark, so that the rounding errors of increments do not add up."""

    def __init__(self, origin_m: float, scale: int) -> None:
        self.is_too_short = False
        self._origin_m = origin_m
        self._unit_m = METRES_PER_UNIT[scale]
        self._mark = 0

    @property
    def mark_m(self) -> float:
        return self._origin_m + self._mark * self._unit_m

    def length(self, metres: float, rounding: Rounding = down) -> int:
        units = max(rounding(metres / self._unit_m), 0)
        self.is_too_short |= units > _LONGEST
        return min(units, _LONGEST)

    def to(self, along_m: float, rounding: Rounding = up) -> int:
        """From the mark, which stays."""
        return self.length(along_m - self.mark_m, rounding)

    def advance(self, along_m: float, rounding: Rounding = down) -> int:
        """From the mark, which moves there."""
        units = self.to(along_m, rounding)
        self._mark += units
        return units


def measure(origin_m: float, fields: Callable[[Ruler], Values], finest: int = METRES) -> Values:
    """The fields with their Q_SCALE, and a Q_DIR that stands for the direction of travel."""
    for scale in range(finest, TENS_OF_METRES + 1):
        ruler = Ruler(origin_m, scale)
        values = {"Q_DIR": NOMINAL, "Q_SCALE": scale, **fields(ruler)}
        if not ruler.is_too_short:
            break
    return values


def measured(number: int, origin_m: float, fields: Callable[[Ruler], Values]) -> Packet:
    return Packet(number, measure(origin_m, fields))


def directed(packets: list[Packet], q_dir: int) -> list[Packet]:
    """Turn the direction of travel into the direction of the reference group."""
    return [
        Packet(packet.number, {**packet.values, "Q_DIR": q_dir})
        if packet.values.get("Q_DIR") == NOMINAL
        else packet
        for packet in packets
    ]
