"""The verdict on each response time."""

from collections.abc import Callable
from typing import Any

from hil.record.entries import Response, ResponseEntry
from hil.record.expectations import Finding
from hil.record.history import Moment
from hil.record.timing.limits import LIMITS

_MOST_LATE = 1000

# The verdict and its reason, on something late: from its start (s), its length and its limit (ms).
Judge = Callable[[float, float, float], tuple[str, str]]


class ResponseTimes:
    """Those of one kind, on all trains."""

    def __init__(self, response: Response, judge: Judge) -> None:
        self.limit = LIMITS[response]
        self.count = self.late = 0
        self._response = response
        self._judge = judge
        self._slowest: ResponseEntry | None = None
        self._late: list[ResponseEntry] = []

    def add(self, entry: ResponseEntry) -> None:
        self.count += 1
        if self._slowest is None or entry.delay_ms > self._slowest.delay_ms:
            self._slowest = entry
        if entry.delay_ms >= self.limit.ms:
            self.late += 1
            if len(self._late) < _MOST_LATE:
                self._late.append(entry)

    @property
    def worst(self) -> ResponseEntry | None:
        """One that fails comes before a slower one that has an excuse."""
        failing = (each for each in self._late if self._judged(each)[0] == "fail")
        return max(failing, key=lambda each: each.delay_ms, default=self._slowest)

    @property
    def verdict(self) -> str:
        if (worst := self.worst) is None:
            return "not exercised"
        return self._judged(worst)[0] if self.late else "pass"

    def finding(self) -> Finding | None:
        if (worst := self.worst) is None:
            return None
        took = f"{worst.delay_ms:.0f} ms" if worst.answered else "no answer"
        detail = f"{took} at {Moment(worst.start_s, worst.place_m)}"
        if self.count > 1:
            detail += f", the worst of {self.count}"
            detail += f", of which {self.late} too slow" if self.late else ""
        limit = self.limit
        check = f"{limit.title} under {limit.ms / 1000:g} s (SUBSET-041 {limit.clause})"
        finding = Finding(worst.train, check, True, detail)
        return finding.judged(*self._judged(worst)) if self.late else finding

    def _judged(self, late: ResponseEntry) -> tuple[str, str]:
        return self._judge(late.start_s, late.delay_ms, self.limit.ms)

    def summary(self) -> dict[str, Any]:
        worst, keys = self.worst, ("train", "start_s", "place_m", "delay_ms", "answered")
        return {
            "response": self._response,
            "clause": self.limit.clause,
            "limit_ms": self.limit.ms,
            "count": self.count,
            "late": self.late,
            "worst": worst and {key: getattr(worst, key) for key in keys},
            "verdict": self.verdict,
        }
