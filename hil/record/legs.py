"""A run, cut wherever the train turns back or its other end becomes the front."""

from collections.abc import Sequence
from typing import NamedTuple

from hil.record.entries import StateEntry

_TURN_M = 3.0  # less is only a jolt


class Leg(NamedTuple):
    states: Sequence[StateEntry]

    @property
    def is_up(self) -> bool:
        return self.states[-1].true_m >= self.states[0].true_m


def legs(states: Sequence[StateEntry]) -> list[Leg]:
    """Those on which the train does not move are left out, unless there are no others."""
    found, first, furthest, way = [], 0, 0, 0
    for number, state in enumerate(states):
        beyond_m = state.true_m - states[furthest].true_m
        if state.front is not states[first].front:
            found.append(Leg(states[first:number]))
            first, furthest, way = number, number, 0
        elif way * beyond_m > 0:
            furthest = number
        elif abs(beyond_m) > _TURN_M:
            if way:
                found.append(Leg(states[first : furthest + 1]))
                first = furthest
            furthest, way = number, 1 if beyond_m > 0 else -1
    found.append(Leg(states[first:]))
    moving = [leg for leg in found if abs(leg.states[-1].true_m - leg.states[0].true_m) > _TURN_M]
    return moving or found[-1:]
