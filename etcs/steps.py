"""Step functions: speed profiles, gradients, brake models and correction factors."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

Span = tuple[float, float, float]  # start, end, value


class Steps:
    """Each value holds from its start to the next start. The first also holds before it."""

    __slots__ = ("starts", "values")

    def __init__(self, steps: Iterable[tuple[float, float]]) -> None:
        self.starts: list[float] = []
        self.values: list[float] = []
        for start, value in steps:
            if not self.values or value != self.values[-1]:
                self.starts.append(start)
                self.values.append(value)

    @classmethod
    def constant(cls, value: float) -> "Steps":
        return cls([(0.0, value)])

    @classmethod
    def lowest(cls, spans: Iterable[Span], elsewhere: float) -> "Steps":
        """The lowest of the spans that cover each place."""
        spans = [span for span in spans if span[0] < span[1]]
        edges = sorted({-math.inf} | {edge for span in spans for edge in span[:2]} - {math.inf})
        return cls(
            (edge, min((v for start, end, v in spans if start <= edge < end), default=elsewhere))
            for edge in edges
        )

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return zip(self.starts, self.values, strict=True)

    def at(self, x: float) -> float:
        return self.values[bisect_right(self.starts, x, 1) - 1]

    def up_to(self, x: float) -> float:
        """Like `at`, but a boundary belongs to the step below it (3.13.2.2.3.1.3)."""
        return self.values[bisect_left(self.starts, x, 1) - 1]

    def lowest_between(self, start: float, end: float) -> float:
        after_first = bisect_right(self.starts, start, 1)
        after_last = bisect_right(self.starts, end, after_first)
        if after_last == after_first:
            return self.values[after_first - 1]
        return min(self.values[after_first - 1 : after_last])

    def spans(self) -> Iterator[Span]:
        return zip(self.starts, [*self.starts[1:], math.inf], self.values, strict=True)

    def times(self, other: "Steps") -> "Steps":
        starts = sorted({*self.starts, *other.starts})
        return Steps((start, self.at(start) * other.at(start)) for start in starts)
