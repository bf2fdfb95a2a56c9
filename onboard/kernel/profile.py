"""Stored track description: stretches with a value (3.6.3.2)."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from etcs.steps import Span


class Element(NamedTuple):
    start: float
    end: float
    value: float
    holds_for_rear: bool = False  # the train length delay


class Profile:
    def __init__(self) -> None:
        self.elements: list[Element] = []

    def replace(self, start: float, elements: Iterable[Element]) -> None:
        """3.7.3.1."""
        self.cut(start)
        self.elements += elements

    def cut(self, end: float) -> None:
        self.elements = [e._replace(end=min(e.end, end)) for e in self.elements if e.start < end]

    def drop_behind(self, location: float) -> None:
        self.elements = [element for element in self.elements if element.end >= location]

    @property
    def start(self) -> float:
        return self.elements[0].start if self.elements else math.inf

    def covers(self, start: float, end: float) -> bool:
        slack = 0.01  # the same place, summed from different reference groups
        for element in self.elements:
            if element.start <= start + slack:
                start = max(start, element.end)
                if start >= end - slack:
                    return True
        return False

    def spans(self, train_length: float = 0.0) -> Iterator[Span]:
        for start, end, value, holds_for_rear in self.elements:
            yield start, end + train_length * holds_for_rear, value
