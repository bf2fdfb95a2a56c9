"""The Status object: all that is shown outside the windows, but for the texts."""

from typing import Annotated, Any

from msgspec import UNSET, Meta, Struct, UnsetType

from etcs import dmi
from etcs.dmi import Button, Display, Monitoring, Planning, RadioStatus, Supervision
from etcs.terms import Level, Mode

# Each is sent as its index, which is not its number in SUBSET-026.
_MODES = tuple(map(Mode, "FS LS OS SR SH UN PS SL SB TR PT SF IS NP NL SN RV".split()))
_LEVELS = (Level.L0, Level.L1, Level.L2, Level.L3, Level.NTC, None)
_MONITORINGS = (Monitoring.CEILING, Monitoring.TARGET, Monitoring.RELEASE)
_STATUSES = tuple(dmi.Status)
_RADIO = (RadioStatus.NO_CONNECTION, RadioStatus.LOST, RadioStatus.UP)

_LEVEL_CROSSING = 100
_ANY_NTC = 255  # one for which the DMI has no symbol of its own
_LONG_AHEAD_S = 20.0  # a time that is not shown
_SAME_PLACE_M = 1.0

# By the number of a planning symbol: Type, YellowColour and TractionSystem.
_ANNOUNCED = {
    number: (kind, is_yellow, 0)
    for kind, numbers in {
        1: (1, 2), 2: (3, 4), 3: (5, 6), 4: (7, 8), 5: (None, 9), 6: (10, None), 7: (11, 12),
        8: (13, 14), 9: (15, 16), 10: (18, 20), 11: (17, 19), 12: (None, 24),
    }.items()
    for is_yellow, number in zip((False, True), numbers, strict=True)
    if number
} | {25 + step: (13, bool(step % 2), step // 2) for step in range(12)}  # fmt: skip

_Index = Annotated[int, Meta(ge=0)]


def _key(name: str) -> str:
    words = name.split("_")
    return "".join(w.upper() if w in ("km", "ntc", "taf", "lssma") else w.title() for w in words)


class _Object(Struct, frozen=True, rename=_key):
    pass


class _Clock(_Object, frozen=True):
    hour: int
    minute: int
    second: int


class _Transition(_Object, frozen=True):
    level: _Index
    acknowledge: bool
    ntc: int | UnsetType = UNSET


class _Target(_Object, frozen=True):
    distance_to_train_m: float
    target_speed_mp_s: float


class _Gradient(_Object, frozen=True):
    distance_to_train_m: float
    gradient_per_mille: int


class _Condition(_Object, frozen=True):
    distance_to_train_m: float
    type: int
    yellow_colour: bool
    traction_system: int


class Status(_Object, frozen=True, kw_only=True):
    """The DMI aborts if it misses a key, unless that may be UNSET."""

    current_mode: _Index
    current_level: _Index
    current_ntc: int | UnsetType = UNSET
    speed_mp_s: float
    current_monitoring_status: _Index = 0
    current_supervision_status: _Index = 0
    allowed_speed_mp_s: float = 0.0
    intervention_speed_mp_s: float = 0.0
    target_speed_mp_s: float = 0.0
    target_distance_m: float = 0.0
    release_speed_mp_s: float = 0.0
    time_to_indication_s: float = _LONG_AHEAD_S
    time_to_permitted_s: float = _LONG_AHEAD_S
    lssma: float | UnsetType = UNSET
    allowed_ack: bool
    mode_acknowledgement: _Index | None
    level_transition: _Transition | None
    brake_acknowledge: bool
    brake_commanded: bool
    display_taf: bool
    override_active: bool
    reversing_permitted: bool
    slippery_rail: bool
    radio_status: _Index
    geographical_position_km: float | None  # in metres, despite its name
    wall_clock_time: _Clock
    active_track_conditions: tuple[int, ...]
    speed_targets: tuple[_Target, ...] = ()
    gradient_profile: tuple[_Gradient, ...] = ()
    planning_track_conditions: tuple[_Condition, ...] = ()
    indication_marker_distance_m: float | UnsetType | None = UNSET
    indication_marker_target: _Target | UnsetType | None = UNSET
    bot_driver: bool = False
    text_messages: tuple[Any, ...] = ()


def clock(time_s: int) -> _Clock:
    return _Clock(time_s // 3600, time_s // 60 % 60, time_s % 60)


def status_of(display: Display) -> Status:
    asked = display.acknowledgement or ""
    level = display.level if display.level_valid else None
    conditions = [int(symbol.removeprefix("TC")) for symbol in display.condition_symbols]
    return Status(
        current_mode=_MODES.index(display.mode),
        current_level=_LEVELS.index(level),
        current_ntc=_ANY_NTC if level is Level.NTC else UNSET,
        speed_mp_s=display.speed_mps,
        lssma=UNSET if display.lssma_mps is None else display.lssma_mps,
        allowed_ack=bool(asked),
        mode_acknowledgement=_MODES.index(Mode(asked)) if asked in _MODES else None,
        level_transition=_transition(asked, display.announced_level),
        brake_acknowledge=asked == "brake",
        brake_commanded=display.brake_commanded,
        display_taf=Button.TRACK_AHEAD_FREE in display.window.buttons,
        override_active=display.override_active,
        reversing_permitted=display.reversing_permitted,
        slippery_rail=display.slippery_rail,
        radio_status=_RADIO.index(display.radio),
        geographical_position_km=display.geographical_position_m,
        wall_clock_time=clock(display.time_s),
        active_track_conditions=(
            *conditions,
            *[_LEVEL_CROSSING] * display.level_crossing_unprotected,
        ),
        **_limits(display),
        **(_way_ahead(display.planning, display.supervision) if display.planning else {}),
    )


def _transition(asked: str, announced: Level | None) -> _Transition | None:
    is_asked = asked.startswith("level ")
    level = Level(asked.removeprefix("level ")) if is_asked else announced
    if level is None:
        return None
    return _Transition(_LEVELS.index(level), is_asked, _ANY_NTC if level is Level.NTC else UNSET)


def _limits(display: Display) -> dict[str, Any]:
    """The DMI shows a target whenever its speed is below the permitted one."""
    if display.mode is Mode.TR:  # only this makes the pointer red
        return {"current_supervision_status": _STATUSES.index(dmi.Status.INTERVENTION)}
    if (limits := display.supervision) is None:
        return {}
    speed, distance = limits.target_mps, limits.target_distance_m
    if display.mode is Mode.RV and display.reversing_distance_m is not None:
        speed, distance = 0.0, display.reversing_distance_m
    time_s = limits.time_to_indication_s
    return {
        "current_monitoring_status": _MONITORINGS.index(limits.monitoring),
        "current_supervision_status": _STATUSES.index(limits.status),
        "allowed_speed_mp_s": limits.permitted_mps,
        "intervention_speed_mp_s": limits.sbi_mps,
        "target_speed_mp_s": limits.permitted_mps if speed is None else speed,
        "target_distance_m": distance or 0.0,
        "release_speed_mp_s": limits.release_mps or 0.0,
        "time_to_indication_s": _LONG_AHEAD_S if time_s is None else time_s,
    }


def _way_ahead(planning: Planning, limits: Supervision | None) -> dict[str, Any]:
    targets, keys = [_Target(0.0, planning.ceiling_mps)], dict[str, Any]()
    for distance, change in planning.speed_distances():
        targets.append(_Target(distance, change.speed_mps))
        if limits is None or limits.indication_distance_m is None:
            continue
        keys["indication_marker_distance_m"] = limits.indication_distance_m
        if (
            limits.target_at_m is not None
            and abs(limits.target_at_m - change.at_m) <= _SAME_PLACE_M
        ):
            keys["indication_marker_target"] = targets[-1]
    # Each entry is where a gradient begins, and one more closes the profile.
    starts = [0.0, *(max(each.until_m - planning.estimated_m, 0.0) for each in planning.gradients)]
    permilles = [*(each.permille for each in planning.gradients), 0]
    return keys | {
        "speed_targets": tuple(targets),
        "gradient_profile": tuple(map(_Gradient, starts, permilles)) if planning.gradients else (),
        "planning_track_conditions": tuple(
            _Condition(each.distance_m, *_ANNOUNCED[int(each.symbol.removeprefix("PL"))])
            for each in planning.announcements
        ),
    }


def display_of(status: Status) -> Display:
    """As far as the status tells it. Raises IndexError for a number that means nothing."""
    transition, time = status.level_transition, status.wall_clock_time
    next_level = _LEVELS[transition.level] if transition else None
    asked = None
    if status.mode_acknowledgement is not None:
        asked = _MODES[status.mode_acknowledgement].value
    elif transition and transition.acknowledge:
        asked = f"level {next_level}"
    elif status.brake_acknowledge:
        asked = "brake"
    conditions = status.active_track_conditions
    return Display(
        mode=_MODES[status.current_mode],
        level=_LEVELS[status.current_level],
        speed_mps=status.speed_mp_s,
        supervision=_supervision(status) if status.intervention_speed_mp_s else None,
        brake_commanded=status.brake_commanded,
        radio=_RADIO[status.radio_status],
        acknowledgement=asked if status.allowed_ack else None,
        announced_level=next_level,
        override_active=status.override_active,
        reversing_permitted=status.reversing_permitted,
        level_crossing_unprotected=_LEVEL_CROSSING in conditions,
        slippery_rail=status.slippery_rail,
        lssma_mps=None if status.lssma is UNSET else status.lssma,
        geographical_position_m=status.geographical_position_km,
        condition_symbols=tuple(f"TC{each:02}" for each in conditions if each != _LEVEL_CROSSING),
        time_s=time.hour * 3600 + time.minute * 60 + time.second,
    )


def _supervision(status: Status) -> Supervision:
    """The status has one intervention speed, and no warning speed."""
    monitoring = _MONITORINGS[status.current_monitoring_status]
    permitted, target = status.allowed_speed_mp_s, status.target_speed_mp_s
    intervention = status.intervention_speed_mp_s
    has_target = monitoring is not Monitoring.CEILING or target < permitted
    return Supervision(
        monitoring,
        _STATUSES[status.current_supervision_status],
        permitted,
        warning_mps=intervention,
        sbi_mps=intervention,
        ebi_mps=intervention,
        target_mps=target if has_target else None,
        target_distance_m=status.target_distance_m if has_target else None,
        release_mps=status.release_speed_mp_s or None,
    )
