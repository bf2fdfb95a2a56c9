"""The groups as one train finds them."""

import math

from etcs.language.content import Telegram
from trackside.balises.messages import GroupMessage
from trackside.description.authority import Description
from trackside.line import BaliseGroup, Line
from trackside.places import Direction
from trackside.signalling import Signalling, WayAhead


class SwitchedGroups:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._signalling = Signalling(line)
        self._tracks: dict[Direction, Description] = {}
        self._passage: tuple[BaliseGroup, Direction] | None = None
        self._telegrams: list[Telegram] = []

    def follow(self, way: WayAhead) -> None:
        self._signalling.follow(way)

    def end_passage(self) -> None:
        self._passage = None

    def pass_over(self, group: BaliseGroup, index: int, direction: Direction) -> Telegram:
        """A group keeps its message from the first balise of a passage to the last."""
        if self._passage != (group, direction):
            if direction not in self._tracks:
                self._tracks[direction] = Description(self._line, direction)
            self._passage = group, direction
            self._telegrams = GroupMessage(self._tracks[direction], group).telegrams(
                lambda from_m: self._signalling.first_stop("passing", direction, from_m, -math.inf)
            )
        return self._telegrams[index]
