"""The packets that describe a stretch of the line, counted from a balise group.

Whatever does not fall on a whole unit is rounded to the safe side.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from etcs.language.content import NOMINAL, Packet
from etcs.language.layout import Values
from etcs.language.quantities import KMH_PER_UNIT, scale_for
from etcs.language.variables import METRES_PER_UNIT
from etcs.steps import Steps
from etcs.terms import M_MAMODE, M_REACTION, Mode
from trackside.line import BaliseGroup, Line, LineSignal

_MOST_ELEMENTS = 29  # N_ITER allows 31 more, and a profile also needs its end marker
_NO_TIME_OUT = 1023
_NATIONAL_VALUE = 127
_RELEASE_SPEEDS = {"national": _NATIONAL_VALUE, "calculated": 126, "none": 0}


class AuthorityEnd(NamedTuple):
    eoa_m: float
    danger_point_m: float = 0.0
    release: int = 0  # V_RELEASEDP
    is_stop: bool = False  # otherwise the way is free, and the authority just goes no further


def _increments(offsets: Sequence[int]) -> list[int]:
    return [after - before for before, after in pairwise([0, *offsets])]


def _scale(offsets_m: Sequence[float], *lengths_m: float) -> tuple[int, float]:
    scale = scale_for([*(b - a for a, b in pairwise([0.0, *offsets_m])), *lengths_m])
    return scale, METRES_PER_UNIT[scale]


def _packet(number: int, scale: int, **values: object) -> Packet:
    return Packet(number, {"Q_DIR": NOMINAL, "Q_SCALE": scale, **values})


def _speeds_with_area_entries(line: Line) -> Steps:
    """Each area's speed is also a limit for its first metre.

    Its mode begins with the max safe front end, so the train must be slow enough by then (5.9.2.6).
    """
    national = line.national_values.v_nvonsight
    entries = [(a.from_m, a.from_m + 1, national if a.kmh is None else a.kmh) for a in line.areas]
    (_, first_end, first), *others = line.speed_steps().spans()
    return Steps.lowest([(-math.inf, first_end, first), *others, *entries], elsewhere=0)


class Description:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._speeds = _speeds_with_area_entries(line)
        self._gradients = Steps((at, math.floor(slope)) for at, slope in line.gradient_steps())
        self._linked = [group for group in line.groups_by_identity().values() if group.linked]
        self._areas = sorted(line.areas, key=lambda area: area.from_m)

    def end(self, origin_m: float, wanted_m: float, stop: LineSignal | None) -> AuthorityEnd:
        """As far towards `wanted_m` as the stop signal allows, and as one message can describe."""
        stop = stop or LineSignal("end of line", self._line.length_m)
        describable_m = self._describable_to(origin_m)
        if stop.at_m > min(wanted_m, describable_m):
            return AuthorityEnd(min(wanted_m, describable_m))
        kmh = stop.release_kmh
        release = _RELEASE_SPEEDS[kmh] if isinstance(kmh, str) else kmh // KMH_PER_UNIT
        danger_point_m = min(stop.danger_point_m, describable_m - stop.at_m)
        return AuthorityEnd(stop.at_m, danger_point_m, release, is_stop=True)

    def packets(self, origin_m: float, end: AuthorityEnd) -> list[Packet]:
        svl_m = end.eoa_m + end.danger_point_m
        optional = (self._linking(origin_m, svl_m), self._mode_profile(origin_m, end.eoa_m))
        return [
            self._authority(origin_m, end),
            self._speed_profile(origin_m, svl_m),
            self._gradient_profile(origin_m, svl_m),
            *filter(None, optional),
        ]

    def _describable_to(self, origin_m: float) -> float:
        series = (
            self._speeds.starts,
            self._gradients.starts,
            [group.at_m for group in self._linked],
            [area.from_m for area in self._areas],
        )
        ahead = ([place for place in places if place > origin_m] for places in series)
        limits = (places[_MOST_ELEMENTS] for places in ahead if len(places) > _MOST_ELEMENTS)
        return min([origin_m + 320_000, *limits])

    @staticmethod
    def _authority(origin_m: float, end: AuthorityEnd) -> Packet:
        scale, unit = _scale([end.eoa_m - origin_m], end.danger_point_m)
        length = math.floor((end.eoa_m - origin_m) / unit + 1e-9)
        return _packet(
            15,
            scale,
            V_EMA=0,
            T_EMA=_NO_TIME_OUT,
            sections=[],
            L_ENDSECTION=length,
            Q_SECTIONTIMER=0,
            Q_ENDTIMER=0,
            Q_DANGERPOINT=bool(end.danger_point_m or end.release),
            D_DP=math.floor(end.danger_point_m / unit),
            V_RELEASEDP=end.release,
            Q_OVERLAP=0,
        )

    @staticmethod
    def _profile(steps: Steps, origin_m: float, to_m: float) -> tuple[int, list[int], list[int]]:
        """The scale, the increments up to the end marker, and the values. Lower values spread."""
        inside = [(at - origin_m, int(value)) for at, value in steps if origin_m < at <= to_m]
        scale, unit = _scale([*(offset for offset, _ in inside), to_m - origin_m])
        offsets, values = [0], [int(steps.at(origin_m))]
        for offset, value in inside:
            rounding = math.floor if value < values[-1] else math.ceil
            offsets.append(max(rounding(offset / unit), offsets[-1]))
            values.append(value)
        offsets.append(max(math.ceil((to_m - origin_m) / unit), offsets[-1]))
        return scale, _increments(offsets), values

    def _speed_profile(self, origin_m: float, to_m: float) -> Packet:
        scale, distances, speeds = self._profile(self._speeds, origin_m, to_m)
        raws = [*(kmh // KMH_PER_UNIT for kmh in speeds), 127]
        elements = [
            {"D_STATIC": distance, "V_STATIC": raw, "Q_FRONT": 0, "categories": []}
            for distance, raw in zip(distances, raws, strict=True)
        ]
        return _packet(27, scale, elements=elements)

    def _gradient_profile(self, origin_m: float, to_m: float) -> Packet:
        scale, distances, slopes = self._profile(self._gradients, origin_m, to_m)
        elements = [
            {"D_GRADIENT": distance, "Q_GDIR": slope >= 0, "G_A": abs(slope)}
            for distance, slope in zip(distances, [*slopes, 255], strict=True)
        ]
        return _packet(21, scale, elements=elements)

    def _linking(self, origin_m: float, to_m: float) -> Packet | None:
        ahead = [group for group in self._linked if origin_m < group.at_m < origin_m + 320_000]
        groups = ahead[: sum(group.at_m <= to_m for group in ahead) + 1]
        if not groups:
            return None
        scale, unit = _scale([group.at_m - origin_m for group in groups])
        offsets = [round((group.at_m - origin_m) / unit) for group in groups]

        def link(group: BaliseGroup, offset: int, distance: int) -> Values:
            rounding_m = abs(origin_m + offset * unit - group.at_m)
            return {
                "D_LINK": distance,
                "Q_NEWCOUNTRY": 0,
                "NID_BG": group.id,
                "Q_LINKORIENTATION": NOMINAL,
                "Q_LINKREACTION": M_REACTION.index(group.link_reaction),
                "Q_LOCACC": min(math.ceil(group.location_accuracy_m + rounding_m - 1e-6), 63),
            }

        return _packet(5, scale, links=list(map(link, groups, offsets, _increments(offsets))))

    def _mode_profile(self, origin_m: float, eoa_m: float) -> Packet | None:
        areas = [area for area in self._areas if area.to_m > origin_m and area.from_m < eoa_m]
        if not areas:
            return None
        starts_m = [max(area.from_m - origin_m, 0) for area in areas]
        ends_m = [min(area.to_m - origin_m, 320_000) for area in areas]
        scale, unit = _scale(starts_m, *(b - a for a, b in zip(starts_m, ends_m, strict=True)))
        starts = [math.floor(start_m / unit) for start_m in starts_m]
        elements = [
            {
                "D_MAMODE": distance,
                "M_MAMODE": M_MAMODE.index(Mode(area.mode)),
                "V_MAMODE": _NATIONAL_VALUE if area.kmh is None else area.kmh // KMH_PER_UNIT,
                "L_MAMODE": math.ceil(end_m / unit) - start,
                "L_ACKMAMODE": round(area.acknowledgement_m / unit),
                "Q_MAMODE": 0,
            }
            for area, start, end_m, distance in zip(
                areas, starts, ends_m, _increments(starts), strict=True
            )
        ]
        return _packet(80, scale, areas=elements)
