"""The balise groups that one run passes, and the closed form of its errors.

Position error = the error at the last group detected + a share of the distance since.
Arrays of stretches have a row for the group that was detected last, and a column for each
number of groups missed since.
"""

from collections.abc import Callable
from enum import StrEnum

import numpy as np
from scipy import linalg

from hil.errors import InputError
from hil.studies.balises.levels import Array, Levels
from trackside.gnss import Environment
from trackside.line import Line

ROUNDING_M = 1e-9  # an error that only reaches a threshold does not exceed it
_NEGLIGIBLE = 1e-30
_MOST_STRETCHES = 5_000_000
_FARTHEST_M = 1e9
_BISECTIONS = 55


class Quantity(StrEnum):
    """What a run is scored by, in metres. The higher the worse."""

    BALISE_ERROR = "balise_error"
    POSITION_ERROR = "position_error"
    # Minus the odometry error that each gap could add, were all alike, within the bound.
    SHORTFALL = "spacing"


class Course:
    def __init__(
        self, line: Line, alert_limit_m: float, odometry_share: float, max_error_m: float
    ) -> None:
        self.groups = groups = sorted(line.balise_groups, key=lambda group: group.at_m)
        self.odometry_share, self.max_error_m = odometry_share, max_error_m
        self.places_m = np.array([*(group.at_m for group in groups), line.length_m])
        self.fixed_m = np.array([group.location_accuracy_m for group in groups], float)
        self.environments = [line.gnss.name_at(g.at_m) if g.virtual else None for g in groups]
        self.kinds: list[tuple[Levels, Array]] = []  # each with its groups
        self.missed = np.zeros(len(groups))
        for name in dict.fromkeys(self.environments):
            levels = Levels(Environment() if name is None else line.gnss.known[name], alert_limit_m)
            members = np.flatnonzero([each == name for each in self.environments])
            self.kinds.append((levels, members))
            self.missed[members] = levels.missed
        self._skipped = self._chances_of_missing()
        count, width = self._skipped.shape
        self._starts = np.arange(count)[:, None]
        self._ends = np.minimum(self._starts + np.arange(1, width + 1), count)

    def _chances_of_missing(self) -> Array:
        count = len(self.groups)
        missed, columns = np.append(self.missed, np.zeros(count)), [1.0 * (self.missed < 1)]
        while (column := columns[-1] * missed[len(columns) :][:count]).max() > _NEGLIGIBLE:
            columns.append(column)
            if len(columns) * count > _MOST_STRETCHES:
                raise InputError("GNSS is unavailable at too many groups in a row for a study")
        return np.stack(columns, axis=1)

    def scores(self, quantity: Quantity, levels_m: Array, starts: Array, ends: Array) -> Array:
        """Of the stretches from one group detected, with that level, to the next."""
        errors_m: Array = levels_m + self.fixed_m[starts]
        if quantity is Quantity.POSITION_ERROR:
            errors_m = errors_m + self._growth_m(starts, ends)
        elif quantity is Quantity.SHORTFALL:
            errors_m = (errors_m - self.max_error_m) / (ends - starts)
        return errors_m

    def _growth_m(self, starts: Array, ends: Array) -> Array:
        growth_m: Array = self.odometry_share * (self.places_m[ends] - self.places_m[starts])
        return growth_m

    def tolerated_m(self, quantity: Quantity, threshold_m: float | Array) -> Array:
        """The highest protection level at which each stretch keeps within the threshold."""
        room_m = np.full(self._ends.shape, threshold_m + ROUNDING_M)
        if quantity is Quantity.POSITION_ERROR:
            room_m -= self._growth_m(self._starts, self._ends)
        elif quantity is Quantity.SHORTFALL:
            room_m = self.max_error_m + room_m * (self._ends - self._starts)
        room_m -= self.fixed_m[:, None]
        return room_m

    def _exceeding(self, quantity: Quantity, threshold_m: float | Array) -> Array:
        tolerated_m = self.tolerated_m(quantity, threshold_m)
        chances = np.empty_like(tolerated_m)
        for levels, members in self.kinds:
            chances[members] = levels.above(tolerated_m[members])
        return chances

    def breaches(self, quantity: Quantity, threshold_m: float) -> Array:
        """The probability of each stretch that it occurs and exceeds the threshold."""
        detected = 1 - np.append(self.missed, 0)[self._ends]
        chances: Array = self._exceeding(quantity, threshold_m) * self._skipped * detected
        return chances

    def probability(self, quantity: Quantity, threshold_m: float) -> float:
        """That a run exceeds the threshold: the sum over the stretch where it first does."""
        within = (1 - self.missed[:, None] - self._exceeding(quantity, threshold_m)) * self._skipped
        count, width = within.shape
        # The chance of coming to a group without a breach is that of coming to an earlier one and
        # going on from there, or of having detected none yet.
        bands = np.vstack([np.ones(count), -np.maximum(within, 0).T])
        none_yet = np.cumprod(np.append(1, self.missed[:-1]))
        reached = linalg.solve_banded((width, 0), bands, none_yet, check_finite=False)
        return min(float(reached @ self.breaches(quantity, threshold_m).sum(axis=1)), 1.0)

    def at_risk(self, quantity: Quantity, risk: float) -> float:
        """The lowest threshold that a run exceeds with at most that probability."""
        return lowest(lambda threshold_m: self.probability(quantity, threshold_m) <= risk)

    def check_reach(self, risk: float) -> None:
        """Errors count from the first group detected, and must stay within what is searched."""
        if self.missed.prod() > risk:
            raise InputError("a run may detect no group at all: it needs a physical one")
        if self.probability(Quantity.BALISE_ERROR, _FARTHEST_M / 100) > risk:
            raise InputError("at this risk the levels reach beyond 10,000 km: give an alert limit")

    def gap_probabilities(self, thresholds_m: Array) -> Array:
        """That the position error at the end of each gap exceeds the threshold of that gap."""
        gaps = self._ends - 1
        chances = self._exceeding(Quantity.POSITION_ERROR, thresholds_m[gaps]) * self._skipped
        return np.bincount(gaps.ravel(), chances.ravel(), len(self.groups))

    def longest_gaps_m(self, risks: Array) -> Array:
        """At which each gap, changed alone, exceeds the bound with at most its own risk."""
        low, high = np.full((2, len(self.groups)), [[-_FARTHEST_M], [_FARTHEST_M]])
        for _ in range(_BISECTIONS):
            is_met = self.gap_probabilities(middle := (low + high) / 2) <= risks
            low, high = np.where(is_met, low, middle), np.where(is_met, middle, high)
        lengths_m: Array = np.diff(self.places_m) + (self.max_error_m - high) / self.odometry_share
        return lengths_m.clip(0)


def lowest(is_met: Callable[[float], bool]) -> float:
    """The threshold from which on it is met, to a fraction of a micrometre."""
    low, high = -_FARTHEST_M, _FARTHEST_M
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if is_met(middle) else (middle, high)
    return high


def fair_shares(probabilities: Array, risk: float) -> Array:
    """The risk, shared out evenly. One that needs less than a share leaves the rest to others."""
    left, count = risk, len(probabilities)
    for index, probability in enumerate(np.sort(probabilities)):
        if probability > (share := left / (count - index)):
            return np.full(count, share)
        left -= probability
    return probabilities + left / count
