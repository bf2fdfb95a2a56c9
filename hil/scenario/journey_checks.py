"""The checks of what a scenario does on its layout: its trains, events and expectations."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

from hil.scenario.binding import KeyPath
from hil.scenario.checks import Checks
from hil.scenario.model import Event, Expectation, named
from hil.world.train import Train
from trackside.interlocking.itinerary import NoWay, plan
from trackside.interlocking.table import ControlTable
from trackside.layout.graph import sections_at
from trackside.places import Direction
from trackside.ways import level_3_sections


class JourneyChecks(Checks):
    @cached_property
    def _table(self) -> ControlTable:
        return ControlTable(self._line)

    @cached_property
    def _shared(self) -> set[str]:
        return level_3_sections(self._line)

    def trains(self, trains: Collection[Train]) -> None:
        blocks = defaultdict[str, list[Train]](list)  # the trains on or before each section
        for index, train in enumerate(trains):
            path = ("trains", index)
            if self._line.layout is None:
                if train.track or train.itinerary:
                    self._fail(path, "track and itinerary need a layout, and this line has none")
            elif self._has_a_place(path, train):
                self._start(path, train, blocks)
                try:
                    plan(self._table, train.journey)
                except NoWay as error:
                    self._fail((*path, "itinerary", error.step), str(error))

    def _has_a_place(self, path: KeyPath, train: Train) -> bool:
        sections = self._table.graph.sections.values()
        under = sections_at(sections, train.start_m, train.track, Direction.UP)
        if len(under) > 1:
            tracks = " and ".join(section.track for section in under)
            self._fail(path, f"{train.id} needs a track: {tracks} pass its start_m")
        elif not under:
            self._fail(path, f"{train.id} starts on no section of {train.track or 'the layout'}")
        return len(under) == 1

    def _start(self, path: KeyPath, train: Train, blocks: dict[str, list[Train]]) -> None:
        """No route protects a train up to its first signal, so nothing else may reach that far."""
        table, direction = self._table, train.journey.direction
        under = table.graph.standing(train.start_m, train.length_m, train.track)
        if not under or under[0].from_m > max(train.start_m - train.length_m, 0):
            self._fail(path, f"{train.id} is longer than the track that the points give below it")
            return
        own = {section.id for section in under}
        ahead, signal = table.geometry.next_signal(under[:: direction.sign][-1].id, direction)
        if not signal and (joints := table.graph.joints(ahead[-1], direction)):
            assert joints[0].points
            self._fail(
                path, f"no signal stands between {train.id} and points {joints[0].points.id}"
            )
        for name in sorted(own.union(ahead)):
            for other in blocks[name]:
                if name not in self._shared or other.journey.direction is not direction:
                    self._fail(path, f"no signal separates {train.id} from {other.id}")
                elif -train.length_m < other.start_m - train.start_m < other.length_m:
                    self._fail(path, f"{train.id} overlaps {other.id}")
            blocks[name].append(train)
        for route in table.routes.values():
            if own.isdisjoint(route.path.clear) and not set(ahead).isdisjoint(route.path.sections):
                cause = f"route {route.id} could be set over the track before its first signal"
                self._fail(path, f"{train.id} must start in section {ahead[-1]}: {cause}")

    def event(self, path: KeyPath, event: Event) -> None:
        if event.route and len(named(event.route, ("set", "cancel"))) > 1:
            self._fail((*path, "route"), "give either set or cancel")
        if event.route:
            self._name(path, "route", event.route.set or event.route.cancel)
        if event.points and not (event.points.move or event.points.fault):
            self._fail((*path, "points"), "a points action needs move or fault")
        for key, action in named(event, ("points", "section")).items():
            self._name(path, key, action.id)

    def expectation(self, path: KeyPath, expected: Expectation) -> None:
        for key, subject in named(expected, ("route", "points", "signal")).items():
            self._name(path, key, subject.id)

    def _name(self, path: KeyPath, key: str, name: str | None) -> None:
        if self._line.layout is None:
            self._fail((*path, key), f"{key} needs a layout, and this line has none")
            return
        known: dict[str, Collection[str]] = {
            "route": self._table.routes,
            "points": self._table.graph.points,
            "section": self._table.graph.sections,
            "signal": [signal.id for signal in self._line.signals],
        }
        self._known((*path, key), "set of points" if key == "points" else key, name, known[key])
