"""An odometer under test: it is told the truth, and its answers are held against SUBSET-041."""

import math
from collections.abc import Iterator

from etcs.component import CYCLE, Signal
from etcs.entries import seconds
from etcs.signals import Odometry
from etcs.units import MILLISECOND, SECOND, to_kmh
from hil.devices.odometer.conditioner import Conditioner
from hil.devices.odometer.entries import Check, Figure, OdometerBreachEntry, OdometerEntry
from hil.devices.odometer.settings import OdometerSettings
from hil.devices.odometer.truth import Lag, Span, Told, Truth
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from onboard.accuracy import DISTANCE_BASE_M, DISTANCE_PERCENT, speed_tolerance

_OLDEST_MS = 1000.0  # 5.3.1.3
_LONGEST_GAP_MS = 1000.0  # the kernel's
_ROUNDING_M, _ROUNDING_KMH = 0.5, 0.1  # what an interval may miss by
_LONGEST_STEP = 2 * CYCLE  # between two signals; any more is a stall of the bench


class _Stretch:
    """Of all stretches that end here, the one over which an error most outgrows its allowance."""

    def __init__(self, base_m: float) -> None:
        self._base_m = base_m
        self._start = 0.0, 0.0, 0.0

    def figures(
        self, error: Span, allowed_m: float, path_m: float
    ) -> Iterator[tuple[float, float, float]]:
        """Error, limit and length: of it, and of the whole run, which says more of a good device.

        The arguments are running totals.
        """
        start_error_m, start_allowed_m, start_m = self._start
        if error.high - allowed_m < start_error_m - start_allowed_m:
            self._start = error.high, allowed_m, path_m
        limit_m = self._base_m + allowed_m - start_allowed_m
        yield max(error.low - start_error_m, 0.0), limit_m, path_m - start_m
        yield max(error.low, 0.0), self._base_m + allowed_m, path_m


class _Deviation:
    def __init__(self) -> None:
        self._count, self._sum, self._squares = 0, 0.0, 0.0

    def add(self, value: float) -> None:
        self._count += 1
        self._sum += value
        self._squares += value * value

    @property
    def value(self) -> float | None:
        if self._count < 2:
            return None
        return math.sqrt(max(self._squares / self._count - (self._sum / self._count) ** 2, 0))


def _rounded(value: float | None, factor: float = 1) -> float | None:
    return None if value is None else round(value * factor, 3)


class Judge(Conditioner):
    def __init__(self, device: str, settings: OdometerSettings, train: Train) -> None:
        super().__init__(settings)
        self._device, self._train = device, train
        self._truth, self._lag, self._jitter = Truth(), Lag(), _Deviation()
        rounding_m = _ROUNDING_M + (settings.metres_per_pulse or 0.0)
        bases: dict[Check, float] = {
            "distance": DISTANCE_BASE_M,
            "interval": rounding_m,
            "width": DISTANCE_BASE_M,
        }
        self._stretches = {
            (check, sign): _Stretch(base_m) for check, base_m in bases.items() for sign in (1, -1)
        }
        self._worst: dict[Check, Figure] = {}
        self._now = self._awake = self._answered_awake = self._reports = 0
        self._summary_at = 1 * SECOND
        self._origin_m: float | None = None  # where the train was at the first report
        self._path_m = self._error_m = 0.0
        self._speed_error: float | None = None
        self._latency: int | None = None
        self.handlers[TrueMotion] = self._on_motion

    def _dispatch(self, now: int, signal: Signal) -> None:
        self._awake += min(now - self._now, _LONGEST_STEP)
        self._now = now
        super()._dispatch(now, signal)

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        distance_m = motion.front_m - self._train.start_m
        reference = ReferenceMotion(motion.at_us, distance_m, motion.speed_mps)
        self.emit(reference)
        self._truth.add(Told(reference, now, self._awake))
        self._judge_silence()
        if now >= self._summary_at:
            self._summary_at = now - now % SECOND + SECOND
            self.emit(self._summary())

    def _on_measurement(self, now: int, report: OdometerReport, measured: Odometry) -> None:
        self._path_m += abs(measured.distance_m - self._measured.distance_m)
        super()._on_measurement(now, report, measured)
        self._judge_silence()
        if self._reports:
            self._jitter.add(self._awake - self._answered_awake)
        self._reports, self._answered_awake = self._reports + 1, self._awake
        if told := self._truth.answered(report.device_us):
            truths, self._latency = [told.motion], self._awake - told.sent_awake
        else:
            truths = self._truth.around(measured.measured_us)
            self._lag.add(truths[0], measured.distance_m)
            waited = self._awake - self._truth.awake_at(measured.measured_us)
            self._latency = min(now - measured.measured_us, waited) + self._lag.microseconds
        if self._origin_m is None:
            self._origin_m = truths[0].distance_m
        place_m = truths[0].distance_m
        self._judge("latency", self._latency / MILLISECOND, _OLDEST_MS, place_m)
        self._error_m = measured.distance_m + self._origin_m - place_m
        if self._path_m or place_m != self._origin_m:
            self._judge_distance(report, measured, truths)
            if report.speed_mps is not None:
                self._judge_speed(measured, truths, has_interval=report.speed_error_mps is not None)

    def _judge_silence(self) -> None:
        silence_ms = (self._awake - self._answered_awake) / MILLISECOND
        self._judge("gap", silence_ms, _LONGEST_GAP_MS, self._truth.latest.distance_m)

    def _judge_distance(
        self, report: OdometerReport, measured: Odometry, truths: list[ReferenceMotion]
    ) -> None:
        """5.3.1.1 holds for every measured distance, since a balise group may lie anywhere."""
        place_m = truths[0].distance_m
        errors = [self._error_m + place_m - truth.distance_m for truth in truths]
        allowed_m = self._path_m * DISTANCE_PERCENT / 100
        way = -1 if measured.speed_mps < 0 else 1
        for sign, amount_m, own in (
            (1, measured.over_reading_m, report.over_reading_m),
            (-1, measured.under_reading_m, report.under_reading_m),
        ):
            error = Span(*sorted((sign * min(errors), sign * max(errors))))
            totals: list[tuple[Check, Span, float]] = [
                ("distance", error, allowed_m),
                ("interval", error, amount_m),
            ]
            if own is not None:
                totals.append(("width", Span(amount_m, amount_m), allowed_m))
            for check, total, allowance_m in totals:
                stretch = self._stretches[check, sign]
                for value, limit, length_m in stretch.figures(total, allowance_m, self._path_m):
                    signed = value if check == "width" else way * sign * value
                    self._judge(check, signed, limit, place_m, length_m)

    def _judge_speed(
        self, measured: Odometry, truths: list[ReferenceMotion], *, has_interval: bool
    ) -> None:
        speeds, place_m = [truth.speed_mps for truth in truths], truths[0].distance_m
        way = -1 if speeds[0] < 0 else 1
        self._speed_error = way * (measured.speed_mps - speeds[0])
        miss_kmh = way * to_kmh(Span(min(speeds), max(speeds)).miss(measured.speed_mps))
        self._judge("speed", miss_kmh, to_kmh(speed_tolerance(abs(speeds[0]))), place_m)
        if has_interval:
            limit_kmh = to_kmh(measured.speed_error_mps) + _ROUNDING_KMH
            self._judge("speed_interval", miss_kmh, limit_kmh, place_m)

    def _judge(
        self, check: Check, value: float, limit: float, at_m: float, stretch_m: float | None = None
    ) -> None:
        place_m = round(self._train.start_m + at_m, 1)
        figure = Figure(round(value, 3), round(limit, 3), place_m, _rounded(stretch_m))
        worst = self._worst.get(check)
        if figure.excess > 0 and (worst is None or worst.excess <= 0):
            time, train = seconds(self._now), self._train.id
            self.emit(OdometerBreachEntry(time, train, self._device, check, figure))
        if worst is None or _severity(figure) > _severity(worst):
            self._worst[check] = figure

    def _summary(self) -> OdometerEntry:
        truth = self._truth.latest
        return OdometerEntry(
            seconds(self._now),
            self._train.id,
            self._device,
            round(self._train.start_m + truth.distance_m, 1),
            round(self._path_m, 1),
            round(self._error_m, 3),
            round(DISTANCE_BASE_M + self._path_m * DISTANCE_PERCENT / 100, 3),
            _rounded(self._speed_error, to_kmh(1)),
            round(to_kmh(speed_tolerance(abs(truth.speed_mps))), 3),
            self._reports,
            _rounded(self._latency, 1 / MILLISECOND),
            _rounded(self._jitter.value, 1 / MILLISECOND),
            _rounded(self._meter.clock.drift, 100),
            dict(self._worst),
        )


def _severity(figure: Figure) -> tuple[float, float]:
    """Beyond the limit, by how much; within it, the share of it that is used."""
    return max(figure.excess, 0), abs(figure.value) / figure.limit
