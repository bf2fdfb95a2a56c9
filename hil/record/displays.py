"""What the DMI showed: the `display` lines hold the changes of all that `state` does not."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any

import msgspec

from etcs.dmi import Display, Planning
from etcs.entries import Entry
from etcs.signals import Cab
from etcs.terms import Mode
from etcs.units import from_kmh
from hil.record.entries import StateEntry

# By their names in a Display. In `state`, a speed is in km/h.
_IN_STATE = (
    "acknowledgement texts override_active reversing_permitted reversing_distance_m "
    "track_conditions level_crossing_unprotected slippery_rail lssma_mps "
    "geographical_position_m tunnel_stopping_distance_m"
).split()
_SUPERVISION_IN_STATE = (
    "monitoring status permitted_mps warning_mps sbi_mps ebi_mps target_mps target_distance_m "
    "release_mps indication_distance_m time_to_indication_s"
).split()
_DERIVED = "mode level announced_level speed_mps supervision eoa_distance_m planning time_s".split()
_OWN = tuple(name for name in Display.__struct_fields__ if name not in (*_IN_STATE, *_DERIVED))
_own_values = attrgetter(*_OWN)
_WAY = ("ceiling_mps", "speeds", "gradients")
_way_values = attrgetter(*_WAY)
_DRIFT_M = 1.0  # of a place, before it is written again
_DRIFT = 0.01  # and this share of its distance
_DAY_S = 24 * 3600


class DisplayEntry(Entry, frozen=True, tag="display"):
    changes: dict[str, Any]


def _along_m(state: StateEntry, place_m: float | None) -> float:
    """A place of the front end, on an axis that grows ahead."""
    place_m = state.true_m if place_m is None else place_m
    return -place_m if state.front is Cab.B else place_m


class DisplayLog:
    def __init__(self, emit: Callable[[Entry], None]) -> None:
        self._emit = emit
        self._own = _own_values(Display(Mode.NP))
        self._target_at_m: int | None = None
        self._way: tuple[Any, ...] | None = None
        self._axis_m = 0.0
        self._announced: list[tuple[str, float]] = []

    def add(self, display: Display, state: StateEntry) -> None:
        changes: dict[str, Any] = {}
        if (own := _own_values(display)) != self._own:
            pairs = zip(_OWN, own, self._own, strict=True)
            changes, self._own = {name: new for name, new, old in pairs if new != old}, own
        if display.supervision and display.supervision.target_at_m != self._target_at_m:
            changes["target_at_m"] = self._target_at_m = display.supervision.target_at_m
        if display.planning:
            self._compare(display.planning, state, changes)
        elif self._way:
            changes["planning"] = self._way = None
        if changes:
            self._emit(DisplayEntry(state.t, state.train, changes))

    def _compare(self, planning: Planning, state: StateEntry, changes: dict[str, Any]) -> None:
        if (way := _way_values(planning)) != self._way:
            changes["planning"], self._way = dict(zip(_WAY, way, strict=True)), way
        axis_m = planning.estimated_m - _along_m(state, state.estimated_m)
        if abs(axis_m - self._axis_m) > _DRIFT_M:
            changes["axis_m"] = self._axis_m = round(axis_m, 2)
        if not (planning.announcements or self._announced):
            return
        front_m = planning.estimated_m
        announced = [(e.symbol, round(front_m + e.distance_m, 1)) for e in planning.announcements]
        if len(announced) != len(self._announced) or any(
            new[0] != old[0] or abs(new[1] - old[1]) > _DRIFT_M + _DRIFT * (new[1] - front_m)
            for new, old in zip(announced, self._announced, strict=True)
        ):
            changes["announcements"] = self._announced = announced


def shown(state: StateEntry, latest: Mapping[str, Any]) -> Display:
    """From a `state` line, and the latest value of each key in the `display` lines up to it."""
    front_m = _along_m(state, state.estimated_m)
    fields = {name: latest[name] for name in _OWN if name in latest} | _from(state, _IN_STATE)
    for name in ("level", "announced_level"):
        fields[name] = None if (level := getattr(state, name)) is None else str(level)
    fields |= {
        "mode": state.mode,
        "speed_mps": from_kmh(state.estimated_kmh),
        "eoa_distance_m": None if state.eoa_m is None else _along_m(state, state.eoa_m) - front_m,
        "time_s": int(state.t) % _DAY_S,
    }
    if state.monitoring:
        target = {"target_at_m": latest.get("target_at_m")}
        fields["supervision"] = _from(state, _SUPERVISION_IN_STATE) | target
    if way := latest.get("planning"):
        axis_m = latest.get("axis_m", 0.0)
        ends = ("estimated_m", "min_safe_m", "max_safe_m")
        fields["planning"] = {
            **way,
            **{end: axis_m + _along_m(state, getattr(state, end)) for end in ends},
            "announcements": [
                {"symbol": symbol, "distance_m": max(at_m - axis_m - front_m, 0.0)}
                for symbol, at_m in latest.get("announcements", ())
            ],
        }
    return msgspec.convert(fields, Display)


def _from(state: StateEntry, names: list[str]) -> dict[str, Any]:
    values = {name: getattr(state, name.replace("_mps", "_kmh")) for name in names}
    return {
        name: from_kmh(value) if name.endswith("_mps") else value
        for name, value in values.items()
        if value is not None
    }
