"""A movement authority with its track description, and how far one can reach."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import NamedTuple

from etcs.language.content import Packet
from etcs.language.layout import Values
from etcs.language.quantities import KMH_PER_UNIT
from trackside.description import table
from trackside.description.orders import balise_list
from trackside.description.profiles import FARTHEST_M, Profiles
from trackside.description.ruler import Ruler, measured, up
from trackside.description.table import NATIONAL_SPEED, Form, time_out, within
from trackside.description.view import View
from trackside.features import ModeArea
from trackside.line import Line, LineSignal, ReleaseSpeed, SectionTimer
from trackside.places import Direction

_MOST_ELEMENTS = 29  # N_ITER allows 31 more, and a profile also needs its end marker
_RELEASE_SPEEDS = {"national": NATIONAL_SPEED, "calculated": 126, "none": 0}
_NO_SIGNAL = LineSignal("none", 0, release_kmh="none")


class AuthorityEnd(NamedTuple):
    eoa_m: float
    svl_m: float
    stop: LineSignal | None = None  # otherwise the way is free, and it just goes no further
    on_sight: ModeArea | None = None  # for this train alone; it prevails over the line's areas


class Origin(NamedTuple):
    """Where a description counts from, and what it may leave out."""

    along_m: float
    country: int
    by_radio: bool
    cleared_m: float = -math.inf  # the whole train is beyond this
    free_to_m: float = -math.inf  # on sight areas that begin up to here are known to be free
    links: int = 32


def _release(kmh: ReleaseSpeed) -> int:
    return _RELEASE_SPEEDS[kmh] if isinstance(kmh, str) else kmh // KMH_PER_UNIT


def _section_timer(ruler: Ruler, timer: SectionTimer | None, length: int) -> Values:
    if timer is None:
        return {"Q_SECTIONTIMER": 0}
    return {
        "Q_SECTIONTIMER": 1,
        "T_SECTIONTIMER": timer.timeout_s,
        "D_SECTIONTIMERSTOPLOC": min(ruler.length(timer.stop_m, up), length),  # 3.8.3.4
    }


def _end_fields(ruler: Ruler, end: AuthorityEnd) -> Values:
    signal, room_m = end.stop or _NO_SIGNAL, end.svl_m - end.eoa_m
    danger_point_m, release = min(signal.danger_point_m, room_m), _release(signal.release_kmh)
    values = {
        "V_EMA": signal.loa.kmh // KMH_PER_UNIT if signal.loa else 0,
        "T_EMA": time_out(signal.loa.timeout_s if signal.loa else None),
        "Q_ENDTIMER": signal.end_timer is not None,
        "Q_DANGERPOINT": bool(danger_point_m or release),
        "D_DP": ruler.length(danger_point_m),
        "V_RELEASEDP": release,
        "Q_OVERLAP": signal.overlap is not None,
    }
    if timer := signal.end_timer:
        values["T_ENDTIMER"] = timer.timeout_s
        values["D_ENDTIMERSTARTLOC"] = ruler.length(timer.start_m, up)
    if overlap := signal.overlap:
        values["D_STARTOL"] = ruler.length(overlap.start_m, up)
        values["T_OL"] = time_out(overlap.timeout_s)
        values["D_OL"] = ruler.length(min(overlap.length_m, room_m))
        values["V_RELEASEOL"] = _release(overlap.release_kmh)
    return values


class Description:
    def __init__(self, line: Line, direction: Direction) -> None:
        self.view = view = View(line, direction)
        self.profiles = Profiles(view)
        self._areas = view.placed(line.areas)
        self._rows = [(row, items) for row in table.WITH_AUTHORITY if (items := row.items(view))]
        timed = (
            each for each in line.signals if each.section_timer and each.direction is direction
        )
        self._timers = sorted((view.along(each.at_m), each.section_timer) for each in timed)
        self._series = [*self.profiles.element_starts, [area.start_m for area in self._areas]]
        others = {each.start_m for _, items in self._rows for each in items}
        self._starts = sorted(others.union(*self._series, (at_m for at_m, _ in self._timers)))

    def describable_to(self, origin_m: float) -> float:
        """As far as N_ITER lets the profiles go."""
        indices = ((each, bisect_right(each, origin_m) + _MOST_ELEMENTS) for each in self._series)
        return min([origin_m + FARTHEST_M, *(each[n] for each, n in indices if n < len(each))])

    def end(self, wanted_m: float, reach_m: float, stop: LineSignal | None) -> AuthorityEnd:
        """As far towards `wanted_m` as the stop allows. Nothing of it lies beyond `reach_m`."""
        stop = stop or LineSignal("end of line", self.view.along(self.view.end_m))
        stop_m, wanted_m = self.view.along(stop.at_m), min(wanted_m, reach_m)
        if stop_m > wanted_m:
            return AuthorityEnd(wanted_m, wanted_m)
        beyond_m = max(stop.danger_point_m, stop.overlap.length_m if stop.overlap else 0)
        return AuthorityEnd(stop_m, min(stop_m + beyond_m, reach_m), stop)

    def shortened(
        self, origin_m: float, end: AuthorityEnd, fits: Callable[[AuthorityEnd], bool]
    ) -> AuthorityEnd | None:
        """The longest part that fits. It ends just before the first element that is left out."""
        if fits(end):
            return end
        cuts = [at_m - 1 for at_m in self._starts if origin_m < at_m - 1 < end.svl_m]
        ends = [self.end(end.eoa_m, cut_m, end.stop) for cut_m in cuts]
        count = bisect_left(ends, True, key=lambda each: not fits(each))
        return ends[count - 1] if count else None

    def packets(
        self, origin: Origin, end: AuthorityEnd, main_kmh: int | None = None
    ) -> list[Packet]:
        """With a signalling related speed, the authority is that of level 1."""
        origin_m, profiles = origin.along_m, self.profiles
        packets = [
            self.authority(origin_m, end, main_kmh),
            profiles.speed_profile(origin_m, end.svl_m),
            profiles.gradient_profile(origin_m, end.svl_m),
            *profiles.linking(origin_m, end.svl_m, origin.country, origin.links),
            *self.mode_profile(origin, end),
        ]
        for row, items in self._rows:
            from_m = max(origin_m, origin.cleared_m) if row.form is Form.NEXT else origin_m
            inside = within(items, from_m, end.svl_m)
            packets += row.packets(inside, origin_m, profiles, by_radio=origin.by_radio)
        return packets

    def upcoming(self, origin: Origin, end: AuthorityEnd) -> set[tuple[int, float]]:
        """Of the things that are sent one at a time, those whose turn it is."""
        from_m = max(origin.along_m, origin.cleared_m)
        return {
            (row.packet, each.start_m)
            for row, items in self._rows
            if row.form is Form.NEXT
            for each in within(items, from_m, end.svl_m)[:1]
        }

    def authority(self, origin_m: float, end: AuthorityEnd, main_kmh: int | None = None) -> Packet:
        """A section begins at each signal that has a section timer."""
        timers = {at_m: timer for at_m, timer in self._timers if origin_m <= at_m < end.eoa_m}
        starts = sorted({origin_m, *timers})

        def fields(ruler: Ruler) -> Values:
            sections = []
            for start_m, end_m in zip(starts, [*starts[1:], end.eoa_m], strict=True):
                length = ruler.advance(end_m)
                timer = _section_timer(ruler, timers.get(start_m), length)
                sections.append({"L_SECTION": length, "L_ENDSECTION": length, **timer})
            main = {"V_MAIN": (main_kmh or 0) // KMH_PER_UNIT}
            return {**main, "sections": sections[:-1], **sections[-1], **_end_fields(ruler, end)}

        return measured(15 if main_kmh is None else 12, origin_m, fields)

    def mode_profile(self, origin: Origin, end: AuthorityEnd) -> list[Packet]:
        areas = [
            area
            for area in within(self._areas, origin.along_m, end.eoa_m)
            if area.item.mode != "OS" or area.start_m > origin.free_to_m
        ]
        own = self.view.placed([end.on_sight]) if end.on_sight else []
        for added in within(own, origin.along_m, end.eoa_m):
            apart = (a for a in areas if a.end_m <= added.start_m or added.end_m <= a.start_m)
            areas = sorted([*apart, added], key=lambda area: area.start_m)
        shunting = next((area.item for area in areas if area.item.mode == "SH"), None)
        return [
            *table.MODE_PROFILE.packets(areas, origin.along_m, self.profiles, by_radio=False),
            *balise_list(49, self.view.line, shunting.balise_groups if shunting else None),
        ]
