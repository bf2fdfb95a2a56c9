"""The LEUs: the groups and infill devices as one train finds them."""

import math
from collections.abc import Callable

from etcs.component import Signal
from etcs.language.content import Packet, Telegram
from trackside.balises.messages import DEFAULT_INFORMATION, FirstStop, Fits, GroupMessage
from trackside.description.authority import Description
from trackside.infill.sites import Site, is_at, sites_of
from trackside.line import BaliseGroup, Line
from trackside.places import Country, Direction, Identity, Name
from trackside.signalling import Signalling, WayAhead
from trackside.ways import TrueWay, line_on


class LeuFault(Signal, frozen=True, omit_defaults=True):
    """The LEU of a signal, with all that it feeds, or that of one group."""

    signal: Name | None = None
    group: Identity | None = None
    country: Country | None = None
    failed: bool = True


class SwitchedGroups:
    """Its owner takes over `handlers`."""

    def __init__(self, line: Line) -> None:
        self._line = self.way = line  # on a layout, the second becomes the train's way
        self._signalling = Signalling(line)
        self._tracks: dict[Direction, Description] = {}
        self._passage: tuple[BaliseGroup, Direction] | None = None
        self._telegrams: list[Telegram] = []
        self._failed: set[str | int] = set()  # names of signals, and identities of groups
        self.handlers: dict[type[Signal], Callable[..., None]] = {
            WayAhead: lambda now, way: self.follow(way),
            TrueWay: self._on_way,
            LeuFault: self._on_fault,
        }

    def follow(self, way: WayAhead) -> None:
        self._signalling.follow(way)

    def track(self, direction: Direction) -> Description:
        if direction not in self._tracks:
            self._tracks[direction] = Description(self.way, direction)
        return self._tracks[direction]

    def end_passage(self) -> None:
        self._passage = None

    def pass_over(self, group: BaliseGroup, index: int, direction: Direction) -> Telegram:
        """A group keeps its message from the first balise of a passage to the last."""
        if self._passage != (group, direction):
            self._passage = group, direction
            message = GroupMessage(self.track(direction), group)
            self._telegrams = (
                message.default_telegrams()
                if self._has_failed(group)
                else message.telegrams(self._first_stop(direction))
            )
        return self._telegrams[index]

    def infill(self, site: Site, fits: Fits = lambda _: True) -> list[Packet]:
        """For a loop or a radio infill unit."""
        if site.signal.id in self._failed:
            return [DEFAULT_INFORMATION]
        if site.main not in self.way.balise_groups:
            return []
        direction = site.view.direction
        main = GroupMessage(self.track(direction), site.main)
        return main.as_infill(self._first_stop(direction), fits)

    def shows_stop(self, site: Site) -> bool:
        stop = self._first_stop(site.view.direction)(site.view.along(site.signal.at_m))
        return stop == site.signal

    def _first_stop(self, direction: Direction) -> FirstStop:
        return lambda from_m: self._signalling.first_stop("passing", direction, from_m, -math.inf)

    def _on_way(self, now: int, way: TrueWay) -> None:
        self.way = line_on(self._line, way.sections)
        self._signalling, self._tracks = Signalling(self.way), {}

    def _on_fault(self, now: int, fault: LeuFault) -> None:
        groups = [] if fault.group is None else self._line.groups_named(fault.group, fault.country)
        named = {fault.signal} if fault.signal else set(map(self._line.identity_of, groups))
        self._failed = self._failed | named if fault.failed else self._failed - named

    def _has_failed(self, group: BaliseGroup) -> bool:
        if not self._failed:
            return False
        for signal in (each for each in self.way.signals if each.id in self._failed):
            view = self.track(signal.direction).view
            sites = (site for site in sites_of(view) if site.signal == signal)
            if is_at(view, group, signal) or any(site.is_repeated_by(group) for site in sites):
                return True
        return self._line.identity_of(group) in self._failed
