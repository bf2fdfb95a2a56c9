"""The protection levels of an environment, as tail probabilities and back, for whole arrays."""

import math
from typing import Any

import numpy as np
from msgspec import structs
from numpy.typing import NDArray
from scipy import special

from trackside.gnss import Environment

Array = NDArray[Any]


class Levels:
    """A group is missed when there is no fix, or the level is above the alert limit."""

    def __init__(self, environment: Environment, alert_limit_m: float) -> None:
        if (normal := environment.normal) and not normal.std_m:
            environment = structs.replace(environment, normal=None, measured_m=(normal.mean_m,))
        self._environment = environment
        self._measured = np.sort(np.array(environment.measured_m or [0], float))
        self._alert_limit_m = alert_limit_m
        self._fix = 1 - environment.no_fix_percent / 100
        self._alerts = float(self._tail(np.array(alert_limit_m)))
        self.missed = 1 - self._fix + self._fix * self._alerts

    def above(self, levels_m: Array) -> Array:
        """The probability that the group is detected, and with a higher level."""
        return self._fix * np.maximum(self._tail(levels_m) - self._alerts, 0)

    def draw(self, random: np.random.Generator, shape: tuple[int, int]) -> Array:
        """Infinite where the group is missed."""
        levels_m = self._level(1 - random.random(shape))
        levels_m[levels_m > self._alert_limit_m] = math.inf
        if self._fix < 1:
            levels_m[random.random(shape) >= self._fix] = math.inf
        return levels_m

    def draw_above(self, random: np.random.Generator, levels_m: Array) -> Array:
        """Given that the group is detected, and with a higher level."""
        share = 1 - random.random(levels_m.shape)
        return self._level(self._alerts + share * (self._tail(levels_m) - self._alerts))

    def _tail(self, levels_m: Array) -> Array:
        tail: Array
        if normal := self._environment.normal:
            tail = special.ndtr((normal.mean_m - levels_m) / normal.std_m) / normal.share_kept
            return np.where(levels_m <= normal.min_m, 1.0, tail)
        if log_normal := self._environment.log_normal:
            ratio = np.maximum(levels_m, 1e-300) / log_normal.median_m
            tail = special.ndtr(-np.log(ratio) / log_normal.sigma)
            return tail
        return 1 - np.searchsorted(self._measured, levels_m, "right") / len(self._measured)

    def _level(self, tail: Array) -> Array:
        levels_m: Array
        if normal := self._environment.normal:
            levels_m = normal.mean_m - normal.std_m * special.ndtri(tail * normal.share_kept)
            levels_m = np.maximum(levels_m, normal.min_m)
        elif log_normal := self._environment.log_normal:
            levels_m = log_normal.median_m * np.exp(-log_normal.sigma * special.ndtri(tail))
        else:
            levels_m = self._measured[((1 - tail) * len(self._measured) - 1e-9).astype(int)]
        return levels_m
