"""What the balises of the line say to one train, with the faults that a scenario gives them."""

from collections.abc import Callable
from random import Random
from typing import Annotated, Literal

from msgspec import Meta

from etcs.bits import Bits
from etcs.component import Signal
from etcs.eurobalise.shaping import fill, shape
from etcs.language.codec import encode_telegram
from trackside.balises.switching import SwitchedGroups
from trackside.line import BaliseGroup, Line
from trackside.places import Country, Direction

_BITS_RECEIVED = 1104  # a long telegram and its 77 extra bits, in whole bytes

Fault = Literal["missing", "corrupt", "none"]


class BaliseFault(Signal, frozen=True):
    """With no country, it is for the groups of that number in every country."""

    group: int
    fault: Fault
    index: Annotated[int, Meta(ge=0, le=7)] | None = None
    country: Country | None = None


class TelegramOrder(Signal, frozen=True):
    """From now on the balise sends the first `length` bits of `user_bits`, at most 830."""

    group: int
    index: int
    user_bits: bytes
    length: int
    country: Country | None = None


class Balises:
    """Its owner takes over `handlers`."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self.groups = SwitchedGroups(line)
        self._faults: dict[tuple[int, int], Fault] = {}
        self._replaced: dict[tuple[int, int], Bits] = {}  # both by identity and N_PIG
        self.handlers: dict[type[Signal], Callable[..., None]] = {
            BaliseFault: self._on_fault,
            TelegramOrder: self._on_telegram,
            **self.groups.handlers,
        }

    def pass_over(self, group: BaliseGroup, index: int, direction: Direction) -> tuple[Bits, Fault]:
        balise = self._line.identity_of(group), index
        telegram = self.groups.pass_over(group, index, direction)
        content = self._replaced.get(balise) or encode_telegram(telegram)
        return content, self._faults.get(balise, "none")

    def _on_telegram(self, now: int, order: TelegramOrder) -> None:
        for group in self._line.groups_named(order.group, order.country):
            balise = self._line.identity_of(group), order.index
            self._replaced[balise] = Bits.from_bytes(order.user_bits, order.length)

    def _on_fault(self, now: int, fault: BaliseFault) -> None:
        for group in self._line.groups_named(fault.group, fault.country):
            for index in range(group.balises) if fault.index is None else [fault.index]:
                self._faults[self._line.identity_of(group), index] = fault.fault


def on_the_air(content: Bits, random: Random, *, is_corrupt: bool = False) -> bytes:
    """A telegram is repeated without a pause, and reception starts anywhere in it."""
    value, length = shape(fill(content))
    if is_corrupt:
        value ^= 1 << random.randrange(length)
    stream = Bits(0, 0)
    while stream.length < _BITS_RECEIVED + length:
        stream = stream.then(Bits(value, length))
    window = stream.value >> random.randrange(length) & (1 << _BITS_RECEIVED) - 1
    return Bits(window, _BITS_RECEIVED).to_bytes()
