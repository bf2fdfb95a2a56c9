"""Places on the line, in metres from its start, and the two ways of running along it."""

from enum import StrEnum
from functools import cached_property
from typing import Annotated

from msgspec import Meta, Struct

Place = Annotated[float, Meta(ge=-1e7, le=1e7)]
Length = Annotated[float, Meta(ge=0, le=30_000)]
Name = Annotated[str, Meta(min_length=1, max_length=64)]
Timeout = Annotated[int, Meta(ge=0, le=1022)]
Country = Annotated[int, Meta(ge=0, le=1023)]
Identity = Annotated[int, Meta(ge=0, le=16382)]  # NID_BG or NID_RBC
GroupList = Annotated[tuple[Identity, ...], Meta(max_length=31)]


class Direction(StrEnum):
    UP = "up"
    DOWN = "down"

    @cached_property
    def sign(self) -> int:
        return 1 if self is Direction.UP else -1

    @cached_property
    def opposite(self) -> "Direction":
        return Direction.DOWN if self is Direction.UP else Direction.UP


class Stretch(Struct, frozen=True, kw_only=True):
    """With no direction, it holds for both. With no track, it holds for all of a layout."""

    from_m: Place
    to_m: Place
    direction: Direction | None = None
    track: Name | None = None

    @property
    def ends_m(self) -> tuple[float, float]:
        return self.from_m, self.to_m


class Spot(Struct, frozen=True, kw_only=True):
    at_m: Place
    direction: Direction | None = None
    track: Name | None = None

    @property
    def ends_m(self) -> tuple[float, float]:
        return self.at_m, self.at_m
