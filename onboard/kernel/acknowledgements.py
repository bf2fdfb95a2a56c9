"""What the driver is asked to acknowledge. The oldest request is shown."""

from etcs.units import SECOND
from onboard.kernel.clock import Clock

T_ACK = 5 * SECOND


class Acknowledgements:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._deadlines: dict[str, int | None] = {}

    @property
    def shown(self) -> str | None:
        return next(iter(self._deadlines)) if self._deadlines else None

    def request(self, subject: str) -> None:
        self._deadlines.setdefault(subject, None)

    def demand(self, subject: str) -> None:
        """The service brake applies unless it is given within T_ACK (5.9.2.4)."""
        self._deadlines[subject] = self._clock.now + T_ACK

    def withdraw(self, subject: str) -> None:
        self._deadlines.pop(subject, None)

    def withdraw_request(self, subject: str) -> None:
        """A demand stays."""
        if subject in self._deadlines and self._deadlines[subject] is None:
            self.withdraw(subject)

    def overdue(self) -> str | None:
        if not self._deadlines:
            return None
        late = [s for s, deadline in self._deadlines.items() if self._clock.has_reached(deadline)]
        return late[0] if late else None

    def is_pending(self, subject: str) -> bool:
        return subject in self._deadlines

    def keep(self, subject: str, *, asking: bool) -> None:
        """Ask for as long as something lasts."""
        if asking:
            self.request(subject)
        elif subject in self._deadlines:
            self.withdraw_request(subject)

    def clear(self) -> None:
        self._deadlines.clear()
