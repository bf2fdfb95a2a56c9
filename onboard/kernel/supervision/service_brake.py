"""Telling from the speed that a commanded service brake has failed to apply (3.14.1.2)."""

from etcs.units import from_kmh, microseconds
from onboard.kernel.clock import Clock

_CLEAR_FALL = from_kmh(1)


class ServiceBrakeWatch:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._deadline: int | None = None
        self._peak = 0.0

    def has_failed(self, clock: Clock, speed: float, limit_s: float) -> bool:
        """Each clear fall of the speed allows the time anew. A failure lasts until the reset."""
        if clock.has_reached(self._deadline):
            return True
        if self._deadline is None or speed <= self._peak - _CLEAR_FALL:
            self._deadline, self._peak = clock.now + microseconds(limit_s), speed
        self._peak = max(self._peak, speed)
        return False
