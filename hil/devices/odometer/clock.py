"""A device's own clock, mapped to the run's.

A link only ever delays, so the reports that came quickest show how the two clocks stand. A line
under them gives the offset and the drift, and the jitter of the others drops out.
"""

from collections import deque
from itertools import combinations
from statistics import median
from typing import NamedTuple

from etcs.units import MILLISECOND, SECOND

_BATCH = 2 * SECOND  # of which the quickest report is kept
_BATCHES_KEPT, _RECENT_BATCHES = 16, 4
_MOST_DRIFT = 0.05
_SLACK = 500 * MILLISECOND
_LEAP = 2 * SECOND
_DAY = 86_400 * SECOND
_TICKS = (1, MILLISECOND, 10 * MILLISECOND)
_WRAPS = sorted([_DAY, *(tick << bits for tick in _TICKS for bits in (16, 24, 31, 32, 48))])


class Timing(NamedTuple):
    at: int  # on the run's clock, and not after the report's arrival
    elapsed: int  # since the former report
    has_restarted: bool = False


class _Transit(NamedTuple):
    offset: float  # arrival minus device time
    device_time: int


class DeviceClock:
    def __init__(self) -> None:
        self._stamp: int | None = None
        self._stamp_came_at = self._stamped_at = 0
        self._slope = 0.0
        self._former = Timing(0, 0)
        self._begin(0)

    @property
    def drift(self) -> float | None:
        """The share by which it runs fast."""
        return -self._slope if len(self._quickest) >= _RECENT_BATCHES else None

    def is_overtaken(self, now: int, stamp: int | None) -> bool:
        """Whether a report is just older than the former one, as when a link reorders."""
        if stamp is None or self._stamp is None or now - self._stamp_came_at > _SLACK:
            return False
        return -_SLACK < stamp - self._stamp < 0

    def read(self, now: int, stamp: int | None) -> Timing:
        waited = now - self._stamp_came_at
        if stamp is None or (stamp == self._stamp and waited > _SLACK):
            timing = Timing(now, now - self._former.at)
        elif (step := self._step(now, stamp)) is None:
            self._begin(now)
            timing = Timing(now, now - self._former.at, self._stamp is not None)
        else:
            self._time += step
            at = self._arrive(now)
            is_direct = self._former.at == self._stamped_at  # no report without a stamp between
            elapsed = round(step * (1 + self._slope)) if is_direct else at - self._former.at
            timing = Timing(at, max(elapsed, 0))
        if stamp is not None and stamp != self._stamp:
            self._stamp, self._stamp_came_at, self._stamped_at = stamp, now, timing.at
        self._former = timing
        return timing

    def _begin(self, now: int) -> None:
        self._time = 0  # the device's, unwrapped
        self._slope = 0.0
        self._anchor = self._batch = _Transit(now, 0)
        self._batch_ends = now + _BATCH
        self._quickest: deque[_Transit] = deque(maxlen=_BATCHES_KEPT)

    def _step(self, now: int, stamp: int) -> int | None:
        """How far the clock has run since the former stamp; None if it has leapt."""
        if self._stamp is None:
            return None
        step = stamp - self._stamp
        if step >= 0:
            return step if self._mapped(self._time + step) - now < _LEAP else None
        wrapped = (step + wrap for wrap in _WRAPS if wrap > self._stamp and step + wrap >= 0)
        waited = now - self._stamp_came_at
        return next((each for each in wrapped if abs(each - waited) < _SLACK), None)

    def _mapped(self, device_time: int) -> float:
        anchor = self._anchor
        return device_time + anchor.offset + self._slope * (device_time - anchor.device_time)

    def _arrive(self, now: int) -> int:
        transit = _Transit(now - self._time, self._time)
        if now >= self._batch_ends:
            self._quickest.append(self._batch)
            self._batch, self._batch_ends = transit, now + _BATCH
            self._fit()
        self._batch = min(self._batch, transit, key=self._delay)
        self._anchor = min(self._anchor, transit, key=self._delay)
        return min(round(self._mapped(self._time)), now)

    def _delay(self, transit: _Transit) -> float:
        return transit.offset - self._slope * transit.device_time

    def _fit(self) -> None:
        slopes = [
            (b.offset - a.offset) / (b.device_time - a.device_time)
            for a, b in combinations(self._quickest, 2)
            if b.device_time > a.device_time
        ]
        if slopes and len(self._quickest) >= _RECENT_BATCHES:
            self._slope = min(max(median(slopes), -_MOST_DRIFT), _MOST_DRIFT)
        self._anchor = min(list(self._quickest)[-_RECENT_BATCHES:], key=self._delay)
