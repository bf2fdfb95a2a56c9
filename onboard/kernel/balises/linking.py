"""Linking information and its expectation windows (3.4.4)."""

from typing import NamedTuple

from etcs.terms import Reaction, split_identity
from onboard.kernel.position import Front

_UNKNOWN_GROUP = 16383


class Link(NamedTuple):
    identity: int
    location: float
    is_nominal: bool
    reaction: Reaction
    accuracy: float

    @property
    def is_for_repositioning(self) -> bool:
        return split_identity(self.identity)[1] == _UNKNOWN_GROUP

    def is_against(self, crossing: int) -> bool:
        return crossing == (-1 if self.is_nominal else 1)

    def has_opened(self, antenna: Front, error: float) -> bool:
        """Its window (3.4.4.4.3, 3.4.4.4.4)."""
        first_possible = self.location - self.accuracy
        return self.is_for_repositioning or antenna.max_safe + error >= first_possible

    def is_behind(self, antenna: Front, error: float = 0.0) -> bool:
        return antenna.min_safe - error > self.location + self.accuracy


class Linking:
    def __init__(self) -> None:
        self.expected: list[Link] = []
        self.missed_in_a_row = 0
        self.repositioned: Link | None = None  # its window is still watched (3.16.2.7.2)
        self.left_behind: list[int] = []  # the groups read or missed in this cycle
        self.tolerances: dict[int, float] = {}  # of the virtual balise reader, for its groups
        self.closed_windows: list[int] = []  # as that reader was last told
        self._failed: set[int] = set()  # since the LRBG, so that none is reacted to twice

    def replace(self, links: list[Link], lrbg: int, antenna: Front) -> None:
        identities = [link.identity for link in links]
        ahead = links[identities.index(lrbg) + 1 :] if lrbg in identities else links
        self.expected = [
            link
            for link in ahead
            if (link.is_for_repositioning or link.identity not in self._failed)
            and not self.is_overdue(link, antenna)
        ]

    def is_overdue(self, link: Link, antenna: Front) -> bool:
        """It can no longer be reported inside its window."""
        return link.is_behind(antenna, self.tolerances.get(link.identity, 0.0))

    def announces(self, identity: int) -> bool:
        return any(link.identity == identity for link in self.expected)

    def fail_next(self) -> Link:
        link = self.expected.pop(0)
        self._failed.add(link.identity)
        self.left_behind.append(link.identity)
        return link

    def note_new_lrbg(self, link: Link | None) -> None:
        """`link` is the one that announced it."""
        if link:
            self.repositioned = link if link.is_for_repositioning else None
            del self.expected[0]
        self._failed.clear()

    def cut(self, end: float) -> None:
        self.expected = [link for link in self.expected if link.location <= end]
        if self.repositioned and self.repositioned.location > end:
            self.repositioned = None
        if not self.expected:
            self.missed_in_a_row = 0
