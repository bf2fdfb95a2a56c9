"""The symbols of track conditions (ERA_ERTMS_015560 8.2.3.5, 8.3.4), by their numbers."""

from collections.abc import Iterator
from typing import NamedTuple

from etcs.dmi import Announcement
from onboard.kernel.procedures import track_conditions
from onboard.kernel.state import OnBoard
from onboard.kernel.track import ConditionKind as Is
from onboard.kernel.track import Phase, TrackCondition

_Pair = tuple[int, int]  # for the driver to carry out, and automatic


class _Symbols(NamedTuple):
    announced: _Pair
    active: int
    planned: _Pair | None = None
    over: _Pair = (0, 0)
    planned_end: _Pair | None = None


_EDDY_CURRENT = _Symbols((16, 15), 15, (14, 13))
_SYMBOLS = {
    Is.LOWER_PANTOGRAPH: _Symbols((3, 2), 1, (2, 1), (5, 4), (4, 3)),
    Is.NEUTRAL_SECTION: _Symbols((7, 6), 6, (6, 5), (9, 8), (8, 7)),
    Is.AIR_TIGHTNESS: _Symbols((21, 19), 19, (19, 17), (22, 20), (20, 18)),
    Is.NON_STOPPING: _Symbols((11, 11), 10, (9, 9)),
    Is.RADIO_HOLE: _Symbols((12, 12), 12, (10, 10)),
    Is.NO_MAGNETIC_SHOE_BRAKE: _Symbols((14, 13), 13, (12, 11)),
    Is.NO_EDDY_CURRENT_SERVICE_BRAKE: _EDDY_CURRENT,
    Is.NO_EDDY_CURRENT_EMERGENCY_BRAKE: _EDDY_CURRENT,
    Is.NO_REGENERATIVE_BRAKE: _Symbols((18, 17), 17, (16, 15)),
    Is.TRACTION_CHANGE: _Symbols((24, 23), 23, (26, 25)),  # two more for each step of M_VOLTAGE
    Is.SOUND_HORN: _Symbols((35, 35), 35, (24, 24)),
    Is.TUNNEL_STOPPING: _Symbols((37, 37), 36),
}


def _shift(ob: OnBoard, kind: Is) -> int:
    if kind is not Is.TRACTION_CHANGE:
        return 0
    return next((2 * (each.value or 0) for each in ob.track.conditions if each.kind is kind), 0)


def active(ob: OnBoard) -> tuple[str, ...]:
    is_automatic, shown = ob.train.automatic_track_conditions, []
    for each in ob.shown_conditions:
        name, phase = each.split(":")
        symbols = _SYMBOLS[Is(name)]
        number = symbols.active if phase == "active" else getattr(symbols, phase)[is_automatic]
        shown.append(f"TC{number + _shift(ob, Is(name)):02}")
    return tuple(dict.fromkeys(shown))


def announcements(ob: OnBoard, end: float) -> tuple[Announcement, ...]:
    """Of the conditions before `end`, nearest first."""
    is_automatic = ob.train.automatic_track_conditions
    ahead = {
        (distance, pair[is_automatic] + _shift(ob, condition.kind))
        for condition in ob.track.conditions
        if condition.start <= end and condition.kind in _SYMBOLS
        for distance, pair in _forthcoming(ob, condition, end)
        if distance > 0
    }
    return tuple(Announcement(f"PL{number:02}", distance) for distance, number in sorted(ahead))


def _forthcoming(
    ob: OnBoard, condition: TrackCondition, end: float
) -> Iterator[tuple[float, _Pair]]:
    symbols = _SYMBOLS[condition.kind]
    if condition.kind is Is.RADIO_HOLE and symbols.planned:  # it shows only once it is reached
        yield condition.start - ob.front.max_safe, symbols.planned
    elif symbols.planned and condition.phase is Phase.AHEAD:
        yield track_conditions.distance_to_notice(ob, condition), symbols.planned
    if symbols.planned_end and condition.phase < Phase.OVER and condition.end <= end:
        yield track_conditions.distance_to_end(ob, condition), symbols.planned_end
