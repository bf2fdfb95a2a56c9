"""When the host itself was late, so that a delay cannot be laid on a device."""

from typing import Any

from hil.devices.entries import OverrunEntry

_UNTRUSTED_MS = 100  # a whole cycle
_UNTOLD_S = 1.0  # a process that has told of an overrun keeps quiet for this long
_MOST_STALLS = 10_000


class Host:
    def __init__(self) -> None:
        self.worst: OverrunEntry | None = None
        self.stalls: list[tuple[float, float, float]] = []  # from, to, and the worst lateness in ms
        self._counts: dict[str, int] = {}

    def add(self, overrun: OverrunEntry) -> None:
        self._counts[overrun.node] = overrun.count
        if self.worst is None or overrun.late_ms > self.worst.late_ms:
            self.worst = overrun
        start, end, late_ms = overrun.t - overrun.late_ms / 1000, overrun.t, overrun.late_ms
        while self.stalls and (start <= self.stalls[-1][1] or len(self.stalls) >= _MOST_STALLS):
            before, _, before_ms = self.stalls.pop()
            start, late_ms = min(start, before), max(late_ms, before_ms)
        self.stalls.append((start, end + _UNTOLD_S, late_ms))

    def stalled_s(self, from_s: float, to_s: float) -> float:
        """How much of that time may have been lost to overruns."""
        return sum(max(min(end, to_s) - max(start, from_s), 0) for start, end, _ in self.stalls)

    def worst_ms(self, from_s: float, to_s: float) -> float:
        return max(
            (ms for start, end, ms in self.stalls if start < to_s and from_s < end), default=0
        )

    def warning(self, *, spoilt_a_check: bool) -> str | None:
        worst = self.worst
        if worst is None or (worst.late_ms < _UNTRUSTED_MS and not spoilt_a_check):
            return None
        count = sum(self._counts.values())
        return (
            f"the timing of this run cannot be trusted: the host overran {times(count)}, at worst"
            f" by {worst.late_ms:.0f} ms ({worst.node}, at {worst.t:.1f} s); use an idle host"
        )

    def summary(self) -> dict[str, Any]:
        worst = self.worst
        return {
            "overruns": sum(self._counts.values()),
            "worst": worst and {"t": worst.t, "node": worst.node, "late_ms": worst.late_ms},
        }


def times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"
