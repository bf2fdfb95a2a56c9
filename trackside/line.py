"""A line, as its engineering data. docs/line.md explains each key."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from enum import StrEnum
from typing import Annotated, Literal, TypeVar

from msgspec import Meta, Struct, field

from etcs.national_values import DEFAULT_VALUES, Kmh, NationalValues
from etcs.steps import Steps
from etcs.terms import RADIO_LEVELS, Level, Reaction, etcs_identity
from trackside import features
from trackside.gnss import BalisePattern, Gnss
from trackside.infill.model import Infill
from trackside.layout.model import Layout
from trackside.level_3 import Level3
from trackside.places import Country, Direction, GroupList, Identity, Length, Stretch, Timeout
from trackside.places import Name as Name
from trackside.places import Place as Place

_Byte = Annotated[int, Meta(ge=0, le=255)]
_Seconds = Annotated[int, Meta(ge=0, le=254)]
_Marker = Annotated[int, Meta(ge=0, le=63)]
_Accuracy = Annotated[float, Meta(ge=0, le=63)]
_StopOrGo = Literal["stop", "go", "signal"]
# Raw values in wire order: one mapping, or where names repeat, a list of mappings and pairs.
PacketFields = dict[str, int] | tuple[dict[str, int] | tuple[str, int], ...]
ReleaseSpeed = Kmh | Literal["national", "calculated", "none"]


class CoverOrder(Struct, frozen=True):
    marker: _Marker
    days: _Byte | Literal["remove"] = 1
    country: Country | None = None


class BaliseGroup(Struct, frozen=True):
    id: Identity
    at_m: Place
    balises: Annotated[int, Meta(ge=1, le=8)] = 2
    spacing_m: Annotated[float, Meta(ge=0.5, le=12)] = 3
    linked: bool = True
    given_accuracy_m: _Accuracy | None = field(default=None, name="location_accuracy_m")
    link_reaction: Reaction = Reaction.SERVICE_BRAKE
    misplaced_m: Place = 0  # how far from `at_m` it really lies
    virtual: bool = False
    reversed: bool = False
    duplicated: bool = False
    country: Country | None = None
    stop_if_in_sr: _StopOrGo | None = None
    danger_for_shunting: _StopOrGo | None = None
    cover_marker: _Marker | None = None
    cover_orders: tuple[CoverOrder, ...] = ()
    packets: tuple[PacketFields, ...] = ()
    track: Name | None = None

    @property
    def location_accuracy_m(self) -> float:
        """Q_LOCACC. A virtual group lies where it is said to; its reader adds the error."""
        default_m = 0 if self.virtual else 5
        return default_m if self.given_accuracy_m is None else self.given_accuracy_m

    @property
    def nominal(self) -> Direction:
        return Direction.DOWN if self.reversed else Direction.UP

    def true_places(self) -> list[float]:
        """In the order of N_PIG."""
        step_m = self.nominal.sign * self.spacing_m
        return [self.at_m + self.misplaced_m + i * step_m for i in range(self.balises)]


class Aspect(StrEnum):
    PROCEED = "proceed"  # as soon as the way ahead is free
    STOP = "stop"


class SectionTimer(Struct, frozen=True):
    timeout_s: Timeout
    stop_m: Length = 0  # beyond the signal


class EndTimer(Struct, frozen=True):
    timeout_s: Timeout
    start_m: Length  # before the signal


class Overlap(Struct, frozen=True):
    length_m: Length
    start_m: Length = 0  # before the signal
    timeout_s: Timeout | None = None
    release_kmh: ReleaseSpeed = "national"


class LimitOfAuthority(Struct, frozen=True):
    kmh: Kmh
    timeout_s: Timeout | None = None


class LineSignal(Struct, frozen=True):
    id: Name
    at_m: Place
    aspect: Aspect = Aspect.PROCEED
    danger_point_m: Length = 0
    release_kmh: ReleaseSpeed = "national"
    direction: Direction = Direction.UP
    section_timer: SectionTimer | None = None
    end_timer: EndTimer | None = None
    overlap: Overlap | None = None
    loa: LimitOfAuthority | None = None
    infill: Infill | None = None
    track: Name | None = None


class LevelBorder(Struct, frozen=True):
    """A border, and the area that lies up the line from it."""

    from_m: Place
    level: Level
    ntc: _Byte | None = None
    priority: Annotated[tuple[Level, ...], Meta(max_length=5)] = ()
    announcement_m: Length = 1500
    acknowledgement_m: Length = 300
    conditional: bool = False

    @property
    def supported(self) -> tuple[Level, ...]:
        return self.priority or (self.level,)

    @property
    def has_radio(self) -> bool:
        return not RADIO_LEVELS.isdisjoint(self.supported)


class Handover(Struct, frozen=True):
    from_m: Place
    id: Identity
    announcement_m: Length = 1500


class NationalArea(Struct, frozen=True):
    from_m: Place
    values: NationalValues = DEFAULT_VALUES
    countries: Annotated[tuple[Country, ...], Meta(max_length=32)] = ()


class RbcSettings(Struct, frozen=True):
    id: Identity = 1
    life_sign_s: Annotated[float, Meta(ge=0.5, le=3600)] | None = None
    position_report_s: Annotated[int, Meta(ge=1, le=254)] = 5
    authority_m: Annotated[float, Meta(ge=100, le=100_000)] = 30_000
    sr_distance_m: Annotated[int, Meta(ge=0, le=32_000)] | None = None
    sr_balise_groups: GroupList | None = None
    shunting: Literal["grant", "refuse"] = "grant"
    sh_balise_groups: GroupList | None = None
    request_before_braking_s: _Seconds | None = None
    request_before_timeout_s: Timeout | None = None
    request_cycle_s: _Seconds | None = 10
    invalid_position: Literal["accept", "confirm", "reject"] = "accept"
    unknown_position: Literal["accept", "reject"] = "accept"
    system_version: Literal["1.0", "1.1", "2.0", "2.1", "2.2", "3.0"] = "2.1"


_Border = TypeVar("_Border", LevelBorder, Handover)


def _last_passed(borders: Iterable[_Border], place_m: float, first: _Border) -> _Border:
    passed = (border for border in borders if border.from_m <= place_m)
    return max(passed, key=lambda border: border.from_m, default=first)


class Line(Struct, frozen=True):
    level: Level
    length_m: Annotated[float, Meta(gt=0, le=1e7)]
    speeds: Annotated[tuple[features.SpeedStep, ...], Meta(min_length=1)]
    gradients: tuple[features.GradientStep, ...] = ()
    balise_groups: tuple[BaliseGroup, ...] = ()
    signals: tuple[LineSignal, ...] = ()
    areas: tuple[features.ModeArea, ...] = ()
    national_values: NationalValues = DEFAULT_VALUES
    country: Country = 1
    rbc: RbcSettings = RbcSettings()
    ntc: _Byte = 0
    levels: tuple[LevelBorder, ...] = ()
    handovers: tuple[Handover, ...] = ()
    national_areas: tuple[NationalArea, ...] = ()
    reversing_areas: tuple[features.ReversingArea, ...] = ()
    temporary_speeds: tuple[features.TemporarySpeed, ...] = ()
    axle_load_speeds: tuple[features.AxleLoadSpeed, ...] = ()
    braking_distances: tuple[features.BrakingDistance, ...] = ()
    level_crossings: tuple[features.LevelCrossing, ...] = ()
    track_conditions: tuple[features.TrackCondition, ...] = ()
    platforms: tuple[features.Platform, ...] = ()
    metal_masses: tuple[Stretch, ...] = ()
    slippery_rail: tuple[Stretch, ...] = ()
    traction: tuple[features.TractionStep, ...] = ()
    currents: tuple[features.CurrentStep, ...] = ()
    suitability: tuple[features.Suitability, ...] = ()
    kilometres: tuple[features.KilometreStep, ...] = ()
    texts: tuple[features.Text, ...] = ()
    layout: Layout | None = None
    level_3: Level3 | None = None
    balise_patterns: tuple[BalisePattern, ...] = ()  # loading turns them into groups
    gnss: Gnss = Gnss()

    @property
    def first_area(self) -> LevelBorder:
        return LevelBorder(0, self.level)

    def level_at(self, place_m: float) -> Level:
        return _last_passed(self.levels, place_m, self.first_area).level

    def ntc_at(self, place_m: float) -> int:
        ntc = _last_passed(self.levels, place_m, self.first_area).ntc
        return self.ntc if ntc is None else ntc

    def rbc_at(self, place_m: float) -> int:
        """The ETCS identity of the RBC whose area holds the place."""
        area = _last_passed(self.handovers, place_m, Handover(0, self.rbc.id))
        return etcs_identity(self.country, area.id)

    @property
    def rbc_identity(self) -> int:
        return etcs_identity(self.country, self.rbc.id)

    @property
    def rbc_identities(self) -> list[int]:
        further = (etcs_identity(self.country, border.id) for border in self.handovers)
        return list(dict.fromkeys([self.rbc_identity, *further]))

    @property
    def infill_identities(self) -> list[int]:
        """Of the radio infill units."""
        units = (s.infill.radio.unit for s in self.signals if s.infill and s.infill.radio)
        return [etcs_identity(self.country, unit) for unit in dict.fromkeys(units)]

    @property
    def has_lineside_signals(self) -> bool:
        """Somewhere, a train may run without an RBC."""
        areas = (self.first_area, *self.levels)
        return not all(RADIO_LEVELS.issuperset(area.supported) for area in areas)

    def speed_steps(self) -> Steps:
        return Steps(sorted((step.from_m, step.kmh) for step in self.speeds))

    def gradient_steps(self) -> Steps:
        """Level, before the first step."""
        given = {step.from_m: step.permille for step in self.gradients}
        return Steps(sorted(({0.0: 0.0} | given).items()))

    def country_of(self, group: BaliseGroup) -> int:
        return self.country if group.country is None else group.country

    def identity_of(self, group: BaliseGroup) -> int:
        return etcs_identity(self.country_of(group), group.id)

    def groups_by_identity(self) -> dict[int, BaliseGroup]:
        ordered = sorted(self.balise_groups, key=lambda group: group.at_m)
        return {self.identity_of(group): group for group in ordered}

    def groups_named(self, number: int, country: int | None = None) -> list[BaliseGroup]:
        """With no country, those of every country."""
        named = (group for group in self.balise_groups if group.id == number)
        return [group for group in named if country in (None, self.country_of(group))]


class Blocks:
    """The stretches between signals of either direction. Block n lies beyond n signals."""

    def __init__(self, line: Line) -> None:
        # Of two signals at one place, each comes first for the trains that it faces.
        self.signals = sorted(line.signals, key=lambda each: (each.at_m, -each.direction.sign))
        self._borders = [signal.at_m for signal in self.signals]
        self._ends = [-math.inf, *self._borders, math.inf]

    def at(self, place_m: float) -> int:
        return bisect_right(self._borders, place_m)

    def under(self, front_m: float, length_m: float) -> tuple[int, ...]:
        """A front end that stands just at a signal has not passed it."""
        return tuple(range(self.at(front_m - length_m), self.at(front_m - 1e-6) + 1))

    def same_between(self, front_m: float, length_m: float) -> tuple[float, float]:
        """The places of the front end between which `under` surely gives the same."""
        ends = self._ends
        front, rear = self.at(front_m - 1e-6), self.at(front_m - length_m)
        return (
            max(ends[front], ends[rear] + length_m) + 0.01,
            min(ends[front + 1], ends[rear + 1] + length_m) - 0.01,
        )
