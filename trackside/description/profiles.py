"""What every authority needs: the static speed profile, the gradient profile and linking."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, TypeVar, get_args

from etcs.language.content import Packet
from etcs.language.layout import Values
from etcs.language.quantities import KMH_PER_UNIT
from etcs.steps import Span, Steps
from etcs.terms import M_REACTION, Level
from trackside.description.ruler import DECIMETRES, METRES, Ruler, down, measure, measured, up
from trackside.description.view import View, Zones
from trackside.features import CantDeficiency, CategorySpeed, SpeedStep, TrainCategory
from trackside.line import BaliseGroup, Line

_NEGLIGIBLE_M = 0.051  # what the finest Q_SCALE leaves

T = TypeVar("T")

FARTHEST_M = 320_000
_END_OF_SPEEDS: Values = {"V_STATIC": 127, "Q_FRONT": 0, "categories": []}
_END_OF_GRADIENTS: Values = {"Q_GDIR": 1, "G_A": 255}


class _Speed(NamedTuple):
    kmh: int
    categories: tuple[CategorySpeed, ...]
    train_length_delay: bool


def _entry_speeds(view: View) -> Iterator[Span]:
    """The speed of a mode is also a limit for the first metre in which it holds.

    The mode begins there whatever the speed, so the train must be slow enough by then (5.9.2.6).
    """
    for start_m, _, area in view.placed(view.line.areas):
        national = view.national.at(start_m).values
        speeds = {
            "OS": national.v_nvonsight,
            "LS": national.v_nvlimsuperv,
            "SH": national.v_nvshunt,
        }
        yield start_m, start_m + 1, speeds[area.mode] if area.kmh is None else area.kmh
    for start_m, zone in view.levels.changes():
        if zone.level is Level.L0:
            yield start_m, start_m + 1, view.national.at(start_m).values.v_nvunfit


def _capped(step: SpeedStep, cap: float) -> _Speed:
    categories = tuple(
        CategorySpeed(each.category, int(min(each.kmh, cap)), each.replaces_cant_deficiency)
        for each in step.categories
    )
    return _Speed(int(min(step.kmh, cap)), categories, step.train_length_delay)


def _without_repeats(steps: Iterable[tuple[float, T]]) -> Zones[T]:
    """From steps that already count along the way. The first holds from the very beginning."""
    first, *others = steps
    changes = [after for before, after in pairwise([first, *others]) if after[1] != before[1]]
    return Zones(first[1], changes)


def _speeds(view: View) -> Zones[_Speed]:
    given = view.zones(SpeedStep(0, 0), ((step.from_m, step) for step in view.line.speeds))
    caps = Steps.lowest(_entry_speeds(view), elsewhere=math.inf)
    edges = sorted({*caps.starts, *given.borders})
    return _without_repeats((edge, _capped(given.at(edge), caps.at(edge))) for edge in edges)


def _category_fields(speed: CategorySpeed) -> Values:
    raw = speed.kmh // KMH_PER_UNIT
    if isinstance(speed.category, int):
        cant = get_args(CantDeficiency).index(speed.category)
        return {"Q_DIFF": 0, "NC_CDDIFF": cant, "V_DIFF": raw}
    other = get_args(TrainCategory).index(speed.category)
    return {"Q_DIFF": 1 if speed.replaces_cant_deficiency else 2, "NC_DIFF": other, "V_DIFF": raw}


def _speed_fields(speed: _Speed) -> Values:
    return {
        "V_STATIC": speed.kmh // KMH_PER_UNIT,
        "Q_FRONT": not speed.train_length_delay,
        "categories": list(map(_category_fields, speed.categories)),
    }


def _gradient_fields(slope: int) -> Values:
    return {"Q_GDIR": slope >= 0, "G_A": abs(slope)}


def group_references(
    line: Line, groups: Iterable[BaliseGroup], country: int | None
) -> list[Values]:
    """Each names its country only where that differs from the one before."""
    references = []
    for group in groups:
        before, country = country, line.country_of(group)
        references.append({"Q_NEWCOUNTRY": country != before, "NID_C": country, "NID_BG": group.id})
    return references


class Profiles:
    def __init__(self, view: View) -> None:
        self.view = view
        self._speeds = _speeds(view)
        self.highest_kmh = max(
            max([speed.kmh, *(each.kmh for each in speed.categories)])
            for speed in self._speeds.values
        )
        slopes = view.zones(0.0, view.line.gradient_steps())
        self._gradients = _without_repeats(
            (at_m, math.floor(view.direction.sign * slopes.at(at_m)))
            for at_m in (-math.inf, *slopes.borders)
        )
        self._linked = [group for group in view.groups if group.linked]
        self._linked_m = list(map(view.place_of, self._linked))

    @property
    def element_starts(self) -> list[list[float]]:
        """For each packet."""
        return [self._speeds.borders, self._gradients.borders, self._linked_m]

    def lowest_gradient(self, from_m: float, to_m: float) -> int:
        inside = (slope for at_m, slope in self._gradients.between(from_m, to_m) if at_m < to_m)
        return min([self._gradients.at(from_m), *inside])

    def speed_profile(self, origin_m: float, to_m: float) -> Packet:
        def fields(ruler: Ruler) -> Values:
            steps = _increments(ruler, self._speeds, to_m, lambda speed: speed.kmh)
            elements = [{"D_STATIC": units, **_speed_fields(speed)} for units, speed in steps]
            return {"elements": [*elements, {"D_STATIC": ruler.to(to_m), **_END_OF_SPEEDS}]}

        return measured(27, origin_m, fields)

    def gradient_profile(self, origin_m: float, to_m: float) -> Packet:
        def fields(ruler: Ruler) -> Values:
            steps = _increments(ruler, self._gradients, to_m, int)
            elements = [{"D_GRADIENT": units, **_gradient_fields(slope)} for units, slope in steps]
            return {"elements": [*elements, {"D_GRADIENT": ruler.to(to_m), **_END_OF_GRADIENTS}]}

        return measured(21, origin_m, fields)

    def linking(self, origin_m: float, to_m: float, country: int, most: int) -> list[Packet]:
        """Up to the first group beyond `to_m`."""
        view, places = self.view, self._linked_m
        first = bisect_right(places, origin_m)
        farthest = bisect_right(places, origin_m + FARTHEST_M)
        groups = self._linked[first : min(bisect_right(places, to_m) + 1, first + most, farthest)]

        def link(ruler: Ruler, group: BaliseGroup, reference: Values) -> Values:
            distance = ruler.advance(view.place_of(group), round)
            rounding_m = abs(ruler.mark_m - view.place_of(group))
            if rounding_m < _NEGLIGIBLE_M:
                rounding_m = 0
            return {
                "D_LINK": distance,
                **reference,
                "Q_LINKORIENTATION": view.crossing(group),
                "Q_LINKREACTION": M_REACTION.index(group.link_reaction),
                "Q_LOCACC": min(math.ceil(group.location_accuracy_m + rounding_m - 1e-6), 63),
            }

        def fields(ruler: Ruler) -> Values:
            pairs = zip(groups, group_references(view.line, groups, country), strict=True)
            return {"links": [link(ruler, *pair) for pair in pairs]}

        distances_m = (view.place_of(group) - origin_m for group in groups)
        is_whole = all(abs(each - round(each)) < _NEGLIGIBLE_M for each in distances_m)
        finest = METRES if is_whole else DECIMETRES
        return [Packet(5, measure(origin_m, fields, finest))] if groups else []


def _increments(
    ruler: Ruler, zones: Zones[T], to_m: float, height: Callable[[T], int]
) -> list[tuple[int, T]]:
    """Lower values spread."""
    steps = [(0, zones.at(ruler.mark_m))]
    for at_m, value in zones.between(ruler.mark_m, to_m):
        rounding = up if height(value) > height(steps[-1][1]) else down
        steps.append((ruler.advance(at_m, rounding), value))
    return steps
