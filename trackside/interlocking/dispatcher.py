"""Automatic route setting: which route each train's itinerary asks for now."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from etcs.units import NEVER, microseconds
from trackside.interlocking.deadlock import Course, Lookahead
from trackside.interlocking.itinerary import Journey, Leg, plan
from trackside.interlocking.table import ControlTable, Route
from trackside.layout.graph import far_end_m

_STOPPING_DISTANCES_AHEAD = 2


@dataclass
class _Runner:
    name: str
    legs: list[Leg]
    sections: Sequence[str]
    entered: int = 0  # the number of legs that it has run into


class Dispatcher:
    def __init__(self, table: ControlTable, journeys: Mapping[str, Journey]) -> None:
        self._table = table
        self._runners: dict[str, _Runner] = {}
        # The trains on each section, the foremost first.
        self.occupants: dict[str, list[str]] = {name: [] for name in table.graph.sections}
        courses = []
        for name, journey in journeys.items():
            under = table.graph.standing(journey.upper_m, journey.length_m, journey.track)
            runner = self._runners[name] = _Runner(
                name, plan(table, journey), [s.id for s in under]
            )
            courses.append(self._course(runner, journey.length_m))
        for name in sorted(
            journeys, key=lambda n: -journeys[n].direction.sign * journeys[n].upper_m
        ):
            for section in self._runners[name].sections:
                self.occupants[section].append(name)
        self._lookahead = Lookahead(courses)
        times = {leg.not_before_s for runner in self._runners.values() for leg in runner.legs}
        self._departures = sorted(map(microseconds, times))

    def _course(self, runner: _Runner, length_m: float) -> Course:
        stands = [frozenset(runner.sections)]
        behind: list[str] = []
        for leg in runner.legs:
            path = leg.route.path
            behind += filter(None, (*leg.run_up, *path.sections, path.platform))
            covered, left_m = set(), length_m
            for name in reversed(behind):
                if left_m > 0:
                    covered.add(name)
                    left_m -= self._table.graph.sections[name].length_m
            stands.append(frozenset(covered))
        return Course([frozenset(leg.run_up + leg.route.clear) for leg in runner.legs], stands)

    def next_departure(self, now: int) -> int:
        return next((time for time in self._departures if time > now), NEVER)

    def sections_of(self, train: str) -> Sequence[str]:
        return self._runners[train].sections

    def follow(self, train: str, sections: Sequence[str]) -> None:
        runner, sections = self._runners[train], tuple(dict.fromkeys(sections))
        reached = [name for name in sections if name not in runner.sections]
        for name in runner.sections:
            if name not in sections:
                self.occupants[name].remove(train)
        for name in reached:
            self.occupants[name].append(train)
        for leg in runner.legs[runner.entered :]:
            is_arriving = leg.is_turning and leg.route.path.berth not in runner.sections
            if is_arriving or leg.route.path.sections[0] not in reached:
                break
            runner.entered += 1
        runner.sections = sections

    def wanted(self, now: int, is_set: Callable[[Route], bool]) -> Iterator[tuple[str, Route]]:
        """Each train with the route that it is next in line for, and near enough to."""
        for runner in self._runners.values():
            given = self._given(runner, is_set)
            if given < len(runner.legs) and self._is_due(runner, given, now):
                yield runner.name, runner.legs[given].route

    def would_deadlock(self, train: str, is_set: Callable[[Route], bool]) -> bool:
        progress = tuple(self._given(runner, is_set) for runner in self._runners.values())
        return self._lookahead.spoils(progress, list(self._runners).index(train))

    def _given(self, runner: _Runner, is_set: Callable[[Route], bool]) -> int:
        given = runner.entered
        while given < len(runner.legs) and is_set(runner.legs[given].route):
            if not self._is_next_in_line(runner, given):
                break
            given += 1
        return given

    def _is_next_in_line(self, runner: _Runner, number: int) -> bool:
        before = runner.legs[number - 1].route.path.sections if number else ()
        for name in reversed(before + runner.legs[number].run_up):
            if occupants := self.occupants[name]:
                return occupants[0] == runner.name
        return True

    def _is_due(self, runner: _Runner, number: int, now: int) -> bool:
        leg = runner.legs[number]
        if now < microseconds(leg.not_before_s) or not self._is_next_in_line(runner, number):
            return False
        if leg.is_turning:
            return number == runner.entered and leg.run_up[0] in runner.sections
        entry, sections = leg.route.path.entry, self._table.graph.sections
        ends_m: Iterator[float] = (
            far_end_m(sections[name], entry.direction) for name in runner.sections
        )
        distance_m: float = min((abs(entry.at_m - end_m) for end_m in ends_m), default=0.0)
        return distance_m <= _STOPPING_DISTANCES_AHEAD * self._table.geometry.stopping_m
