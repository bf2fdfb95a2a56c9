"""The balises in the track, and the bits that an antenna picks up over them."""

from bisect import bisect_right
from random import Random

from etcs.component import Component
from etcs.signals import AirGap
from hil.world.balises import Balises, on_the_air
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from trackside.line import Line
from trackside.places import Direction
from trackside.ways import TrueWay, line_on


class Antenna(Component):
    def __init__(self, train: Train, line: Line, random: Random) -> None:
        super().__init__()
        self._random = random
        self._offset_m = train.antenna_m
        self._line = line
        self._telegrams = Balises(line)
        self._last = TrueMotion(0, train.start_m, 0.0)
        self._lay(line)
        self.handlers = {
            TrueMotion: self._on_motion,
            **self._telegrams.handlers,
            TrueWay: self._on_way,
        }

    def _lay(self, line: Line) -> None:
        laid = sorted(
            (
                (place, group, index)
                for group in line.balise_groups
                if not group.virtual
                for index, place in enumerate(group.true_places())
            ),
            key=lambda balise: balise[0],
        )
        self._places = [place for place, _, _ in laid]
        self._balises = [(group, index) for _, group, index in laid]
        self._next = bisect_right(self._places, self._last.front_m - self._offset_m)

    def _on_way(self, now: int, way: TrueWay) -> None:
        self._lay(line_on(self._line, way.sections))
        self._telegrams.handlers[TrueWay](now, way)

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        last, self._last = self._last, motion
        before, self._next = self._next, bisect_right(self._places, motion.front_m - self._offset_m)
        if before == self._next:
            return
        passed = range(before, self._next) or range(before - 1, self._next - 1, -1)
        for number in passed:
            run_m = motion.front_m - last.front_m
            share = (self._places[number] + self._offset_m - last.front_m) / run_m
            passed_us = round(last.at_us + share * (motion.at_us - last.at_us))
            direction = Direction.UP if run_m > 0 else Direction.DOWN
            content, fault = self._telegrams.pass_over(*self._balises[number], direction)
            if fault != "missing":
                bits = on_the_air(content, self._random, is_corrupt=fault == "corrupt")
                self.emit(AirGap(passed_us, bits))
