"""Estimates with their intervals. Each is two-sided, and misses with probability `alpha` at most.

The binomial and Poisson intervals are exact; Student's are so for many runs.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from msgspec import Struct, structs
from scipy import special

BINOMIAL, POISSON, STUDENT = "exact binomial", "exact Poisson", "Student's t"


class Estimate(Struct, frozen=True):
    """`value` is None when only a bound is known, and a bound when there is none on that side."""

    value: float | None
    low: float | None
    high: float | None
    method: str
    runs: int
    events: int | None = None

    @property
    def half_width(self) -> float:
        return math.inf if self.low is None or self.high is None else (self.high - self.low) / 2

    def scaled(self, factor: float) -> "Estimate":
        ends = (self.low, self.high) if factor > 0 else (self.high, self.low)
        value, low, high = (x and float(f"{x * factor:.12g}") for x in (self.value, *ends))
        return structs.replace(self, value=value, low=low, high=high)

    def by(self, source: str) -> "Estimate":
        return structs.replace(self, method=f"{source}, {self.method}")


def binomial(events: int, runs: int, alpha: float) -> Estimate:
    """Clopper and Pearson's interval."""
    low = special.betaincinv(events, runs - events + 1, alpha / 2) if events else 0
    high = special.betainccinv(events + 1, runs - events, alpha / 2) if events < runs else 1
    value = events / runs if events else None
    return Estimate(value, float(low), float(high), BINOMIAL, runs, events)


def rate(counts: Sequence[int], exposures: Sequence[float], alpha: float) -> Estimate:
    """Garwood's interval, widened where the runs differ more than independent events would."""
    events, exposure, runs = sum(counts), math.fsum(exposures), len(counts)
    if not exposure:
        return Estimate(None, None, None, POISSON, runs, events)
    spread = 1.0
    if runs > 1 and max(counts) > 1:
        spread = max(1.0, _ratio_error(counts, exposures) ** 2 * exposure**2 / events)
    count, span = events / spread, exposure / spread
    low = special.gammaincinv(count, alpha / 2) / span if events else 0
    high = special.gammainccinv(count + 1, alpha / 2) / span
    method = POISSON if spread == 1 else "widened Poisson"
    value = events / exposure if events else None
    return Estimate(value, float(low), float(high), method, runs, events)


def mean(totals: Sequence[float], alpha: float, counts: Sequence[float] | None = None) -> Estimate:
    """Of all values, from each run's total and count. Only the runs need be independent."""
    counts = [1] * len(totals) if counts is None else counts
    runs = sum(count > 0 for count in counts)
    value = math.fsum(totals) / math.fsum(counts) if runs else None
    if value is None or runs < 2:
        return Estimate(value, None, None, STUDENT, runs)
    margin = -float(special.stdtrit(runs - 1, alpha / 2)) * _ratio_error(totals, counts)
    return Estimate(value, value - margin, value + margin, STUDENT, runs)


def _ratio_error(totals: Sequence[float], counts: Sequence[float]) -> float:
    count, runs = math.fsum(counts), len(counts)
    ratio = math.fsum(totals) / count
    squares = math.fsum((x - ratio * n) ** 2 for x, n in zip(totals, counts, strict=True))
    return math.sqrt(squares * runs / (runs - 1)) / count


def pooled(tallies: Iterable[Mapping[int, int]]) -> Counter[int]:
    pool = Counter[int]()
    for tally in tallies:
        pool.update(tally)
    return pool


def exceeded_level(tally: Mapping[int, float], runs: int, share: float, alpha: float) -> Estimate:
    """The lowest level that at most this share of independent runs exceeds, by order statistics.

    Runs that are not in the tally lie below every level.
    """
    levels = sorted(tally, reverse=True)
    at_or_above = np.cumsum([tally[level] for level in levels])

    def ranked(rank: int) -> float | None:
        index = int(np.searchsorted(at_or_above, rank))
        return levels[index] if rank > 0 and index < len(levels) else None

    high = ranked(_binomial_quantile(runs, share, alpha / 2))
    low = ranked(_binomial_quantile(runs, share, 1 - alpha / 2) + 1)
    value = ranked(math.floor(runs * share) + 1) if runs * share >= 1 else None
    return Estimate(value, low, high, "order statistics", runs)


def _binomial_quantile(runs: int, share: float, probability: float) -> int:
    low, high = 0, runs
    while low < high:
        middle = (low + high) // 2
        if special.betaincc(middle + 1, runs - middle, share) >= probability:
            high = middle
        else:
            low = middle + 1
    return low


def percentile(tallies: Sequence[Mapping[int, int]], percent: float, alpha: float) -> Estimate:
    """Of values that may depend on each other within a run.

    The order statistics are those of as many independent values as the runs are worth.
    """
    pool, share = pooled(tallies), 1 - percent / 100
    total = pool.total()
    plain = exceeded_level(pool, total, share, alpha)
    if plain.value is None or len(tallies) < 2:
        return structs.replace(plain, high=None, runs=len(tallies))
    counts = [sum(tally.values()) for tally in tallies]
    above = [sum(n for level, n in tally.items() if level > plain.value) for tally in tallies]
    spread = max(1.0, _ratio_error(above, counts) ** 2 * total / (share * (1 - share)))
    spread *= (special.stdtrit(len(tallies) - 1, alpha / 2) / special.ndtri(alpha / 2)) ** 2
    thinned = {level: count / spread for level, count in pool.items()}
    wide = exceeded_level(thinned, int(total / spread), share, alpha)
    return structs.replace(wide, value=plain.value, runs=len(tallies))
