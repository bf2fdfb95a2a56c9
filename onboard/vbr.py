"""The virtual balise reader: hands the kernel a stored group when the GNSS position passes it."""

from collections.abc import Mapping

from msgspec import structs

from etcs.component import Component
from etcs.signals import BaliseRead, Notice, Odometry
from etcs.terms import split_identity
from etcs.virtual_balises import (
    ExpectationWindows,
    GnssFix,
    ReaderTolerance,
    VirtualGroup,
    VirtualGroups,
)
from onboard.accuracy import DISTANCE_PERCENT
from onboard.dead_reckoning import reading_at


class Matcher:
    """Tells when a position has gone from one side of a group to the other."""

    def __init__(self) -> None:
        self._sides: Mapping[int, float] = {}

    def passed(
        self, groups: tuple[VirtualGroup, ...], place_m: float, speed_mps: float
    ) -> list[VirtualGroup]:
        """In the order of passing. A jump against the train's movement passes nothing."""
        before, sides = self._sides, {}
        for group in groups:
            side = (place_m >= group.balises[-1].place_m) - (place_m < group.balises[0].place_m)
            sides[group.identity] = side or before.get(group.identity, 0)
        self._sides = sides
        heading = -1 if speed_mps < 0 else 1
        return [
            group
            for group in groups[::heading]
            if sides[group.identity] == heading == -before.get(group.identity, 0)
        ]

    def forget(self) -> None:
        self._sides = {}


class VirtualBaliseReader(Component):
    def __init__(self, alert_limit_m: float) -> None:
        super().__init__()
        self._alert_limit_m = alert_limit_m
        self._groups: tuple[VirtualGroup, ...] = ()
        self._closed: tuple[int, ...] = ()
        self._sample: Odometry | None = None
        self._matcher = Matcher()
        self.handlers = {
            Odometry: self._on_odometry,
            VirtualGroups: self._on_groups,
            ExpectationWindows: self._on_windows,
            GnssFix: self._on_fix,
        }

    def _on_odometry(self, now: int, sample: Odometry) -> None:
        self._sample = sample

    def _on_groups(self, now: int, stored: VirtualGroups) -> None:
        """A group is handed over whole, so its reference may trail by the group's length."""
        self._groups = groups = tuple(group for group in stored.groups if group.balises)
        lengths = (group.balises[-1].place_m - group.balises[0].place_m for group in groups)
        linked = tuple(group.identity for group in groups if group.linked)
        self.emit(ReaderTolerance(linked, self._alert_limit_m + max(lengths, default=0)))

    def _on_windows(self, now: int, windows: ExpectationWindows) -> None:
        self._closed = windows.closed

    def _on_fix(self, now: int, fix: GnssFix) -> None:
        place_m, level_m = fix.place_m, fix.protection_level_m
        if not self._sample or place_m is None or level_m is None or level_m > self._alert_limit_m:
            self._matcher.forget()
            return
        for group in self._matcher.passed(self._groups, place_m, self._sample.speed_mps):
            if group.identity in self._closed:
                name = f"virtual group {split_identity(group.identity)[1]}"
                self.emit(Notice("vbr", f"{name} not detected: outside its expectation window"))
                continue
            reading = reading_at(self._sample, fix.measured_us)
            for balise in group.balises[:: -1 if reading.speed_mps < 0 else 1]:
                odometry = _taken_back(reading, place_m - balise.place_m)
                error = "" if balise.user_bits else "the stored telegram is damaged"
                self.emit(BaliseRead(odometry, level_m, balise.user_bits, error))


def _taken_back(reading: Odometry, beyond_m: float) -> Odometry:
    """The reading over a balise that the fix has already left behind."""
    doubt_m = abs(beyond_m) * DISTANCE_PERCENT / 100
    return structs.replace(
        reading,
        distance_m=reading.distance_m - beyond_m,
        over_reading_m=reading.over_reading_m - doubt_m,
        under_reading_m=reading.under_reading_m - doubt_m,
    )
