"""How far trains may go on a layout: over the routes that the interlocking has locked."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain, pairwise

from trackside.features import ModeArea
from trackside.interlocking.signals import InterlockingState
from trackside.interlocking.table import ControlTable
from trackside.layout.graph import Lie, far_end_m
from trackside.layout.model import Section
from trackside.layout.paths import Path
from trackside.line import Aspect, Line, LineSignal
from trackside.places import Direction
from trackside.watchers import Watchers
from trackside.ways import Way, onward

END_OF_ROUTE = "end of route"


def _on_sight(*ends_m: float) -> ModeArea:
    return ModeArea(from_m=min(ends_m), to_m=max(ends_m), mode="OS", svl_at_start=True)


class Routing:
    """It trusts the routes, so a fault in the control table shows when the trains run.

    In the `shared` sections, something else keeps trains apart.
    """

    def __init__(self, line: Line, watchers: Watchers, shared: Collection[str] = ()) -> None:
        table = ControlTable(line)
        self.graph = table.graph
        self.lie: Lie = self.graph.initial_lie  # as detected, or as a locked route has them
        self._watchers = watchers
        self._signals = table.geometry.signals
        self._paths = {name: route.path for name, route in table.routes.items()}
        self._shared = shared
        self._followable = {
            route.path.entry.id: route.clear
            for route in table.routes.values()
            if route.automatic
            and not route.conflicts
            and all(self._is_plain(each) and each in shared for each in route.path.sections)
        }
        self._held = {signal.id for signal in line.signals if signal.aspect is Aspect.STOP}
        self._state = InterlockingState({}, {}, dict(self.lie), (), ())
        self._steps: set[tuple[str, str]] = set()  # from one section to the next, under lock
        self._locked: set[tuple[str, Direction]] = set()
        self._unsafe: set[str] = set()  # sections whose points are not detected
        self._detected: set[str] = set()
        self._occupied: dict[str, tuple[str, ...]] = {}
        self._occupants = defaultdict[str, list[str]](list)  # in order up the line
        self._call_ons: list[Path] = []  # those that are locked

    def follow(self, state: InterlockingState) -> set[str]:
        """Returns the sections whose train detection has changed."""
        before, self._state = self._state, state
        paths, points = self._paths, self.graph.points
        steps = {
            step
            for name, held in state.locked.items()
            for step in pairwise((paths[name].berth, *paths[name].sections))
            if step[1] in held
        }
        self._call_ons = [paths[name] for name in state.locked if paths[name].platform]
        steps.update((path.sections[-1], path.last_section) for path in self._call_ons)
        locked = {(s, paths[name].direction) for name, held in state.locked.items() for s in held}
        unsafe = {points[name].toe for name in state.undetected}
        detected = self._detected.symmetric_difference(state.occupied)
        self._watchers.changed(
            chain(
                (("signal", name) for name in before.proceed.keys() ^ state.proceed.keys()),
                (step[1] for step in steps ^ self._steps),
                unsafe ^ self._unsafe,
                detected,
            )
        )
        self._steps, self._locked, self._unsafe = steps, locked, unsafe
        self._detected ^= detected
        lie = {n: None if n in state.undetected else at for n, at in state.points.items()}
        for name, held in state.locked.items():
            for each in paths[name].points:
                if points[each.points].toe in held:
                    lie[each.points] = each.position
        if lie != self.lie:
            self.lie = lie
        return detected

    def set_aspect(self, signal: str, aspect: Aspect) -> None:
        (self._held.add if aspect is Aspect.STOP else self._held.discard)(signal)
        self._watchers.changed([("signal", signal)])

    def occupy(self, train: str, sections: tuple[str, ...]) -> None:
        before, known = self.sections_of(train), self.graph.sections
        for name in set(before).symmetric_difference(sections):
            occupants = self._occupants[name]
            if name in before:
                occupants.remove(train)
            else:
                is_from_below = any(known[each].from_m < known[name].from_m for each in before)
                occupants.insert(0 if is_from_below else len(occupants), train)
            for other in occupants:
                self._watchers.wake(other)
        self._occupied[train] = sections
        self._watchers.wake(train)

    def sections_of(self, train: str) -> tuple[str, ...]:
        return self._occupied.get(train, ())

    def is_occupied(self, section: str) -> bool:
        return section in self._detected

    def shares_a_block(self, train: str, direction: Direction) -> bool:
        """Another train is in the section of its front end."""
        own = self.sections_of(train)[:: direction.sign]
        return bool(own) and own[-1] not in self._shared and len(self._occupants[own[-1]]) > 1

    def on_sight(
        self, train: str, way: Way, direction: Direction, from_m: float
    ) -> ModeArea | None:
        """The call-on route that it is in, or its section if a train is ahead, or the next."""
        own, known = self.sections_of(train)[:: direction.sign], self.graph.sections
        ahead = []
        for path in self._call_ons:
            is_on_way = all(known[name] in way for name in (*path.sections, path.last_section))
            if path.direction is not direction or not is_on_way:
                continue
            ends_m = path.entry.at_m, far_end_m(known[path.last_section], direction)
            if not set(own).isdisjoint(path.sections):
                return _on_sight(*ends_m)
            if from_m <= direction.sign * path.entry.at_m and path.platform not in own:
                ahead.append(ends_m)
        if own and self._is_behind_another(train, own[-1], direction):
            return _on_sight(known[own[-1]].from_m, known[own[-1]].to_m)
        return _on_sight(*min(ahead, key=lambda ends: direction.sign * ends[0])) if ahead else None

    def _is_behind_another(self, train: str, section: str, direction: Direction) -> bool:
        """In the section, or when it is called on into it."""
        if section in self._shared:
            return False
        if train in (occupants := self._occupants[section]):
            return occupants[:: direction.sign][-1] != train
        return section in self._detected and any(p.platform == section for p in self._call_ons)

    def signals(
        self, way: Way, direction: Direction, from_m: float, to_m: float
    ) -> Iterator[LineSignal]:
        """Those that govern a move from one place to another, both counted along the direction."""
        for section in onward(way, direction, from_m):
            if direction.sign * far_end_m(section, direction) >= to_m:
                return
            if signal := self._signals.get((section.id, direction)):
                yield signal

    def stops(
        self, train: str, way: Way, direction: Direction, beyond_m: float, granted_to_m: float
    ) -> Iterator[LineSignal]:
        """In running order. A signal that the train has passed under authority is behind it."""
        own, watch = self.sections_of(train), self._watchers.watch
        sections = onward(way, direction, beyond_m - 1e-6)
        section = next(sections, None) or way[:: direction.sign][-1]
        for after in chain(sections, [None]):
            end_m = far_end_m(section, direction)
            signal = self._signals.get((section.id, direction))
            if signal:
                watch(train, ("signal", signal.id))
            if after is None:
                watch(train, *(joint.to.id for joint in self.graph.joints(section.id, direction)))
                yield signal or LineSignal(END_OF_ROUTE, end_m)
                return
            watch(train, section.id, after.id)
            if after.id in own:
                is_passed = signal is None or direction.sign * end_m < granted_to_m
                may_go = is_passed or bool(signal and self._is_open(train, signal))
            elif signal:
                may_go = self._is_open(train, signal) and self._may_enter(section, after, direction)
            else:
                may_go = self._may_enter(section, after, direction)
            if not may_go or self._is_behind_another(train, section.id, direction):
                yield signal or LineSignal(END_OF_ROUTE, end_m)
            section = after

    def _is_open(self, train: str, signal: LineSignal) -> bool:
        """In shared sections, a plain automatic route is not closed by the train that is in it."""
        if signal.id in self._state.proceed:
            return True
        sections = self._followable.get(signal.id, ())
        self._watchers.watch(train, *sections)
        return signal.id not in self._held and not self._detected.isdisjoint(sections)

    def _may_enter(self, section: Section, after: Section, direction: Direction) -> bool:
        """Outside a route, as after a start of mission, only free plain track."""
        joint = next(j for j in self.graph.joints(section.id, direction) if j.to is after)
        if after.id in self._unsafe or (joint.points and joint.points.toe in self._unsafe):
            return False
        if (section.id, after.id) in self._steps:
            return True
        is_free = after.id in self._shared or after.id not in self._detected
        is_opposed = (after.id, direction.opposite) in self._locked
        return is_free and not is_opposed and not joint.points and self._is_plain(after.id)

    def _is_plain(self, section: str) -> bool:
        joints = (j for direction in Direction for j in self.graph.joints(section, direction))
        has_points = any(joint.points and joint.points.toe == section for joint in joints)
        return not has_points and not self.graph.crossed_by(section)
