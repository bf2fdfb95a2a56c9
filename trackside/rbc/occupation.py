"""The track that one train holds, from its reports (3.6.5.2) and its authority."""

import math
from dataclasses import replace
from typing import NamedTuple

from trackside.layout.model import Section
from trackside.places import Direction
from trackside.rbc.holdings import Hold, Holdings
from trackside.rbc.reports import Reported, Whereabouts
from trackside.ways import Way, in_order

_REACTION_S, _DECELERATION_MPS2 = 15, 0.35


def stopping_m(speed_mps: float) -> float:
    """A train that is told to stop does so within this, whatever its brakes."""
    return speed_mps * (_REACTION_S + speed_mps / _DECELERATION_MPS2 / 2)


class Stabled(NamedTuple):
    """Where the signaller knows a train to stand when the RBC starts."""

    upper_m: float
    length_m: float
    direction: Direction
    track: str | None


class Occupation:
    """With `needs_integrity`, the rear of the hold moves only when the train confirms it.

    Nothing here runs out with time, so a train that falls silent keeps what it holds.
    """

    def __init__(self, train: str, holdings: Holdings, *, needs_integrity: bool) -> None:
        self.hold: Hold | None = None
        self.passable_m = -math.inf  # the farthest EOA that it may still be running to
        self._train = train
        self._holdings = holdings
        self._needs_integrity = needs_integrity
        self._abandoned: list[Hold] = []
        self._last: Whereabouts | None = None
        self._length_m = 0.0
        self._may_have_parted = False

    @property
    def holds(self) -> list[Hold]:
        self._abandoned = list(filter(self._holdings.has, self._abandoned))
        return [*self._abandoned, *filter(None, [self.hold])]

    def register(self, stabled: Stabled, way: Way) -> None:
        sign = stabled.direction.sign
        rear_m, front_m = sorted(
            (sign * stabled.upper_m, sign * (stabled.upper_m - stabled.length_m))
        )
        self.hold = Hold(self._train, way, stabled.direction, rear_m, front_m)
        self._holdings.file(self.hold)

    def on_report(self, now: int, reported: Reported, way: Way) -> None:
        self._may_have_parted |= reported.has_lost_integrity
        if (place := reported.place) is None:
            return
        rear_m = reported.confirmed_rear_m
        is_confirmed = rear_m is not None or not self._needs_integrity
        if rear_m is None or not self._needs_integrity:
            rear_m = place.min_safe_m - reported.length_m
        hold = self.hold or Hold(self._train, way, place.direction, rear_m, place.max_safe_m)
        if self._needs_integrity:
            rear_m = self._rear_m(hold, reported, place, rear_m, is_confirmed=is_confirmed)
        if hold.direction is not place.direction:
            hold.claim_m = self.passable_m = -math.inf
        hold.way, hold.direction = way, place.direction
        hold.rear_m, hold.front_m = rear_m, max(place.max_safe_m, rear_m)
        hold.reported_at, hold.speed_mps = now, reported.speed_mps
        self.hold, self._last = hold, place
        self._holdings.file(hold)

    def _rear_m(
        self,
        hold: Hold,
        reported: Reported,
        place: Whereabouts,
        rear_m: float,
        *,
        is_confirmed: bool,
    ) -> float:
        """What the train may have left on the track becomes a hold of its own."""
        last, length_m = self._last, reported.length_m
        near_m, far_m = hold.seen(place.direction, hold.front_m)
        has_turned = hold.direction is not place.direction
        if last and not has_turned:
            self._holdings.sweep(hold, last.min_safe_m, place.min_safe_m)
        if has_turned and self._may_have_parted:
            self._abandon(hold, place.direction, place.max_safe_m, far_m)
        is_longer, is_shorter = length_m > self._length_m > 0, 0 < length_m < self._length_m
        if is_confirmed or is_longer:
            self._length_m = length_m or self._length_m
        self._length_m = self._length_m or length_m
        if is_confirmed:
            self._may_have_parted = False
            if is_shorter:
                self._abandon(hold, place.direction, near_m, rear_m)
        if (
            has_turned
            or is_longer
            or (last and place.max_safe_m < last.min_safe_m)
            or reported.is_reversing
        ):
            return rear_m if is_confirmed else min(near_m, rear_m)
        return max(near_m, rear_m) if is_confirmed else near_m

    def _abandon(self, hold: Hold, direction: Direction, rear_m: float, front_m: float) -> None:
        if front_m > rear_m:
            left = replace(hold, direction=direction, rear_m=rear_m, front_m=front_m)
            left.claim_m, left.is_abandoned = -math.inf, True
            self._abandoned.append(left)
            self._holdings.file(left)

    def follow(self, way: Way) -> None:
        if (hold := self.hold) and way is not hold.way:
            hold.way = way
            self._holdings.file(hold)

    def claim(self, svl_m: float, eoa_m: float = -math.inf) -> None:
        """The train has been allowed this far."""
        if hold := self.hold:
            self._set_claim(hold, max(svl_m, hold.claim_m), max(eoa_m, self.passable_m))

    def release_beyond(self, svl_m: float, eoa_m: float) -> None:
        """The train knows that it may go no further, but it may be too late to stop there."""
        if hold := self.hold:
            stop_m = hold.front_m + stopping_m(hold.speed_mps) if hold.speed_mps else -math.inf
            claim_m = min(hold.claim_m, max(svl_m, stop_m))
            self._set_claim(hold, claim_m, min(self.passable_m, max(eoa_m, stop_m)))

    def leave(self) -> None:
        """The train has gone where the RBC gives no authorities."""
        if hold := self.hold:
            self._set_claim(hold, -math.inf, -math.inf)

    def sections(self) -> tuple[str, ...]:
        """What it stands on, for an interlocking without train detection.

        The doubt about its front end stops at its EOA, or no route could be set from there.
        """
        found = set[Section]()
        for hold in self.holds:
            front_m = hold.front_m
            if self._last and hold is self.hold:
                front_m = max(min(front_m, self.passable_m), self._last.min_safe_m)
            found.update(hold.sections(front_m))
        return in_order(found)

    @property
    def passed_m(self) -> float:
        return self._last.min_safe_m if self._last else math.inf

    def _set_claim(self, hold: Hold, claim_m: float, passable_m: float) -> None:
        if (claim_m, passable_m) != (hold.claim_m, self.passable_m):
            hold.claim_m, self.passable_m = claim_m, passable_m
            self._holdings.file(hold)
