"""What is supervised: the MRSP (3.13.7), the targets (3.13.8.2) and the release speed."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from etcs.steps import Span, Steps
from etcs.units import from_kmh
from onboard.kernel.position import Front
from onboard.kernel.supervision.fixed_values import Ceiling
from onboard.kernel.supervision.release import Release, calculated_speed, supervised_release
from onboard.kernel.supervision.targets import Kind, Motion, Target, Track

CALCULATED = math.inf  # as a release speed: work it out on board
NATIONAL = -1.0  # as a release speed: the national value that applies at the time
_HEADROOM_MPS, _HEADROOM_MPS2 = 0.5, 0.1

Targets = list[tuple[Target, float]]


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
        track_by_decrease: Mapping[tuple[float, float], Track],
    ) -> None:
        """A decrease, by its location and speed, may have a track of its own (3.13.4.1.3)."""
        self.track = track
        self.model = track.model
        self.mrsp = Steps.lowest(restrictions, elsewhere=math.inf)
        self.end = end
        self._release_inputs: tuple[int, float] | None = None
        self._release: Release | None = None
        self._targets_by_end: dict[End, list[Target]] = {}
        self._perturbations: dict[Target, float] = {}
        self._ceilings = {speed: self.model.fixed.ceiling(speed) for speed in self.mrsp.values}
        self._fastest = Motion(-1.0)
        self._earliest: Targets = []
        self.decreases = [
            Target(track_by_decrease.get((location, speed), track), Kind.SPEED, location, speed)
            for (_, before), (location, speed) in pairwise(self.mrsp)
            if speed < before and location > front.max_safe
        ]
        self.final = self.targets_of(end) if end else []
        eoa = self.final[0].location if self.final else math.inf
        self._trip_from = eoa + reference.antenna_offset
        self._foreseen_doubt = 2 * reference.accuracy + 10 + 0.1 * (eoa - reference.location)

    def targets_of(self, end: End) -> list[Target]:
        """It need not be the end that is supervised."""
        if end not in self._targets_by_end:
            targets = self._targets_by_end[end] = []
            if end.eoa is not None:
                kind = Kind.SPEED if end.speed else Kind.EOA
                targets.append(Target(self.track, kind, end.eoa, end.speed))
            if end.svl is not None:
                targets.append(Target(self.track, Kind.SVL, end.svl))
                targets[-1].key = targets[0].key  # the driver sees one target
        return self._targets_by_end[end]

    def ceiling(self, front: Front) -> Ceiling:
        return self._ceilings[self.mrsp.lowest_between(front.min_safe, front.max_safe)]

    def targets(self, front: Front, motion: Motion, ceiling: Ceiling) -> Targets:
        """Each with a place before which none of its limits lies, and none is under the ceiling.

        It is the indication limit of a train that is faster in every respect.
        """
        decreases, fastest = self.decreases, self._fastest
        while decreases and decreases[0].location <= front.max_safe:  # 3.13.8.2.3
            del decreases[0], self._earliest[:1]
        if (
            motion.speed >= fastest.speed
            or ceiling.ebi >= fastest.speed
            or motion.compensation > fastest.compensation
            or motion.acceleration > fastest.acceleration
        ):
            self._fastest = fastest = Motion(
                max(motion.speed, ceiling.ebi) + _HEADROOM_MPS,
                max(motion.compensation + _HEADROOM_MPS, fastest.compensation),
                max(motion.acceleration + _HEADROOM_MPS2, fastest.acceleration),
            )
            targets = decreases + self.final
            self._earliest = [(each, each.limits(fastest).indication) for each in targets]
        return self._earliest

    def perturbation(self, target: Target, described_from: float) -> float:
        """Where a train at the MRSP's speed gets the indication of the target (3.13.11)."""
        if target not in self._perturbations:
            places = (
                max(indication, start)
                for start, end, speed in self.mrsp.spans()
                if end > described_from
                and (indication := target.planned_limits(speed).indication) <= end
            )
            self._perturbations[target] = next(places, -math.inf)  # with no description: passed
        return self._perturbations[target]

    def release(self, front: Front, compensation: float) -> Release | None:
        if self.end is None or not self.end.release_speed:
            return None
        doubt = front.max_safe - front.min_safe
        trip = self._trip_from + (doubt if doubt > self._foreseen_doubt else self._foreseen_doubt)
        # Rounded to the safe side, so that it is worked out again only now and then.
        inputs = math.ceil(trip), math.ceil(compensation * 10) / 10
        if inputs != self._release_inputs:
            self._release_inputs = inputs
            eoa, svl = self.final
            speed, beyond = self.end.release_speed, [svl]
            if speed == CALCULATED:
                beyond += [each for each in self.decreases if trip < each.location <= svl.location]
                speed = calculated_speed(beyond, *inputs)
            elif speed == NATIONAL:
                speed = from_kmh(self.model.national.v_nvrel)
            self._release = supervised_release(speed, eoa, beyond, self.mrsp, trip)
        return self._release
