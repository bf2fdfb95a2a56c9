"""The balises in the track, and the bits that an antenna picks up over them."""

from bisect import bisect_right
from random import Random
from typing import Annotated, Literal

from msgspec import Meta

from etcs.bits import Bits
from etcs.component import Component, Signal
from etcs.eurobalise.shaping import fill, shape
from etcs.language.codec import encode_telegram
from etcs.signals import AirGap
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from trackside.balises.switching import SwitchedGroups
from trackside.line import Line
from trackside.places import Country, Direction
from trackside.signalling import WayAhead

_BITS_RECEIVED = 1104  # a long telegram and its 77 extra bits, in whole bytes


class BaliseFault(Signal, frozen=True):
    """With no country, it is for the groups of that number in every country."""

    group: int
    fault: Literal["missing", "corrupt", "none"]
    index: Annotated[int, Meta(ge=0, le=7)] | None = None
    country: Country | None = None


class TelegramOrder(Signal, frozen=True):
    """From now on the balise sends the first `length` bits of `user_bits`, at most 830."""

    group: int
    index: int
    user_bits: bytes
    length: int
    country: Country | None = None


class Antenna(Component):
    def __init__(self, train: Train, line: Line, random: Random) -> None:
        super().__init__()
        self._line = line
        self._random = random
        self._offset_m = train.antenna_m
        laid = sorted(
            (
                (place, group, index)
                for group in line.balise_groups
                for index, place in enumerate(group.true_places())
            ),
            key=lambda balise: balise[0],
        )
        self._places = [place for place, _, _ in laid]
        self._balises = [(group, index) for _, group, index in laid]
        self._groups = SwitchedGroups(line)
        self._faults: dict[tuple[int, int], str] = {}
        self._replaced: dict[tuple[int, int], Bits] = {}  # both by identity and N_PIG
        self._last = TrueMotion(0, train.start_m, 0.0)
        self._next = bisect_right(self._places, train.start_m - self._offset_m)
        self.handlers = {
            TrueMotion: self._on_motion,
            BaliseFault: self._on_fault,
            TelegramOrder: self._on_telegram,
            WayAhead: lambda now, way: self._groups.follow(way),
        }

    def _on_telegram(self, now: int, order: TelegramOrder) -> None:
        for group in self._line.groups_named(order.group, order.country):
            balise = self._line.identity_of(group), order.index
            self._replaced[balise] = Bits.from_bytes(order.user_bits, order.length)

    def _on_fault(self, now: int, fault: BaliseFault) -> None:
        for group in self._line.groups_named(fault.group, fault.country):
            for index in range(group.balises) if fault.index is None else [fault.index]:
                self._faults[self._line.identity_of(group), index] = fault.fault

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        last, self._last = self._last, motion
        before, self._next = self._next, bisect_right(self._places, motion.front_m - self._offset_m)
        passed = range(before, self._next) or range(before - 1, self._next - 1, -1)
        for number in passed:
            run_m = motion.front_m - last.front_m
            share = (self._places[number] + self._offset_m - last.front_m) / run_m
            passed_us = round(last.at_us + share * (motion.at_us - last.at_us))
            group, index = self._balises[number]
            balise = self._line.identity_of(group), index
            telegram = self._groups.pass_over(
                group, index, Direction.UP if run_m > 0 else Direction.DOWN
            )
            if (fault := self._faults.get(balise)) != "missing":
                content = self._replaced.get(balise) or encode_telegram(telegram)
                self.emit(AirGap(passed_us, self._received(content, fault == "corrupt")))

    def _received(self, content: Bits, is_corrupt: bool) -> bytes:
        """A balise repeats its telegram without a pause, and reception starts anywhere in it."""
        value, length = shape(fill(content))
        if is_corrupt:
            value ^= 1 << self._random.randrange(length)
        stream = Bits(0, 0)
        while stream.length < _BITS_RECEIVED + length:
            stream = stream.then(Bits(value, length))
        window = stream.value >> self._random.randrange(length) & (1 << _BITS_RECEIVED) - 1
        return Bits(window, _BITS_RECEIVED).to_bytes()
