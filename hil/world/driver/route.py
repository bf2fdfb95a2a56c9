"""What the driver knows of the route, and sees of its signals."""

import math
from collections.abc import Callable

from etcs.component import Signal
from etcs.units import from_kmh
from hil.world.traffic.entries import Sighting
from hil.world.train import Train
from trackside.line import Line, LineSignal
from trackside.signalling import WayAhead
from trackside.ways import TrueWay, line_on

_AT_SIGNAL_M = 10.0  # how far beyond a signal its balise group may lie
_SHORT_OF_VEHICLE_M = 10.0
_EOA_DOUBT_M = 100.0  # how far short of its signal the DMI may show an EOA


class Route:
    """`heading` is 1 up the line and -1 down it. `front_m` is the end that leads."""

    def __init__(self, train: Train, line: Line) -> None:
        self.has_routes = line.layout is not None
        self._at_stop = frozenset[str]()
        self._train = train
        self._whole_line = line
        self._ends_m = 0.0, line.length_m
        self._vehicle_m: float | None = None
        self._learn(line)
        self.handlers: dict[type[Signal], Callable[..., None]] = {
            WayAhead: self._on_way_ahead,
            TrueWay: self._on_way,
            Sighting: self._on_sighting,
        }

    def _on_way_ahead(self, now: int, way: WayAhead) -> None:
        self._at_stop = frozenset(way.stops)

    def _on_way(self, now: int, way: TrueWay) -> None:
        assert self._whole_line.layout
        own = [each for each in self._whole_line.layout.sections if each.id in way.sections]
        self._ends_m = min(each.from_m for each in own), max(each.to_m for each in own)
        self._learn(line_on(self._whole_line, way.sections))

    def _on_sighting(self, now: int, sighting: Sighting) -> None:
        self._vehicle_m = sighting.at_m

    def _learn(self, line: Line) -> None:
        self._line = line
        (_, first_end, first), *others = line.speed_steps().spans()
        self._speeds = [(-math.inf, first_end, first), *others]

    def speed(self, front_m: float, heading: int, reaction_m: float, braking: float) -> float:
        """The line speed under the whole train, and slow enough for each lower one ahead."""
        lowest = from_kmh(self._train.max_kmh)
        for start_m, end_m, kmh in self._speeds:
            near_m, far_m = sorted((heading * (start_m - front_m), heading * (end_m - front_m)))
            if far_m > -self._train.length_m:
                room_m = max(near_m - reaction_m, 0)
                lowest = min(lowest, math.sqrt(from_kmh(kmh) ** 2 + 2 * braking * room_m))
        return lowest

    def to_end_m(self, front_m: float, heading: int) -> float:
        return heading * (self._ends_m[heading > 0] - front_m)

    def to_vehicle_m(self, front_m: float, heading: int) -> float:
        """To where a driver who runs on sight stops behind it."""
        if self._vehicle_m is None:
            return math.inf
        return heading * (self._vehicle_m - front_m) - _SHORT_OF_VEHICLE_M

    def next_signal(self, front_m: float, heading: int) -> LineSignal | None:
        return min(self._ahead(front_m, heading), key=lambda s: heading * s.at_m, default=None)

    def to_stop_signal_m(self, front_m: float, heading: int, passed: LineSignal | None) -> float:
        """`passed` is one that the driver is allowed to pass."""
        stops = (s for s in self._ahead(front_m, heading) if s.id in self._at_stop and s != passed)
        return min((heading * (signal.at_m - front_m) for signal in stops), default=math.inf)

    def can_fetch_authority(self, cab_a_m: float, eoa_m: float, heading: int) -> bool:
        """Whether the signal at the EOA is clear, and its balise group is still to be read."""
        antenna_m = cab_a_m - self._train.antenna_m
        signals = self._ahead(antenna_m - heading * _AT_SIGNAL_M, heading)
        signal = min(signals, key=lambda each: abs(each.at_m - eoa_m), default=None)
        if signal is None or signal.id in self._at_stop:
            return False
        if heading * (signal.at_m - eoa_m) > _EOA_DOUBT_M:
            return False
        return any(
            max(heading * (place_m - antenna_m) for place_m in group.true_places()) > -1
            and heading * (group.at_m - signal.at_m) <= _AT_SIGNAL_M
            for group in self._line.balise_groups
        )

    def _ahead(self, place_m: float, heading: int) -> list[LineSignal]:
        facing = (signal for signal in self._line.signals if signal.direction.sign == heading)
        return [signal for signal in facing if heading * (signal.at_m - place_m) >= 0]
