"""Where a piece of trackside information came from, and what its distances count from."""

from collections.abc import Sequence
from typing import NamedTuple

from etcs.language.content import BOTH_DIRECTIONS, NOMINAL, Packet
from etcs.terms import split_identity
from onboard.kernel.position import Lrbg
from onboard.kernel.radio.session import Session


class Origin(NamedTuple):
    by_radio: bool
    location: float | None = None  # None: the reference group is not known on board
    direction: int = 0  # as in Lrbg
    country: int = 0
    packets: Sequence[Packet] = ()  # all that came with it and holds for this direction
    time: int = 0  # when its timers start (3.8.4.2.1)
    session: Session | None = None
    group: int | None = None  # the balise group that sent it
    is_infill: bool = False
    doubt_removed: tuple[float, float] | None = None  # from an unlinked group: see Restriction

    @classmethod
    def of(cls, group: Lrbg | None, *, by_radio: bool) -> "Origin":
        if group is None:
            return cls(by_radio)
        return cls(by_radio, group.location, group.direction, split_identity(group.identity)[0])

    def applies(self, q_dir: int) -> bool:
        """3.6.3.1.3 and 3.6.3.1.4."""
        return q_dir == BOTH_DIRECTIONS or self.direction == (1 if q_dir == NOMINAL else -1)

    def at(self, distance: float) -> float:
        if self.location is None:
            raise Rejection("its reference balise group is not known")
        return self.location + distance

    def packet(self, number: int) -> Packet | None:
        return next((packet for packet in self.packets if packet.number == number), None)


class Rejection(Exception):
    """One piece of information cannot be used. The rest of its message still counts."""
