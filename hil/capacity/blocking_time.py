"""The headway of two trains at a steady speed on level track, by calculation alone."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from etcs.units import from_kmh
from hil.world.train import Train
from onboard.kernel.supervision.model import BrakingModel
from onboard.kernel.supervision.targets import Kind, Motion, Target, Track
from trackside.line import Line

_FAR_M = 100_000.0
_UNDER_PERMITTED_KMH = 2  # as the built-in driver runs
_LATENCY_S = 0.5  # two radio messages, and the cycles on board


class BlockingTime(NamedTuple):
    """The follower must be `approach_m` short of a block when the leader's rear end clears it."""

    speed_mps: float
    approach_m: float  # from the indication to the EOA
    block_m: float  # in moving block, the margin
    train_m: float
    doubt_m: float  # at worst: that of the leader's rear end, and of the follower's front end
    traction_m: float  # at worst: how much earlier the indication comes while it gathers speed
    wait_s: float  # at worst: for the next position report, and for the radio

    @property
    def least_s(self) -> float:
        return (self.approach_m + self.block_m + self.train_m) / self.speed_mps

    @property
    def most_s(self) -> float:
        return self.least_s + (self.doubt_m + self.traction_m) / self.speed_mps + self.wait_s


def blocking_time(line: Line, leader: Train, follower: Train) -> BlockingTime:
    """At the highest speed that both can run, with the longest block and gap between groups."""
    kmh = min(max(step.kmh for step in line.speeds), leader.max_kmh, follower.max_kmh)
    speed = from_kmh(max(kmh - _UNDER_PERMITTED_KMH, 1))
    direction, settings = follower.stabled.direction, line.level_3
    if settings is None:
        signals = [each for each in line.signals if each.direction is direction]
        block_m = _longest(each.at_m for each in signals) or line.length_m
        beyond_m = min((each.danger_point_m for each in signals), default=0)
        rear_doubt_m = wait_s = 0.0
    else:
        beyond_m = block_m = settings.margin_m
        if settings.blocks == "virtual":
            ends_m = sorted({0, line.length_m, *(each.at_m for each in line.signals)})
            parts = ((b - a) / math.ceil((b - a) / settings.block_m) for a, b in pairwise(ends_m))
            block_m = max(parts)
        rear_doubt_m, wait_s = _doubt_m(line, leader), line.rbc.position_report_s
    to_eoa_m, to_svl_m = _indications_m(line, follower, speed, 0)
    _, under_traction_m = _indications_m(line, follower, speed, follower.acceleration_mps2 / 2)
    approach_m = max(to_eoa_m, to_svl_m - beyond_m)
    front_doubt_m = max(to_svl_m - beyond_m + _doubt_m(line, follower) - approach_m, 0)
    doubt_m = rear_doubt_m + front_doubt_m
    return BlockingTime(
        speed,
        approach_m,
        block_m,
        leader.length_m,
        doubt_m,
        under_traction_m - to_svl_m,
        wait_s + _LATENCY_S,
    )


def _longest(places_m: Iterable[float]) -> float:
    return max((b - a for a, b in pairwise(sorted(places_m))), default=0)


def _doubt_m(line: Line, train: Train) -> float:
    """Just before a balise group."""
    groups = [group for group in line.balise_groups if group.linked]
    accuracy_m = max((group.location_accuracy_m for group in groups), default=0)
    return accuracy_m + _longest(g.at_m for g in groups) * train.odometry.claimed_percent / 100


def _indications_m(
    line: Line, train: Train, speed: float, acceleration: float
) -> tuple[float, float]:
    """How far before an EOA, and before an SvL, the driver is told to brake (3.13.9.3.6)."""
    model = BrakingModel(train, line.national_values)
    track = Track(model, [(-math.inf, math.inf, 0.0)])
    motion = Motion(speed, model.planned_compensation(speed), acceleration)
    eoa, svl = (Target(track, kind, _FAR_M).limits(motion) for kind in (Kind.EOA, Kind.SVL))
    return _FAR_M - eoa.indication, _FAR_M - svl.indication
