"""What a person may change while a run goes on. Another thread may set it and `ask`."""

from collections import deque
from collections.abc import Callable

from msgspec import structs

from etcs.entries import Entry, seconds
from etcs.units import microseconds
from hil.errors import InputError
from hil.runtime.wiring import Part
from hil.scenario.loading import check_event
from hil.scenario.model import Event, Scenario
from hil.scenario.rig import Rig, event_fault

LOOKS_EVERY_S = 0.02
SLOWEST, FASTEST = 0.01, 10_000
_MOST_WAITING = 200

# Called every cycle with the run's time. It returns False to end the run early.
Pulse = Callable[[int], bool]


class UnfitRig(InputError):
    """An event would do nothing on this rig, or without one."""


def check_asked(scenario: Scenario, rig: Rig | None, event: Event) -> None:
    """For an event without a trigger. Raises InputError."""
    timed = structs.replace(event, at_s=0)
    check_event(scenario, timed)
    if cause := event_fault(structs.replace(scenario, events=(timed,)), rig):
        raise UnfitRig(cause.replace("event 1", "this", 1))


class Steering:
    def __init__(self, scenario: Scenario, speed: float = 1.0) -> None:
        self.end = microseconds(scenario.duration_s)
        self.speed = speed  # of a paced run
        self.is_paused = False
        self.reason_to_stop: str | None = None
        self.taps: list[Part] = []  # they listen beside the bench's own components
        self.tell: Callable[[Entry], None] = lambda entry: None  # of each line of the record
        self.taken: list[Event] = []  # each with its time
        self._waiting: deque[Event] = deque()

    def ask(self, event: Event) -> None:
        if len(self._waiting) >= _MOST_WAITING:
            raise InputError("too many actions are waiting")
        self._waiting.append(event)

    def take(self, now: int) -> Event | None:
        """The next event that was asked for. The runtime sets it off at this time."""
        if not self._waiting:
            return None
        self.taken.append(structs.replace(self._waiting.popleft(), at_s=seconds(now)))
        return self.taken[-1]
