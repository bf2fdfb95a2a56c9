"""Train position and its confidence interval (3.6).

Stored locations share one axis, which points the way that the train faces. Each LRBG gets its
place on it from linking, or else from the odometer. That is the relocation of 3.6.4.3, with
nothing to move.
"""

from dataclasses import dataclass

from msgspec import Struct

from etcs.signals import Odometry
from etcs.terms import UNKNOWN_LRBG

_REMEMBERED_LRBGS = 8  # 3.6.2.2.2 c


class Front(Struct, frozen=True):
    estimated: float
    min_safe: float
    max_safe: float


@dataclass
class Lrbg:
    identity: int
    location: float
    odometry: Odometry
    accuracy: float
    detection_error: float = 0.0
    direction: int = 0  # 1: its nominal direction is the train's orientation; -1; 0: not known
    passed_forward: bool = True
    previous: int = UNKNOWN_LRBG  # 3.4.2.3.3
    reached_forward: bool = True  # the way from the previous one, however often it is passed again
    is_ambiguous: bool = False  # reported with different previous groups


class Position:
    def __init__(self) -> None:
        self.orientation = 1  # -1 when cab B leads
        self.lrbg = Lrbg(UNKNOWN_LRBG, 0.0, Odometry(0, 0, 0, 0, 0, 0, 0), 0.0)
        self.is_valid = False
        self._reported: dict[int, Lrbg] = {}

    @property
    def is_known(self) -> bool:
        return self.lrbg.identity != UNKNOWN_LRBG

    def place(self, odometry: Odometry, ahead_of_antenna: float = 0.0) -> Front:
        """3.6.4.4, for a point of the train at one odometer reading."""
        lrbg = self.lrbg
        at_lrbg = lrbg.odometry
        travelled = odometry.distance_m - at_lrbg.distance_m
        over = abs(odometry.over_reading_m - at_lrbg.over_reading_m)
        under = abs(odometry.under_reading_m - at_lrbg.under_reading_m)
        if self.orientation < 0:
            travelled, over, under = -travelled, under, over
        estimated = lrbg.location + travelled + ahead_of_antenna
        fixed = lrbg.accuracy + lrbg.detection_error
        return Front(estimated, estimated - fixed - over, estimated + fixed + under)

    def pass_group(self, group: Lrbg) -> None:
        """3.4.2.3.3.2 to 3.4.2.3.3.5 decide what its previous LRBG is."""
        former = self.lrbg
        if group.identity == former.identity:
            group.previous, group.reached_forward = former.previous, former.reached_forward
            group.direction = group.direction or former.direction
            group.is_ambiguous = former.is_ambiguous
            if self._reported.get(group.identity) is former:
                self._reported[group.identity] = group
        elif self.is_valid and group.passed_forward == former.passed_forward:
            group.previous, group.reached_forward = former.identity, group.passed_forward
        self.lrbg, self.is_valid = group, True

    def forget(self) -> None:
        self.lrbg.identity, self.is_valid = UNKNOWN_LRBG, False
        self._reported.clear()

    def face(self, orientation: int) -> None:
        if orientation == self.orientation:
            return
        self.orientation = orientation
        for group in {id(each): each for each in (self.lrbg, *self._reported.values())}.values():
            group.location, group.direction = -group.location, -group.direction
            group.passed_forward = not group.passed_forward
            group.reached_forward = not group.reached_forward

    def mark_reported(self) -> None:
        if self.is_known:
            if before := self._reported.pop(self.lrbg.identity, None):
                self.lrbg.is_ambiguous = (
                    before.is_ambiguous or before.previous != self.lrbg.previous
                )
            self._reported[self.lrbg.identity] = self.lrbg
            if len(self._reported) > _REMEMBERED_LRBGS:
                del self._reported[next(iter(self._reported))]

    def latest_first(self) -> list[Lrbg]:
        return [self.lrbg, *reversed(self._reported.values())]

    def reported(self, identity: int) -> Lrbg | None:
        return self._reported.get(identity)
