"""A layout, as its engineering data. docs/layout.md explains each key."""

from enum import StrEnum
from typing import Annotated

from msgspec import Meta, Struct

from trackside.places import Name, Place

RouteName = Annotated[str, Meta(min_length=1, max_length=160)]
_Delay = Annotated[float, Meta(ge=0, le=3600)]


class Position(StrEnum):
    NORMAL = "normal"
    REVERSE = "reverse"

    @property
    def other(self) -> "Position":
        return Position.REVERSE if self is Position.NORMAL else Position.NORMAL


class Section(Struct, frozen=True, omit_defaults=True):
    """A train detection section. It joins those of its track that it touches."""

    id: Name
    from_m: Place
    to_m: Place
    track: Name = "main"
    crosses: tuple[Name, ...] = ()  # on the level

    @property
    def length_m(self) -> float:
        return self.to_m - self.from_m

    def is_on(self, track: str | None) -> bool:
        """`track` names a track or a section. None stands for all."""
        return track in (None, self.track, self.id)


class Points(Struct, frozen=True, omit_defaults=True):
    """They lie in the section `toe`, at the end where the two legs begin."""

    id: Name
    toe: Name
    normal: Name
    reverse: Name
    position: Position = Position.NORMAL  # at the start
    move_s: Annotated[float, Meta(ge=0.1, le=120)] = 6

    def leg(self, position: Position) -> str:
        return self.normal if position is Position.NORMAL else self.reverse


class RouteRow(Struct, frozen=True, omit_defaults=True):
    """A row of the control table. What is None is derived from the layout."""

    entry: Name
    exit: Name  # a signal, or the last section of a track
    id: RouteName | None = None
    points: dict[Name, Position] | None = None
    flank: dict[Name, Position] | None = None
    clear: tuple[Name, ...] | None = None
    conflicts: tuple[RouteName, ...] | None = None
    approach: tuple[Name, ...] | None = None
    approach_release_s: _Delay | None = None
    overlap_release_s: _Delay | None = None
    automatic: bool | None = None
    omitted: bool = False  # the interlocking does not provide this route
    call_on: bool = False  # a further route, on sight, whose last section may be occupied


class Call(Struct, frozen=True, omit_defaults=True):
    """A step of an itinerary, after which the train waits."""

    to: RouteName  # a route, a signal, or the last section of a track
    depart_s: Annotated[float, Meta(ge=0, le=1e9)] = 0  # no route onward is set before this time


class Layout(Struct, frozen=True, omit_defaults=True):
    sections: Annotated[tuple[Section, ...], Meta(min_length=1, max_length=5000)]
    points: tuple[Points, ...] = ()
    routes: tuple[RouteRow, ...] = ()
