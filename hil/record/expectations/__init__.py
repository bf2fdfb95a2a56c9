"""Judging a scenario's expectations as the entries come, and the form of every check's result."""

from typing import NamedTuple

INCONCLUSIVE = "inconclusive"  # it opens the detail of a check that the host has spoilt
VERDICTS = ("fail", INCONCLUSIVE, "warning", "excused", "pass")  # the gravest first


class Finding(NamedTuple):
    """`passed` is None where the check does not count towards the verdict."""

    train: str
    check: str
    passed: bool | None
    detail: str
    place: str = ""  # the file and line of an expectation

    def __str__(self) -> str:
        place = f"{self.place}: " if self.place and self.has_failed else ""
        return f"{place}{self.train}: {self.check}: {self.detail}"

    @property
    def has_failed(self) -> bool:
        return self.passed is False

    @property
    def is_inconclusive(self) -> bool:
        return self.passed is None and self.detail.startswith(INCONCLUSIVE)

    def judged(self, verdict: str, reason: str) -> "Finding":
        """A failure, with its circumstances weighed."""
        detail = f"{self.detail}; {reason}" if reason else self.detail
        if verdict == INCONCLUSIVE:
            detail = f"{INCONCLUSIVE}: {detail}"
        return self._replace(passed=False if verdict == "fail" else None, detail=detail)
