"""The territory as it lies before one train: its way, and what ends its authority."""

import math
from collections.abc import Collection
from typing import NamedTuple

from trackside.features import ModeArea
from trackside.layout.graph import sections_at
from trackside.layout.model import Section
from trackside.level_3 import MARGIN_M, Level3
from trackside.line import BaliseGroup, Line, LineSignal
from trackside.places import Direction
from trackside.rbc.holdings import Obstacle
from trackside.rbc.occupation import Occupation, Stabled
from trackside.rbc.reports import Reported, Whereabouts
from trackside.rbc.territory import Territory, Track
from trackside.routing import Routing
from trackside.ways import Way, between, extended, in_order, span

_BEYOND_GROUP_M = 100  # a train in SR has reported by then
_BEYOND_STOP_M = 2000  # how far an overlap is searched for obstacles


class Limits(NamedTuple):
    stop: LineSignal | None
    obstacle: Obstacle | None
    on_sight: ModeArea | None = None


class Course:
    """On a layout, the way follows from the LRBG and from the routes, never from the truth."""

    def __init__(self, train: str, territory: Territory) -> None:
        self.territory = territory
        self.occupation = Occupation(
            train, territory.holdings, needs_integrity=bool(territory.shared)
        )
        self.way = territory.plain_way
        self._train = train
        self._routing = territory.signals if isinstance(territory.signals, Routing) else None
        self._used_m = (0.0, 0.0)  # up the line, from the LRBG to the rear and the front end
        self._followed: tuple[Way, object] | None = None

    @property
    def line(self) -> Line:
        return self.territory.line

    def track(self, direction: Direction) -> Track:
        return self.territory.track(self.way, direction)

    def register(self, stabled: Stabled) -> None:
        if self._routing:
            self.way = self._routing.graph.standing(
                stabled.upper_m, stabled.length_m, stabled.track
            )
            self._used_m = stabled.upper_m - stabled.length_m, stabled.upper_m
            self._follow_points()
        self.occupation.register(stabled, self.way)

    def on_report(self, now: int, reported: Reported) -> None:
        if self._routing and (place := reported.place):
            self._place_on_layout(self._routing, place, reported.length_m)
            self._follow_points()
        self.occupation.on_report(now, reported, self.way)

    def authorise_sr(self) -> None:
        """A train that does not know its position reports at the next linked group."""
        if hold := self.occupation.hold:
            self._follow_points()
            view = self.track(hold.direction).view
            ahead = (view.place_of(g) for g in view.groups if g.linked and g.balises > 1)
            group_m = next((at_m for at_m in ahead if at_m > hold.front_m), view.end_m)
            self.occupation.claim(group_m + _BEYOND_GROUP_M)

    def shares_a_block(self, direction: Direction) -> bool:
        return self.territory.signals.shares_a_block(self._train, direction)

    def limits(
        self, place: Whereabouts, from_m: float, wanted_m: float, granted_to_m: float
    ) -> Limits | None:
        """None: it is not known which track the train is on."""
        signals, direction, train = self.territory.signals, place.direction, self._train
        if isinstance(signals, Routing):
            self._follow_points()
            if not self.way or span(self.way[:: direction.sign][-1], direction)[1] < from_m:
                return None
            stop = next(signals.stops(train, self.way, direction, from_m, granted_to_m))
            obstacle = self._obstacle(place, stop, wanted_m) if self.territory.shared else None
            return Limits(stop, obstacle, signals.on_sight(train, self.way, direction, from_m))
        first = signals.first_stop(train, direction, from_m, granted_to_m)
        obstacle = self._obstacle(place, first, wanted_m)
        if obstacle and obstacle.section.id not in self.territory.shared:
            first = signals.first_stop(train, direction, from_m, granted_to_m, obstacle.along_m)
        return Limits(first, obstacle)

    def stop_before(self, obstacle: Obstacle, direction: Direction) -> tuple[float, float]:
        """The EOA, a margin short of it or where its virtual block begins, and that margin."""
        settings, at_m = self.line.level_3 or Level3(), obstacle.along_m
        if obstacle.section.id not in self.territory.shared:
            return at_m - MARGIN_M, MARGIN_M
        if settings.blocks == "moving" or obstacle.is_oncoming:
            return at_m - settings.margin_m, settings.margin_m
        start_m, end_m = span(obstacle.section, direction)
        block_m = (end_m - start_m) / math.ceil((end_m - start_m) / settings.block_m - 1e-9)
        blocks = math.floor((at_m - start_m) / block_m + 1e-9)
        return min(start_m + blocks * block_m, at_m), settings.margin_m

    def signals_claimed(self) -> tuple[str, ...]:
        """Those of a layout that the train may believe it can pass."""
        hold = self.occupation.hold
        if self._routing is None or hold is None:
            return ()
        ends_m = self.occupation.passed_m, self.occupation.passable_m
        return tuple(each.id for each in self._routing.signals(hold.way, hold.direction, *ends_m))

    def sections_spanning(self, before: Collection[str], after: Collection[str]) -> tuple[str, ...]:
        """Both, with those of its way that lie between them."""
        assert self._routing
        known = self._routing.graph.sections
        found = {known[name] for name in (*before, *after)}
        low_m, high_m = min(s.from_m for s in found), max(s.to_m for s in found)
        return in_order(found.union(between(self.way, low_m, high_m)))

    def _obstacle(
        self, place: Whereabouts, stop: LineSignal | None, wanted_m: float
    ) -> Obstacle | None:
        if (hold := self.occupation.hold) is None:
            return None
        to_m = min(wanted_m, place.direction.sign * stop.at_m) if stop else wanted_m
        return self.territory.holdings.first_obstacle(hold, place.min_safe_m, to_m + _BEYOND_STOP_M)

    def _place_on_layout(self, routing: Routing, place: Whereabouts, length_m: float) -> None:
        sign, group = place.direction.sign, self.territory.groups[place.lrbg]
        places_m = [place.lrbg_m, place.min_safe_m, place.max_safe_m - length_m]
        if self.territory.shared and (hold := self.occupation.hold):
            places_m.append(hold.seen(place.direction, hold.front_m)[0])
        self._used_m = min(sign * m for m in places_m), max(sign * m for m in places_m)
        if not any(_holds(section, group) for section in self.way):
            found = sections_at(
                routing.graph.sections.values(), group.at_m, group.track, place.direction
            )
            self.way, self._followed = tuple(found) if len(found) == 1 else (), None

    def _follow_points(self) -> None:
        """What the train has run over or been given stays; the rest is as the points now lie."""
        if self._routing is None or not self.way:
            return
        ends_m, hold = list(self._used_m), self.occupation.hold
        if hold and math.isfinite(self.occupation.passable_m):
            ends_m.append(hold.direction.sign * self.occupation.passable_m)
        kept = between(self.way, min(ends_m), max(ends_m)) or self.way
        if self._followed != (kept, self._routing.lie):
            self._followed = kept, self._routing.lie
            if (way := extended(self._routing.graph, kept, self._routing.lie)) != self.way:
                self.way = way
                self.occupation.follow(way)


def _holds(section: Section, group: BaliseGroup) -> bool:
    return section.is_on(group.track) and section.from_m <= group.at_m <= section.to_m
