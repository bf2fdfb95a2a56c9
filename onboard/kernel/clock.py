"""The kernel's view of time."""

from etcs.units import NEVER


class Clock:
    """Asking about a deadline also books a cycle for it, so timers fire on time."""

    def __init__(self) -> None:
        self.now = 0
        self.next_deadline = NEVER

    def advance(self, now: int) -> None:
        self.now, self.next_deadline = now, NEVER

    def has_reached(self, deadline: int | None) -> bool:
        if deadline is None:
            return False
        if self.now < deadline < self.next_deadline:
            self.next_deadline = deadline
        return self.now >= deadline
