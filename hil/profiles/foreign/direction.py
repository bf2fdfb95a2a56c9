"""Motion as a device gives it that has a direction flag, and counters that only count up."""

from typing import Any

from hil.profiles.foreign.fields import BACKWARD, Values

COUNTERS = ("pulses", "distance_m")
MOTION = (*COUNTERS, "speed_mps")


class Direction:
    """Serves one way of one link."""

    def __init__(self) -> None:
        self._counters: dict[str, tuple[Any, Any]] = {}  # the last in, and the last out
        self._is_backward = False

    def signed(self, values: Values) -> dict[str, Any]:
        """A counter that wraps still jumps by its whole range, so it can be unwrapped later."""
        if BACKWARD not in values:
            return dict(values)
        self._is_backward = values[BACKWARD]
        return self._turned(values)

    def unsigned(self, values: Values) -> dict[str, Any]:
        """At a standstill the flag stays as it was."""
        steps = (
            values[name] - last
            for name, (last, _) in self._counters.items()
            if values.get(name) is not None
        )
        if motion := next(filter(None, (values.get("speed_mps"), *steps)), None):
            self._is_backward = motion < 0
        turned = self._turned(values) | {BACKWARD: self._is_backward}
        if speed := turned.get("speed_mps"):
            turned["speed_mps"] = abs(speed)
        return turned

    def _turned(self, values: Values) -> dict[str, Any]:
        sign = -1 if self._is_backward else 1
        turned = dict(values)
        if values.get("speed_mps"):
            turned["speed_mps"] = sign * abs(values["speed_mps"])
        for name in COUNTERS:
            if (count := values.get(name)) is not None:
                last, total = self._counters.get(name, (count, count))
                turned[name] = total + sign * (count - last)
                self._counters[name] = (count, turned[name])
        return turned
