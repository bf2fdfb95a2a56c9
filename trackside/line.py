"""A plain line, as its engineering data. Places are metres from its start."""

from bisect import bisect_right
from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta, Struct

from etcs.national_values import DEFAULT_VALUES, Kmh, NationalValues
from etcs.steps import Steps
from etcs.terms import Level, Reaction, etcs_identity

Place = Annotated[float, Meta(ge=-1e7, le=1e7)]
Length = Annotated[float, Meta(ge=0, le=30_000)]
Name = Annotated[str, Meta(min_length=1, max_length=64)]


class SpeedStep(Struct, frozen=True):
    from_m: Place
    kmh: Kmh


class GradientStep(Struct, frozen=True):
    from_m: Place
    permille: Annotated[float, Meta(ge=-254, le=254)]


class BaliseGroup(Struct, frozen=True):
    id: Annotated[int, Meta(ge=0, le=16382)]
    at_m: Place
    balises: Annotated[int, Meta(ge=1, le=8)] = 2
    spacing_m: Annotated[float, Meta(ge=0.5, le=12)] = 3
    linked: bool = True
    location_accuracy_m: Annotated[float, Meta(ge=0, le=63)] = 5
    link_reaction: Reaction = Reaction.SERVICE_BRAKE
    misplaced_m: Place = 0  # how far from `at_m` it really lies
    virtual: bool = False

    def true_places(self) -> list[float]:
        return [self.at_m + self.misplaced_m + i * self.spacing_m for i in range(self.balises)]


class Aspect(StrEnum):
    PROCEED = "proceed"  # as soon as the way ahead is free
    STOP = "stop"


class LineSignal(Struct, frozen=True):
    id: Name
    at_m: Place
    aspect: Aspect = Aspect.PROCEED
    danger_point_m: Length = 0
    release_kmh: Kmh | Literal["national", "calculated", "none"] = "national"


class ModeArea(Struct, frozen=True):
    mode: Literal["OS", "LS", "SH"]
    from_m: Place
    to_m: Place
    kmh: Kmh | None = None
    acknowledgement_m: Length = 300


class ReversingArea(Struct, frozen=True):
    from_m: Place
    to_m: Place
    distance_m: Length
    kmh: Kmh


class LevelBorder(Struct, frozen=True):
    from_m: Place
    level: Level


class Handover(Struct, frozen=True):
    from_m: Place
    id: Annotated[int, Meta(ge=0, le=16382)]


class RbcSettings(Struct, frozen=True):
    id: Annotated[int, Meta(ge=0, le=16382)] = 1
    life_sign_s: Annotated[float, Meta(ge=0.5, le=3600)] | None = None
    position_report_s: Annotated[int, Meta(ge=1, le=254)] = 5
    authority_m: Annotated[float, Meta(ge=100, le=100_000)] = 30_000
    sr_distance_m: Annotated[int, Meta(ge=0, le=32_000)] | None = None


class Line(Struct, frozen=True):
    level: Level
    length_m: Annotated[float, Meta(gt=0, le=1e7)]
    speeds: Annotated[tuple[SpeedStep, ...], Meta(min_length=1)]
    gradients: tuple[GradientStep, ...] = ()
    balise_groups: tuple[BaliseGroup, ...] = ()
    signals: tuple[LineSignal, ...] = ()
    areas: tuple[ModeArea, ...] = ()
    national_values: NationalValues = DEFAULT_VALUES
    country: Annotated[int, Meta(ge=0, le=1023)] = 1
    rbc: RbcSettings = RbcSettings()
    ntc: Annotated[int, Meta(ge=0, le=255)] = 0
    levels: tuple[LevelBorder, ...] = ()
    handovers: tuple[Handover, ...] = ()
    reversing_areas: tuple[ReversingArea, ...] = ()

    def level_at(self, place_m: float) -> Level:
        passed = [border for border in self.levels if border.from_m <= place_m]
        return max(passed, key=lambda border: border.from_m).level if passed else self.level

    def rbc_at(self, place_m: float) -> int:
        """The ETCS identity of the RBC whose area holds the place."""
        passed = [border for border in self.handovers if border.from_m <= place_m]
        number = max(passed, key=lambda border: border.from_m).id if passed else self.rbc.id
        return etcs_identity(self.country, number)

    def speed_steps(self) -> Steps:
        return Steps(sorted((step.from_m, step.kmh) for step in self.speeds))

    def gradient_steps(self) -> Steps:
        """Level, before the first step."""
        given = {step.from_m: step.permille for step in self.gradients}
        return Steps(sorted(({0.0: 0.0} | given).items()))

    def identity_of(self, group: BaliseGroup) -> int:
        return etcs_identity(self.country, group.id)

    def groups_by_identity(self) -> dict[int, BaliseGroup]:
        ordered = sorted(self.balise_groups, key=lambda group: group.at_m)
        return {self.identity_of(group): group for group in ordered}

    @property
    def rbc_identity(self) -> int:
        return etcs_identity(self.country, self.rbc.id)


class Blocks:
    """The stretches between signals. Block n lies beyond n signals."""

    def __init__(self, line: Line) -> None:
        self.signals = sorted(line.signals, key=lambda signal: signal.at_m)
        self._borders = [signal.at_m for signal in self.signals]

    def at(self, place_m: float) -> int:
        return bisect_right(self._borders, place_m)

    def under(self, front_m: float, length_m: float) -> tuple[int, ...]:
        """A front end that stands just at a signal has not passed it."""
        return tuple(range(self.at(front_m - length_m), self.at(front_m - 1e-6) + 1))
