"""Hybrid level 3: what train detection adds to the position reports.

It knows whether a section is occupied, but not by which train.
"""

from collections.abc import Callable, Iterable, Mapping

from trackside.layout.model import Section
from trackside.places import Direction
from trackside.rbc.holdings import Hold, Holdings
from trackside.ways import span


class Detection:
    """It guards the `sections`."""

    def __init__(
        self,
        holdings: Holdings,
        sections: Mapping[str, Section],
        is_occupied: Callable[[str], bool],
    ) -> None:
        self._holdings = holdings
        self._sections = sections
        self._is_occupied = is_occupied

    def free(self, changed: Iterable[str]) -> None:
        """A hold loses the free sections at its rear, and an abandoned one those at both ends."""
        holdings = self._holdings
        for section in self._guarded(changed):
            for hold in () if self._is_occupied(section.id) else holdings.near(section):
                for direction in Direction if hold.is_abandoned else [hold.direction]:
                    if (
                        holdings.has(hold)
                        and (to_m := self._free_to_m(hold, direction)) is not None
                    ):
                        holdings.clear(hold, direction, to_m)

    def guard(self, now: int, changed: Iterable[str]) -> list[Section]:
        """Block each occupied section that no known train can be in, until it is free again."""
        found = []
        for section in self._guarded(changed):
            holds = self._holdings.near(section) if self._is_occupied(section.id) else None
            if holds is not None and not any(hold.may_be_in(section, now) for hold in holds):
                ends_m = section.from_m, section.to_m
                self._holdings.file(
                    Hold(None, (section,), Direction.UP, *ends_m, is_abandoned=True)
                )
                found.append(section)
        return found

    def _guarded(self, names: Iterable[str]) -> list[Section]:
        return [self._sections[name] for name in sorted(names) if name in self._sections]

    def _free_to_m(self, hold: Hold, direction: Direction) -> float | None:
        to_m = None
        for section in hold.sections(hold.reach_m)[:: direction.sign]:
            if self._is_occupied(section.id):
                return to_m
            _, to_m = span(section, direction)
        return to_m if hold.is_abandoned else None
