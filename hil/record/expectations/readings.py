"""The subjects that are read from each `state` line: speed, position error and the DMI."""

from collections.abc import Callable
from typing import Any

from etcs.entries import Entry
from hil.record.entries import StateEntry
from hil.record.expectations.scene import Scene
from hil.record.expectations.subject import MOST_TOLD, Subject
from hil.record.history import Moment
from hil.scenario.scalars import folded
from hil.scenario.subjects import Bounds

_UNITS = {"kmh": "km/h", "m": "m"}


def position_error_m(state: StateEntry) -> float | None:
    return None if state.estimated_m is None else round(abs(state.estimated_m - state.true_m), 3)


class _Number:
    """`key` ends in its unit."""

    def __init__(self, key: str, wanted: float | Bounds | str) -> None:
        *words, unit = key.split("_")
        self._name, self._unit = " ".join(words), _UNITS[unit]
        if self._name in ("permitted", "target", "release"):
            self._name += " speed"
        self._lowest: tuple[float, Moment] | None = None
        self._highest: tuple[float, Moment] | None = None
        if isinstance(wanted, str):
            self._bounds, self.wording = None, f"no {self._name}"
        elif isinstance(wanted, Bounds):
            self._bounds, self.wording = wanted, f"{self._name} {wanted} {self._unit}"
        else:
            self._bounds, self.wording = Bounds.around(wanted), self.actual(wanted)

    def matches(self, value: float | None) -> bool:
        if self._bounds is None:
            return value is None
        return value is not None and value in self._bounds

    def actual(self, value: float | None) -> str:
        return f"no {self._name}" if value is None else f"{self._name} {value:g} {self._unit}"

    def note(self, value: float | None, scene: Scene) -> None:
        if value is None:
            return
        if self._lowest is None or value < self._lowest[0]:
            self._lowest = value, scene.moment
        if self._highest is None or value > self._highest[0]:
            self._highest = value, scene.moment

    def seen(self) -> str:
        if self._lowest is None or self._highest is None:
            return self.actual(None)
        (low, low_at), (high, high_at) = self._lowest, self._highest
        if low == high:
            return self.actual(low)
        return f"{self._name} from {low:g} (at {low_at}) to {high:g} {self._unit} (at {high_at})"


class _Word:
    def __init__(self, key: str, wanted: str) -> None:
        self._name, self._wanted = key, folded(wanted)
        self._seen: dict[str, Moment] = {}  # the latest few, each with when it was first seen
        self.wording = f"{key} {wanted}"

    def matches(self, value: Any) -> bool:
        if value is None:
            return self._wanted == "none"
        return self._wanted in ("any", folded(value), folded(value.partition(" ")[0]))

    def actual(self, value: Any) -> str:
        return f"{self._name} {value}" if value else f"no {self._name}"

    def note(self, value: Any, scene: Scene) -> None:
        if value and value not in self._seen:
            self._seen[value] = scene.moment
            if len(self._seen) > MOST_TOLD:
                del self._seen[next(iter(self._seen))]

    def seen(self) -> str:
        told = "; ".join(f"{self.actual(value)} at {at}" for value, at in self._seen.items())
        return told or self.actual(None)


class _Text(_Word):
    def __init__(self, wanted: str) -> None:
        super().__init__("text", repr(wanted))
        self._part = wanted.casefold()

    def matches(self, value: Any) -> bool:
        return any(self._part in text.casefold() for text in value)

    def actual(self, value: Any) -> str:
        return super().actual(value and ", ".join(map(repr, value)))

    def note(self, value: Any, scene: Scene) -> None:
        for text in value:
            super().note((text,), scene)


Reading = tuple[_Number | _Word, Callable[[StateEntry], Any]]


class Readings(Subject):
    """All must match in one line."""

    def __init__(self, scene: Scene, readings: list[Reading], prefix: str = "") -> None:
        super().__init__(scene, prefix + " and ".join(each.wording for each, _ in readings))
        self._readings = readings

    def holds(self, entry: Entry) -> bool | None:
        if not isinstance(entry, StateEntry):
            return None
        for each, read in self._readings:  # noqa: SIM110 (a generator costs more, every cycle)
            if not each.matches(read(entry)):
                return False
        return True

    def actual(self, entry: Entry) -> str:
        assert isinstance(entry, StateEntry)
        return " and ".join(each.actual(read(entry)) for each, read in self._readings)

    def cause(self, entry: Entry) -> str:
        return "" if (actual := self.actual(entry)) in self.wording else actual

    def note(self, entry: Entry, *, is_in_window: bool) -> None:
        if is_in_window and isinstance(entry, StateEntry):
            for each, read in self._readings:
                each.note(read(entry), self._scene)

    def instead(self) -> str:
        return "; ".join(each.seen() for each, _ in self._readings)


class TrueSpeed(Readings):
    def __init__(self, scene: Scene, wanted: float | Bounds) -> None:
        super().__init__(scene, [(_Number("speed_kmh", wanted), lambda state: state.true_kmh)])


class Standstill(TrueSpeed):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene, Bounds(max=0))
        self.wording = "standstill"

    def cause(self, entry: Entry) -> str:
        return ""


class PositionError(Readings):
    """It says nothing while the position is unknown."""

    def __init__(self, scene: Scene, wanted: Bounds) -> None:
        super().__init__(scene, [(_Number("position_error_m", wanted), position_error_m)])

    def holds(self, entry: Entry) -> bool | None:
        return None if getattr(entry, "estimated_m", None) is None else super().holds(entry)


def on_dmi(scene: Scene, key: str, wanted: Any) -> Reading:
    if key == "text":
        return _Text(wanted), lambda state: state.texts
    if key == "window":
        return _Word(key, wanted), lambda _: scene.window
    reading = _Number(key, wanted) if key.endswith(("_kmh", "_m")) else _Word(key, wanted)
    name = "estimated_kmh" if key == "speed_kmh" else key
    return reading, lambda state: getattr(state, name)
