"""What the kernel keeps about infill devices."""

from dataclasses import dataclass, field
from typing import NamedTuple

from onboard.kernel.radio.session import Contact, Session


@dataclass
class Marker:
    """What an end of loop marker has announced (3.9.2.9)."""

    loop: int
    direction: int  # 1: the loop's nominal direction is towards cab A; -1; 0: not known
    passed: set[int] = field(default_factory=set)  # the groups read or missed since


class AreaOrder(NamedTuple):
    """Packet 133."""

    location: float
    unit: Contact
    main: int | None  # the group at the next main signal. None: the session is to end.


@dataclass
class InfillDevices:
    marker: Marker | None = None
    order: AreaOrder | None = None  # its location is not reached yet
    area: AreaOrder | None = None  # the one that the train is in
    sessions: list[Session] = field(default_factory=list)
    told_on: int | None = None  # the connection on which the entry was reported
    last_refusal: str = ""

    @property
    def current(self) -> Session | None:
        """The session for the area that the train is in."""
        return self.session_with(self.area.unit) if self.area else None

    def session_with(self, unit: Contact) -> Session | None:
        live = (each for each in self.sessions if not each.is_ending)
        return next((each for each in live if each.contact.rbc == unit.rbc), None)
