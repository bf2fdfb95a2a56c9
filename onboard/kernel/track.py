"""What the kernel has stored about the track, apart from linking and the authority."""

import math
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import NamedTuple

from onboard.kernel.profile import Element, Profile

KEPT_BEHIND_M = 300


class ConditionKind(StrEnum):
    """The first eleven are in the order of M_TRACKCOND."""

    NON_STOPPING = "non_stopping_area"
    TUNNEL_STOPPING = "tunnel_stopping_area"
    SOUND_HORN = "sound_horn"
    LOWER_PANTOGRAPH = "lower_pantograph"
    RADIO_HOLE = "radio_hole"
    AIR_TIGHTNESS = "air_tightness"
    NO_REGENERATIVE_BRAKE = "no_regenerative_brake"
    NO_EDDY_CURRENT_SERVICE_BRAKE = "no_eddy_current_service_brake"
    NO_MAGNETIC_SHOE_BRAKE = "no_magnetic_shoe_brake"
    NEUTRAL_SECTION = "neutral_section"
    NO_EDDY_CURRENT_EMERGENCY_BRAKE = "no_eddy_current_emergency_brake"
    TRACTION_CHANGE = "traction_change"
    CURRENT_CHANGE = "current_change"
    PLATFORM = "platform"


class Phase(IntEnum):
    AHEAD = 0
    ANNOUNCED = 1
    ACTIVE = 2
    OVER = 3


@dataclass
class TrackCondition:
    kind: ConditionKind
    start: float
    end: float
    value: int | None = None
    phase: Phase = Phase.AHEAD  # never taken back (A.3.5.1)
    cleared_at: int | None = None  # by the min safe rear end


@dataclass
class Restriction:
    """A temporary speed restriction.

    From an unlinked group, it has a confidence interval of its own (3.6.4.7). Both intervals grow
    alike, so `doubt_removed` (at its start, at its end) turns the LRBG's into that one.
    """

    identity: int
    element: Element
    doubt_removed: tuple[float, float] | None = None


@dataclass
class LevelCrossing:
    """One that is not protected."""

    start: float
    end: float
    speed: float
    stopping_length: float | None
    limited_from: float | None = None  # set once its speed is supervised in place of a stop
    is_shown: bool = False


class BrakingDistance(NamedTuple):
    """A stretch on which the train must be able to stop within `distance` (3.11.11)."""

    start: float
    end: float
    distance: float
    permille: int
    by_service_brake: bool


@dataclass
class Reversing:
    start: float
    end: float
    reference: float
    distance: float | None = None  # None until the supervision information has come
    speed: float = 0.0
    furthest: float = -math.inf  # that the front end has come: no limit is passed twice (A.3.5.1)


@dataclass
class TrackData:
    speeds: Profile = field(default_factory=Profile)
    gradients: Profile = field(default_factory=Profile)
    axle_load_speeds: Profile = field(default_factory=Profile)
    slippery: Profile = field(default_factory=Profile)
    signalled_speeds: Profile = field(default_factory=Profile)  # V_MAIN
    braking_distances: list[BrakingDistance] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    default_gradient: int | None = None
    rejects_revocable_from_balises: bool = False
    unsuitable_from: dict[str, float] = field(default_factory=dict)
    crossings: dict[int, LevelCrossing] = field(default_factory=dict)
    conditions: list[TrackCondition] = field(default_factory=list)
    reversing: Reversing | None = None

    def drop_behind(self, min_safe_rear: float) -> None:
        """A.3.6.2.1."""
        location = min_safe_rear - KEPT_BEHIND_M
        for profile in (self.speeds, self.gradients, self.axle_load_speeds, self.slippery):
            profile.drop_behind(location)
        self.restrictions = [each for each in self.restrictions if each.element.end >= location]
        self.braking_distances = [each for each in self.braking_distances if each.end >= location]

    def cut_description(self, location: float) -> None:
        """What goes together with the authority (A.3.4.1.3, 4.10)."""
        for profile in (self.speeds, self.gradients, self.axle_load_speeds, self.signalled_speeds):
            profile.cut(location)
        self.cut_braking_distances(location)
        self.unsuitable_from = {k: at for k, at in self.unsuitable_from.items() if at <= location}

    def cut_braking_distances(self, location: float) -> None:
        self.braking_distances = [
            each._replace(end=min(each.end, location))
            for each in self.braking_distances
            if each.start < location
        ]

    def cut_conditions(self, location: float, kinds: frozenset[ConditionKind]) -> None:
        self.conditions = [c for c in self.conditions if c.kind not in kinds or c.start < location]
        for condition in self.conditions:
            if condition.kind in kinds:
                condition.end = min(condition.end, location)
