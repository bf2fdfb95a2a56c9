"""GNSS reception along a line, and patterns of physical and virtual balises (docs/gnss.md)."""

import math
from collections.abc import Mapping
from enum import StrEnum
from random import Random
from statistics import NormalDist
from typing import Annotated

from msgspec import Meta, Struct

from etcs.terms import Reaction
from trackside.places import Identity, Name, Place

ProtectionLevel = Annotated[float, Meta(ge=0, le=1e4)]
_STANDARD = NormalDist()


class Normal(Struct, frozen=True):
    """Drawn again when under `min_m`."""

    mean_m: ProtectionLevel
    std_m: ProtectionLevel
    min_m: ProtectionLevel = 0

    @property
    def share_kept(self) -> float:
        if not self.std_m:
            return float(self.mean_m >= self.min_m)
        return math.erfc((self.min_m - self.mean_m) / self.std_m / math.sqrt(2)) / 2

    def draw(self, random: Random) -> float:
        """By inversion, which ends however rare a value above the minimum is."""
        above = self.share_kept * random.uniform(1e-12, 1 - 1e-12)
        return max(self.mean_m - self.std_m * _STANDARD.inv_cdf(above), self.min_m)


class LogNormal(Struct, frozen=True):
    median_m: Annotated[float, Meta(gt=0, le=1e4)]
    sigma: Annotated[float, Meta(gt=0, le=5)]  # of the natural logarithm

    def draw(self, random: Random) -> float:
        return random.lognormvariate(math.log(self.median_m), self.sigma)


class Environment(Struct, frozen=True, omit_defaults=True):
    """The protection level follows one of the first three. With none there is never a fix."""

    normal: Normal | None = None
    log_normal: LogNormal | None = None
    measured_m: tuple[ProtectionLevel, ...] = ()
    measured_file: Annotated[str, Meta(min_length=1)] | None = None  # loading reads it into that
    no_fix_percent: Annotated[float, Meta(ge=0, le=100)] = 0
    # The protection level, in standard deviations of the true error. None: there is no error.
    k_factor: Annotated[float, Meta(ge=0.1, le=100)] | None = 6

    def draw(self, random: Random) -> float | None:
        """A protection level, or None when there is no fix."""
        if random.random() * 100 < self.no_fix_percent:
            return None
        if distribution := self.normal or self.log_normal:
            return distribution.draw(random)
        return random.choice(self.measured_m) if self.measured_m else None


# Assumptions, not measurements. `open_sky` is setting C of Himrane et al. (2023).
ENVIRONMENTS: Mapping[str, Environment] = {
    "ideal": Environment(measured_m=(5,), k_factor=None),
    "open_sky": Environment(Normal(5, 3, 3)),
    "urban": Environment(log_normal=LogNormal(20, 0.5), no_fix_percent=2),
    "tunnel": Environment(no_fix_percent=100),
}


class Reception(Struct, frozen=True):
    from_m: Place
    to_m: Place
    environment: Name


class Gnss(Struct, frozen=True, omit_defaults=True):
    alert_limit_m: Annotated[float, Meta(gt=0, le=1000)] = 50
    environment: Name = "ideal"  # outside the stretches
    stretches: tuple[Reception, ...] = ()
    environments: dict[Name, Environment] = {}  # the user's own

    @property
    def known(self) -> Mapping[str, Environment]:
        return {**ENVIRONMENTS, **self.environments}

    def name_at(self, place_m: float) -> str:
        inside = (each for each in self.stretches if each.from_m <= place_m < each.to_m)
        return next((each.environment for each in inside), self.environment)


class Integrity(StrEnum):
    """The regions of a Stanford diagram."""

    NOMINAL = "nominal"
    UNAVAILABLE = "unavailable"
    MISLEADING = "misleading"
    HAZARDOUS = "hazardous"


def classify(error_m: float, protection_level_m: float | None, alert_limit_m: float) -> Integrity:
    if protection_level_m is None or protection_level_m > alert_limit_m:
        return Integrity.UNAVAILABLE
    if abs(error_m) <= protection_level_m:
        return Integrity.NOMINAL
    return Integrity.MISLEADING if abs(error_m) <= alert_limit_m else Integrity.HAZARDOUS


class BalisePattern(Struct, frozen=True):
    """Groups at equal distances: so many physical, then so many virtual, and again."""

    from_m: Place
    every_m: Annotated[float, Meta(ge=25, le=30_000)]
    to_m: Place | None = None  # None: the end of the line
    physical: Annotated[int, Meta(ge=0, le=10_000)] = 1
    virtual: Annotated[int, Meta(ge=0, le=10_000)] = 0
    first_id: Identity | None = None  # None: the next after the highest in use
    balises: Annotated[int, Meta(ge=1, le=8)] = 2
    location_accuracy_m: Annotated[float, Meta(ge=0, le=63)] = 5  # of the physical groups
    link_reaction: Reaction = Reaction.SERVICE_BRAKE
    virtual_link_reaction: Reaction | None = None  # None: the same

    def is_virtual(self, number: int) -> bool:
        """The first group is number 0."""
        return number % (self.physical + self.virtual) >= self.physical
