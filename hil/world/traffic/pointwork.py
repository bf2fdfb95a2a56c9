"""The points as they really lie: the ways that they give, and the hazards that they make."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from hil.world.traffic.body import Body
from hil.world.traffic.entries import Hazard
from trackside.interlocking.signals import InterlockingState
from trackside.layout.graph import Graph
from trackside.layout.model import Layout
from trackside.places import Direction
from trackside.ways import Way, extended

Found = tuple[str | None, Hazard, str]  # with the train, if there is one


class Pointwork:
    def __init__(self, layout: Layout) -> None:
        self.graph = Graph(layout)
        self._state = InterlockingState({}, {}, dict(self.graph.initial_lie), (), ())
        self._last_lie = dict(self.graph.initial_lie)  # moving points still lead where they did
        self._off_track: set[Body] = set()

    def way_from(self, sections: Way) -> Way:
        return extended(self.graph, sections, self._last_lie)

    def follow(self, state: InterlockingState, bodies: Collection[Body]) -> Iterator[Found]:
        before, self._state = self._state, state
        for name, position in state.points.items():
            self._last_lie[name] = position or self._last_lie[name]
            if before.points[name] in (None, position):
                continue
            toe = self.graph.points[name].toe
            for body in bodies:
                if any(section.id == toe for section in body.sections):
                    text = f"points {name} moved under {body.name}"
                    yield body.train, Hazard.POINTS_UNDER_TRAIN, text
            for route, held in before.locked.items():
                if toe in held and toe in state.locked.get(route, ()):
                    text = f"points {name} moved in the locked route {route}"
                    yield None, Hazard.POINTS_IN_LOCKED_ROUTE, text

    def has_another_lie(self, state: InterlockingState) -> bool:
        return state.points != self._state.points

    def entering(self, body: Body, sections: Way) -> Iterator[Found]:
        """It has moved from `body.sections` on to these."""
        for lower, upper in pairwise(sections):
            if lower in body.sections and upper in body.sections:
                continue
            joint = next(j for j in self.graph.joints(lower.id, Direction.UP) if j.to is upper)
            if joint.points and (lie := self._state.points[joint.points.id]) is not joint.position:
                how = "while they moved" if lie is None else f"which lay {lie}"
                text = f"{body.name} ran through points {joint.points.id}, {how}"
                yield body.train, Hazard.RUN_THROUGH, text

    def overrun(self, body: Body) -> Iterator[Found]:
        end = body.way[-1] if body.speed_mps > 0 else body.way[0]
        is_off = body.high_m > end.to_m if body.speed_mps > 0 else body.low_m < end.from_m
        if body.speed_mps and is_off and body not in self._off_track:
            self._off_track.add(body)
            yield body.train, Hazard.END_OF_TRACK, f"{body.name} ran past the end of {end.id}"
