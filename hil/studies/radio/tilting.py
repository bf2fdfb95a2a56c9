"""Random draws whose laws can be tilted toward a rare event, and the weights that undo the tilt.

Each source of chance is a coin with a probability, or an exponential wait with a rate. All that
a cycle's likelihood depends on is, for each source, its hits and its misses (or its time waited).
The tilt is a mixture, since a rare event may come about in several ways. It is fitted by the
cross-entropy method, on cycles that then play no part in the estimate.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array = NDArray[Any]
_FIRST_TILTS = 40
_FITTED_TILTS = 20
_UNFITTED_SHARE = 0.1  # keeps every way to the event in play
_FITTING_ROUNDS = 6
_LEAST_EFFECTIVE = 300
_HIGHEST_CHANCE = 0.97
_STEPS_IN_A_ROUND = 4
_CLEAR_GAIN = 0.5  # in the log-likelihood
_NEGLIGIBLE = 1e-3


class Source(NamedTuple):
    value: float  # the true probability or rate
    extreme: float  # the tilt that makes it most harmful
    is_coin: bool = False


class Draws:
    """For many cycles, each with a tilt of its own. A source that is not listed never hits.

    Each source has one tilt for the start of a cycle, and another once the caller sets `is_late`.
    """

    def __init__(self, names: list[str], tilts: Array, random: np.random.Generator) -> None:
        self.random = random
        self.count = len(tilts)
        self.is_late = np.zeros(self.count, bool)
        self.hits, self.misses = np.zeros((2, *tilts.shape))
        self._columns = {name: 2 * number for number, name in enumerate(names)}
        self._tilts = tilts

    def coin(self, name: str, cycles: Array) -> Array:
        if name not in self._columns:
            return np.zeros(len(cycles), bool)
        cells = cycles, self._columns[name] + self.is_late[cycles]
        is_hit: Array = self.random.random(len(cycles)) < self._tilts[cells]
        self.hits[cells] += is_hit
        self.misses[cells] += ~is_hit
        return is_hit

    def wait(self, name: str, cycles: Array, longest: Array | float = np.inf) -> Array:
        """Infinite when it is longer than that."""
        if name not in self._columns:
            return np.full(len(cycles), np.inf)
        cells = cycles, self._columns[name] + self.is_late[cycles]
        waits = self.random.standard_exponential(len(cycles)) / self._tilts[cells]
        self.hits[cells] += waits < longest
        self.misses[cells] += np.minimum(waits, longest)
        return np.where(waits < longest, waits, np.inf)

    def length(self, name: str, cycles: Array) -> Array:
        return self.wait(name, cycles) if name in self._columns else np.zeros(len(cycles))


class Mixture:
    """`play` runs the cycles of some draws, and tells which of them met the event."""

    def __init__(
        self,
        sources: Mapping[str, Source],
        play: Callable[[Draws], Array],
        random: np.random.Generator,
    ) -> None:
        self._names, self._play, self._random = list(sources), play, random
        values, extremes, coins = np.reshape(list(sources.values()), (-1, 3)).repeat(2, axis=0).T
        self._true, self._is_coin = values, coins > 0
        self._lowest = np.minimum(values, extremes)
        self._highest = np.maximum(values, np.where(coins, _HIGHEST_CHANCE, extremes))
        shape = _FIRST_TILTS, len(values)
        is_tilted = random.random(shape) < random.uniform(0.1, 0.6, (_FIRST_TILTS, 1))
        softer = np.where(self._is_coin, random.uniform(0.7, 1, shape), 8 ** -random.random(shape))
        aims = np.where(extremes > values, np.maximum(extremes * softer, values), extremes / softer)
        self._first = np.vstack([values, np.where(is_tilted, aims, values)])
        self._tilts, self._shares = self._first, np.full(len(self._first), 1 / len(self._first))

    def plain(self, cycles: int) -> Draws:
        return Draws(self._names, np.tile(self._true, (cycles, 1)), self._random)

    def fit(self, cycles: int) -> None:
        unfitted = np.full(len(self._first), _UNFITTED_SHARE / len(self._first))
        for _ in range(_FITTING_ROUNDS):
            log_weights, hits, misses = self._sample(cycles)
            if not len(log_weights):
                continue
            weights = _tempered(log_weights)
            kept = weights > _NEGLIGIBLE * weights.mean()
            weights, hits, misses = weights[kept], hits[kept], misses[kept]
            tilts, shares = self._tilts, self._shares
            for _ in range(_STEPS_IN_A_ROUND):
                each = self._log_likelihoods(tilts, hits, misses) + np.log(shares)
                parts = special.softmax(each, axis=1) * weights[:, None]
                best = np.argsort(-parts.sum(axis=0), kind="stable")[:_FITTED_TILTS]
                tilts = self._likeliest(
                    *(np.einsum("ct,cs->ts", parts[:, best], tally) for tally in (hits, misses))
                )
                shares = parts[:, best].sum(axis=0) + _NEGLIGIBLE
            shares = np.sqrt(shares)  # so that the lesser ways are not starved
            self._tilts = np.vstack([tilts, self._first])
            self._shares = np.append(shares / shares.sum() * (1 - _UNFITTED_SHARE), unfitted)

    def _likeliest(self, hits: Array, misses: Array) -> Array:
        """A source keeps its true law unless the tallies speak clearly against that."""
        fitted = hits / np.maximum(np.where(self._is_coin, hits + misses, misses), 1e-300)
        fitted = np.clip(fitted, self._lowest, self._highest)
        gain = hits * np.log(fitted / self._true)
        gain += misses * (self._of_a_miss(fitted) - self._of_a_miss(self._true))
        return np.where(gain > _CLEAR_GAIN, fitted, self._true)

    def weights(self, cycles: int) -> Array:
        """Of those cycles that met the event. Their sum over `cycles` is its probability."""
        weights: Array = np.exp(self._sample(cycles)[0])
        return weights

    def _sample(self, cycles: int) -> tuple[Array, Array, Array]:
        """Of the cycles that met the event: the logarithms of their weights, and their tallies."""
        chosen = self._random.choice(len(self._tilts), cycles, p=self._shares)
        draws = Draws(self._names, self._tilts[chosen], self._random)
        is_met = self._play(draws)
        hits, misses = draws.hits[is_met], draws.misses[is_met]
        each = self._log_likelihoods(self._tilts, hits, misses) + np.log(self._shares)
        mixed = special.logsumexp(each, axis=1) if len(each) else np.zeros(0)
        return self._log_likelihoods(self._true[None], hits, misses)[:, 0] - mixed, hits, misses

    def _of_a_miss(self, tilts: Array) -> Array:
        return np.where(self._is_coin, np.log1p(-np.minimum(tilts, 1 - 1e-16)), -tilts)

    def _log_likelihoods(self, tilts: Array, hits: Array, misses: Array) -> Array:
        """By einsum, whose sums do not depend on how many threads BLAS has."""
        logs: Array = np.einsum("cs,ts->ct", hits, np.log(tilts))
        logs += np.einsum("cs,ts->ct", misses, self._of_a_miss(tilts))
        return logs


def _tempered(log_weights: Array) -> Array:
    """Evened out until enough cycles have a say, and scaled to sum to their effective number."""
    for power in 0.7 ** np.arange(20):
        weights: Array = np.exp(power * (log_weights - log_weights.max()))
        if (effective := weights.sum() ** 2 / (weights**2).sum()) >= _LEAST_EFFECTIVE:
            break
    weights *= effective / weights.sum()
    return weights
