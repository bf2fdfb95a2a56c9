"""What an expectation can say about a layout's routes, points and signals."""

from typing import Annotated

from msgspec import Meta, Struct

from trackside.interlocking.entries import PointsState, RouteState
from trackside.layout.model import RouteName
from trackside.line import Aspect, Name


class ExpectedRoute(Struct, frozen=True, omit_defaults=True):
    id: RouteName
    state: RouteState
    reason: Annotated[str, Meta(max_length=255)] = ""  # a part of it


class ExpectedPoints(Struct, frozen=True):
    id: Name
    state: PointsState


class ExpectedSignal(Struct, frozen=True):
    id: Name
    aspect: Aspect
