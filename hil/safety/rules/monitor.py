"""Holds a run, a record or a log to a national profile."""

from collections.abc import Iterator

from msgspec import structs

from hil.safety.modes.monitor import Breach, Observation
from hil.safety.modes.table import Table
from hil.safety.rules.profile import NationalProfile
from trackside.line import Line

_SPEED_SLACK_KMH = 0.5


class ProfileMonitor:
    """For one train. It keeps the first breach of each kind."""

    def __init__(self, table: Table, profile: NationalProfile) -> None:
        self._table, self.profile = table, profile
        self._breaches: dict[object, Breach] = {}
        self._modes: dict[bool, str] = {}  # as the states show it, and as the other lines do
        self._asked_since: float | None = None

    def add(self, seen: Observation) -> None:
        for kind, cause in self._faults(seen):
            self._breaches.setdefault(kind, Breach(seen, None, cause))
        self._modes[seen.is_state] = seen.mode

    def _faults(self, seen: Observation) -> Iterator[tuple[object, str]]:
        profile, mode = self.profile, seen.mode
        source = seen.source or self._modes.get(seen.is_state)
        is_told_otherwise = seen.is_state and False in self._modes
        if mode in profile.modes_not_used:
            yield mode, f"it is in {mode}, which is not used"
        elif source and source != mode and not is_told_otherwise:
            own = self._table.conditions_of(source, mode)
            possible = [number for number in own if number in seen.conditions] or own
            bars = [profile.bar(source, mode, number) for number in possible or [0]]
            if all(bars):
                by = f" by condition {possible[0]}" if len(possible) == 1 else ""
                yield bars[0], f"it goes from {source} to {mode}{by}, but {bars[0]}"
        if seen.level in profile.levels_not_used:
            yield seen.level, f"it is in level {seen.level}, which is not used"
        waited_s = self._waited(seen)
        for rule in profile.rules:
            if (speed := rule.speed) and speed.mode == mode and seen.kmh is not None:
                if seen.kmh > speed.max_kmh + _SPEED_SLACK_KMH:
                    yield rule, f"it runs at {seen.kmh:.1f} km/h in {mode}, against rule {rule}"
            elif (asked := rule.acknowledge) and asked.mode == mode and waited_s > asked.within_s:
                yield rule, f"{mode} is still not acknowledged, against rule {rule}"

    def _waited(self, seen: Observation) -> float:
        """For how long the present mode has been asking for its acknowledgement."""
        if not seen.is_state or not isinstance(seen.t, float):
            return 0.0
        if seen.acknowledgement != seen.mode:
            self._asked_since = None
        elif self._asked_since is None or seen.mode != self._modes.get(True):
            self._asked_since = seen.t
        return 0.0 if self._asked_since is None else round(seen.t - self._asked_since, 6)

    @property
    def breaches(self) -> list[Breach]:
        return list(self._breaches.values())


def foreign_values(profile: NationalProfile, line: Line) -> list[str]:
    """The national values of a line that are not the profile's."""
    if (national := profile.national_values) is None:
        return []
    differences = (
        f"the line has {field.encode_name} {_shown(given)}, not {_shown(wanted)}"
        for values in (line.national_values, *(area.values for area in line.national_areas))
        for field in structs.fields(values)
        if (given := getattr(values, field.name)) != (wanted := getattr(national, field.name))
    )
    return list(dict.fromkeys(differences))


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return "in steps"
    return "infinite" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
