"""All vehicles on the line, as one component."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from etcs.component import CYCLE, LineComponent, Routed, Tick
from etcs.entries import NoteEntry, seconds
from etcs.signals import BlockOccupancy, DeskSwitches, Integrity
from etcs.units import NEVER, SECOND
from hil.world.driver.orders import DriverOrder
from hil.world.traffic.body import Body
from hil.world.traffic.entries import (
    Hazard,
    HazardEntry,
    Parting,
    Sighting,
    SpacingEntry,
    WagonsEntry,
    WayEntry,
)
from hil.world.traffic.pointwork import Found, Pointwork
from hil.world.traffic.survey import Survey
from hil.world.train import Train
from hil.world.vehicle import TrueMotion, heading
from trackside.interlocking.signals import InterlockingState, SectionOccupancy
from trackside.layout.model import Section
from trackside.line import Blocks, Line
from trackside.places import Direction
from trackside.ways import TrueWay, in_order, level_3_sections, names

_SURVEY = 2 * CYCLE
_SIGHT_M = 600
_SHORTEST_TRAIN_M = 5
_PLAIN = (Section("", -math.inf, math.inf),)


class Traffic(LineComponent):
    """Vehicles that collide pass through each other; the hazard is recorded."""

    def __init__(self, line: Line, trains: Sequence[Train]) -> None:
        super().__init__()
        self._blocks = Blocks(line)
        self._points = Pointwork(line.layout) if line.layout else None
        self._has_detection = line.level_3 is None or line.level_3.detection
        has_level_3 = bool(level_3_sections(line))
        self._monitored = [t.id for t in trains if t.integrity_monitor and has_level_3]
        self._trains = {train.id: [self._body(train)] for train in trains}  # then its wagons
        self._detected: dict[str, object] = {}
        self._clear_of_borders: dict[str, tuple[float, float]] = {}  # of a plain line's blocks
        self._sightings: dict[str, float | None] = dict.fromkeys(self._trains)
        self._colliding: set[frozenset[Body]] = set()
        self._told: dict[Body, tuple[float, float]] = {}
        self._has_begun = False
        self.due = 0
        self.handlers = {
            Tick: self._on_tick,
            TrueMotion: self._on_motion,
            DeskSwitches: self._on_switches,
            Parting: self._on_parting,
        }
        if self._points:
            self.handlers[InterlockingState] = self._on_interlocking

    @property
    def _bodies(self) -> list[Body]:
        return [body for bodies in self._trains.values() for body in bodies]

    def _body(self, train: Train) -> Body:
        body = Body(train.id, train.start_m, train.length_m, train.stabled.direction)
        body.way = body.sections = _PLAIN
        if self._points:
            body.sections = self._points.graph.standing(train.start_m, train.length_m, train.track)
            body.way = self._points.way_from(body.sections)
        return body

    def _begin(self, now: int) -> None:
        self._has_begun = True
        for name, (body,) in self._trains.items():
            if self._points:
                self.emit(Routed(name, TrueWay(names(body.way))))
            self._detect(now, name)
        for name in self._monitored:
            self.emit(Routed(name, DriverOrder(integrity=Integrity.CONFIRMED)))

    def _on_tick(self, now: int, _: Tick) -> None:
        if not self._has_begun:
            self._begin(now)
        bodies = self._bodies
        is_full_second = self.due % SECOND == 0
        self.due = (now // _SURVEY + 1) * _SURVEY if len(bodies) > 1 else NEVER
        survey = Survey(bodies)
        self._look_for_collisions(now, survey)
        for body, *wagons in self._trains.values():
            for number, part in enumerate(wagons[::-1] if is_full_second else (), 1):
                self._tell_where(now, part, number)
            body.leave_trail()
            ahead = survey.ahead_of(body)
            self._show_driver(body, ahead)
            if ahead and is_full_second:
                other, gap_m = ahead
                headway_s = other.headway_s(body)
                rounded = None if headway_s is None else round(headway_s, 2)
                self.emit(
                    SpacingEntry(seconds(now), body.train, other.name, round(gap_m, 1), rounded)
                )

    def _on_switches(self, now: int, train: str, switches: DeskSwitches) -> None:
        body = self._trains[train][0]
        if (sign := heading(switches)) and not body.speed_mps:
            body.head(Direction.UP if sign > 0 else Direction.DOWN)

    def _on_motion(self, now: int, train: str, motion: TrueMotion) -> None:
        bodies = self._trains[train]
        bodies[0].move(motion)
        if len(bodies) > 1:
            for ahead, wagons in pairwise(bodies):
                wagons.roll(motion.at_us, ahead)
        elif (clear := self._clear_of_borders.get(train)) and (
            clear[0] < bodies[0].high_m < clear[1]
        ):
            return
        self._detect(now, train)

    def _on_parting(self, now: int, train: str, parting: Parting) -> None:
        bodies = self._trains[train]
        if parting.length_m > bodies[0].length_m - _SHORTEST_TRAIN_M:
            text = f"nothing parts: the train is only {bodies[0].length_m:.0f} m long"
            self.emit(NoteEntry(seconds(now), train, "track", text))
            return
        bodies.insert(1, bodies[0].part(parting.length_m))
        self.due = min(self.due, (now // _SURVEY + 1) * _SURVEY)
        if train in self._monitored:
            self.emit(Routed(train, DriverOrder(integrity=Integrity.LOST)))

    def _on_interlocking(self, now: int, train: str, state: InterlockingState) -> None:
        assert self._points
        has_changed = self._points.has_another_lie(state)
        bodies = self._bodies if has_changed else []
        self._record(now, train, self._points.follow(state, bodies))
        for body in bodies:
            self._follow_points(body)

    def _detect(self, now: int, train: str) -> None:
        bodies = self._trains[train]
        if self._points is None:
            blocks = {b for body in bodies for b in self._blocks.under(body.high_m, body.length_m)}
            self._clear_of_borders[train] = self._blocks.same_between(
                bodies[0].high_m, bodies[0].length_m
            )
            if blocks != self._detected.get(train):
                self._detected[train] = blocks
                self.emit(Routed(train, BlockOccupancy(tuple(sorted(blocks)))))
            return
        for body in bodies:
            self._record(now, train, self._points.overrun(body))
            if (under := body.under()) != body.sections:
                self._record(now, train, self._points.entering(body, under))
                has_left = not set(body.sections) <= set(under)
                body.sections = under
                if has_left:
                    self._follow_points(body)
        sections = {section for body in bodies for section in body.sections}
        if sections != self._detected.get(train):
            self._detected[train] = sections
            ordered = in_order(sections)
            self.emit(WayEntry(seconds(now), train, ordered))
            if self._has_detection:
                self.emit(Routed(train, SectionOccupancy(ordered)))

    def _follow_points(self, body: Body) -> None:
        assert self._points
        before, body.way = body.way, self._points.way_from(body.sections)
        if body.way != before and body is self._trains[body.train][0]:
            self.emit(Routed(body.train, TrueWay(names(body.way))))

    def _look_for_collisions(self, now: int, survey: Survey) -> None:
        before, self._colliding = self._colliding, set()
        crossed_by = self._points.graph.crossed_by if self._points else lambda _: []
        for first, second, section in survey.collisions(crossed_by):
            pair = frozenset((first, second))
            if pair not in before and pair not in self._colliding:
                slower, faster = sorted((first, second), key=lambda each: abs(each.speed_mps))
                where = f"{faster.front_m:.0f} m" + f", in {section}" * bool(section)
                text = f"{faster.name} ran into {slower.name} at {where}"
                self._record(now, faster.train, [(None, Hazard.COLLISION, text)])
            self._colliding.add(pair)

    def _tell_where(self, now: int, wagons: Body, number: int) -> None:
        ends_m = round(wagons.low_m, 1), round(wagons.high_m, 1)
        if ends_m != self._told.get(wagons):
            self._told[wagons] = ends_m
            self.emit(WagonsEntry(seconds(now), wagons.train, number, *ends_m))

    def _show_driver(self, body: Body, ahead: tuple[Body, float] | None) -> None:
        """Two drivers who come towards each other each take half of the gap."""
        at_m = None
        if ahead and ahead[1] < _SIGHT_M:
            other, gap_m = ahead
            is_oncoming = other.speed_mps * body.direction.sign < 0
            at_m = round(body.front_m + body.direction.sign * gap_m / (1 + is_oncoming))
        if at_m != self._sightings[body.train]:
            self._sightings[body.train] = at_m
            self.emit(Routed(body.train, Sighting(at_m)))

    def _record(self, now: int, otherwise: str, found: Iterable[Found]) -> None:
        for train, hazard, text in found:
            self.emit(HazardEntry(seconds(now), train or otherwise, hazard, text))
