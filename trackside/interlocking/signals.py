"""What goes into the interlocking and what comes out."""

from typing import Literal

from etcs.component import Signal
from trackside.layout.model import Position, RouteName
from trackside.places import Name


class SectionOccupancy(Signal, frozen=True):
    """Train detection to interlocking: the sections under one train, in order up the line."""

    sections: tuple[str, ...]


class AuthorityHeld(Signal, frozen=True):
    """RBC to interlocking: the signals ahead that one train may still believe it can pass.

    A cancelled route from such a signal stays locked.
    """

    signals: tuple[str, ...]


class RouteOrder(Signal, frozen=True, omit_defaults=True):
    set: RouteName | None = None
    cancel: RouteName | None = None


class PointsOrder(Signal, frozen=True, omit_defaults=True):
    id: Name
    move: Position | None = None
    fault: Literal["stuck", "undetected", "none"] | None = None


class SectionFault(Signal, frozen=True):
    """A section shows occupied with no train of the scenario on it, or no longer does."""

    id: Name
    occupied: bool


class InterlockingState(Signal, frozen=True):
    """Interlocking to the world and to the RBC, at the start and on each change."""

    proceed: dict[str, str]  # the signals that show proceed, each with its route
    locked: dict[str, tuple[str, ...]]  # the routes that are formed, with the sections still held
    points: dict[str, Position | None]  # as they really lie; None while they move
    occupied: tuple[str, ...]
    undetected: tuple[str, ...]  # the points that move, or have lost their detection
