"""One train's GNSS receiver, and the track database that fills its virtual balise reader."""

from bisect import bisect_right
from itertools import pairwise
from random import Random
from typing import Annotated

from msgspec import UNSET, Meta, UnsetType

from etcs.component import Component, Signal
from etcs.eurobalise.shaping import fill
from etcs.virtual_balises import GnssFix, VirtualBalise, VirtualGroup, VirtualGroups
from hil.world.balises import Balises
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from trackside.gnss import ProtectionLevel
from trackside.line import BaliseGroup, Line
from trackside.places import Direction
from trackside.ways import TrueWay, line_on

_HELD_EACH_SIDE = 3


class GnssChange(Signal, frozen=True, omit_defaults=True):
    """Each holds from now on. None gives it back to the environment."""

    protection_level_m: ProtectionLevel | UnsetType | None = UNSET
    error_m: Annotated[float, Meta(ge=-1e4, le=1e4)] | UnsetType | None = UNSET  # up the line


class GnssTruth(Signal, frozen=True):
    """Receiver to bench, with each fix."""

    antenna_m: float
    speed_mps: float
    environment: str
    protection_level_m: float | None
    error_m: float


class _Approach:
    """The virtual group nearest to the antenna, and the way that the train last moved."""

    def __init__(self, train: Train, line: Line) -> None:
        self._line = line
        self._offset_m = train.antenna_m
        self.antenna_m = 0.0
        self.number = 0  # of the nearest, in `groups`
        self.nearest: BaliseGroup | None = None
        self.direction = Direction.UP
        self._lay(line)

    def on_way(self, now: int, way: TrueWay) -> None:
        self._lay(line_on(self._line, way.sections))

    def has_changed(self, motion: TrueMotion) -> bool:
        before = self.nearest, self.direction
        self.antenna_m = motion.front_m - self._offset_m
        self.number = bisect_right(self._halfway, self.antenna_m)
        self.nearest = self.groups[self.number] if self.groups else None
        if motion.speed_mps:
            self.direction = Direction.UP if motion.speed_mps > 0 else Direction.DOWN
        return before != (self.nearest, self.direction)

    def _lay(self, line: Line) -> None:
        virtual = (group for group in line.balise_groups if group.virtual)
        self.groups = sorted(virtual, key=lambda group: group.at_m)
        self._halfway = [(a.at_m + b.at_m) / 2 for a, b in pairwise(self.groups)]


class GnssReceiver(Component):
    """It keeps one draw for each passage of a group, from the environment at that group.

    Fresh draws at every fix would let the earliest of them detect the group, and so bias both
    the protection level and the error at detection.
    """

    def __init__(self, train: Train, line: Line, random: Random) -> None:
        super().__init__()
        self._gnss = line.gnss
        self._random = random
        self._approach = _Approach(train, line)
        self._environment = ""
        self._level_m: float | None = None
        self._error_share = 0.0  # of the protection level
        self._given_level_m: float | None = None
        self._given_error_m: float | None = None
        self.handlers = {
            TrueMotion: self._on_motion,
            GnssChange: self._on_change,
            TrueWay: self._approach.on_way,
        }

    def _on_change(self, now: int, change: GnssChange) -> None:
        if change.protection_level_m is not UNSET:
            self._given_level_m = change.protection_level_m
        if change.error_m is not UNSET:
            self._given_error_m = change.error_m

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        if self._approach.has_changed(motion) and self._approach.nearest:
            self._draw(self._approach.nearest)
        antenna_m, error_m, place_m = self._approach.antenna_m, 0.0, None
        level_m = self._level_m if self._given_level_m is None else self._given_level_m
        if level_m is not None:
            given_m = self._given_error_m
            error_m = self._error_share * level_m if given_m is None else given_m
            place_m = antenna_m + error_m
        self.emit(GnssTruth(antenna_m, motion.speed_mps, self._environment, level_m, error_m))
        self.emit(GnssFix(motion.at_us, place_m, level_m))

    def _draw(self, group: BaliseGroup) -> None:
        self._environment = self._gnss.name_at(group.at_m)
        environment = self._gnss.known[self._environment]
        self._level_m = environment.draw(self._random)
        k_factor = environment.k_factor
        self._error_share = self._random.gauss() / k_factor if k_factor else 0.0


class TrackDatabase(Component):
    """A virtual group says what a physical one would, so its telegrams are kept up to date."""

    def __init__(self, train: Train, line: Line) -> None:
        super().__init__()
        self._line = line
        self._approach = _Approach(train, line)
        self._balises = Balises(line)
        self._stored: dict[tuple[int, Direction], VirtualGroup] = {}
        self._told = VirtualGroups(())
        self.handlers = dict.fromkeys(self._balises.handlers, self._on_news)
        self.handlers[TrueMotion] = self._on_motion

    def _on_news(self, now: int, news: Signal) -> None:
        self._balises.handlers[type(news)](now, news)
        if isinstance(news, TrueWay):
            self._approach.on_way(now, news)
        self._balises.groups.end_passage()
        self._stored.clear()

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        approach = self._approach
        if not approach.has_changed(motion) and self._stored:
            return
        numbers = range(len(approach.groups))[max(approach.number - _HELD_EACH_SIDE, 0) :]
        keys = [(number, approach.direction) for number in numbers[: 2 * _HELD_EACH_SIDE + 1]]
        self._stored = {key: self._stored.get(key) or self._compose(*key) for key in keys}
        held = VirtualGroups(tuple(each for each in self._stored.values() if each.balises))
        if held != self._told:
            self._told = held
            self.emit(held)

    def _compose(self, number: int, direction: Direction) -> VirtualGroup:
        group, balises = self._approach.groups[number], []
        for index, place_m in enumerate(group.true_places()):
            content, fault = self._balises.pass_over(group, index, direction)
            if fault != "missing":
                user_bits = b"" if fault == "corrupt" else fill(content).to_bytes()
                balises.append(VirtualBalise(place_m, user_bits))
        ordered = tuple(balises[:: group.nominal.sign])
        return VirtualGroup(self._line.identity_of(group), group.linked, ordered)
