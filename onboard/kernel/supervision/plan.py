"""What is supervised: the MRSP (3.13.7), the targets (3.13.8.2) and the release speed."""

import math
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from etcs.steps import Span, Steps
from onboard.kernel.position import Front
from onboard.kernel.supervision.release import Release, calculated_speed, supervised_release
from onboard.kernel.supervision.targets import Kind, Target, Track

CALCULATED = math.inf  # as a release speed: work it out on board


class End(NamedTuple):
    """Where the train must stop, or reach `speed` if that is above zero (an LOA)."""

    eoa: float | None
    svl: float | None
    release_speed: float = 0.0
    speed: float = 0.0


class Reference(NamedTuple):
    """What the trip location depends on (3.13.9.4.8.2)."""

    location: float
    accuracy: float
    antenna_offset: float  # only in level 1


class Plan:
    def __init__(
        self,
        track: Track,
        restrictions: Iterable[Span],
        end: End | None,
        front: Front,
        reference: Reference,
        track_for_decreases: Track | None = None,
    ) -> None:
        self.track = track
        self.model = track.model
        self.mrsp = Steps.lowest(restrictions, elsewhere=math.inf)
        self.end = end
        self._reference = reference
        self._trip_location = -math.inf
        self._release: Release | None = None
        self.decreases = [
            Target(track_for_decreases or track, Kind.SPEED, location, speed)
            for (_, before), (location, speed) in pairwise(self.mrsp)
            if speed < before and location > front.max_safe
        ]
        self.final: list[Target] = []
        if end and end.eoa is not None:
            kind = Kind.SPEED if end.speed else Kind.EOA
            self.final.append(Target(track, kind, end.eoa, end.speed))
        if end and end.svl is not None:
            self.final.append(Target(track, Kind.SVL, end.svl))
            self.final[-1].key = self.final[0].key  # the driver sees one target

    def targets(self, front: Front) -> list[Target]:
        while self.decreases and self.decreases[0].location <= front.max_safe:  # 3.13.8.2.3
            del self.decreases[0]
        return self.decreases + self.final

    @cached_property
    def perturbations(self) -> list[tuple[Target, float]]:
        """Where a train at the MRSP's speed gets the indication of a final target (3.13.11)."""
        return [(target, self._perturbation(target)) for target in self.final]

    def _perturbation(self, target: Target) -> float:
        for start, end, speed in self.mrsp.spans():
            if (
                speed > target.speed
                and (indication := target.planned_limits(speed).indication) <= end
            ):
                return max(indication, start)
        return target.location

    def release(self, front: Front) -> Release | None:
        if self.end is None or not self.end.release_speed:
            return None
        eoa, svl = self.final
        location, accuracy, antenna_offset = self._reference
        foreseen = 2 * accuracy + 10 + 0.1 * (eoa.location - location)
        trip = eoa.location + antenna_offset + max(foreseen, front.max_safe - front.min_safe)
        if trip > self._trip_location:
            self._trip_location = math.ceil(trip)
            speed, beyond = self.end.release_speed, [svl]
            if speed == CALCULATED:
                beyond += [each for each in self.decreases if trip < each.location <= svl.location]
                speed = calculated_speed(beyond, self._trip_location)
            self._release = supervised_release(speed, eoa, beyond, self.mrsp, trip)
        return self._release
