"""A train's nominal brake performance: given (gamma), or by the conversion model (lambda)."""

from collections.abc import Iterable
from typing import NamedTuple

from etcs.steps import Steps
from etcs.units import from_kmh
from onboard.train_data import BrakePosition, TrainData

# A.3.7.5 and A.3.7.6: where each step starts (km/h), and its polynomial in lambda, highest first.
_POLYNOMIALS = (
    (0, (-6.30e-07, 6.10e-05, 4.72e-03, 0.0663)),
    (100, (2.73e-07, -4.54e-06, 5.14e-03, 0.1300)),
    (120, (5.58e-08, -6.76e-06, 5.81e-03, 0.0479)),
    (150, (3.00e-08, -3.85e-06, 5.52e-03, 0.0480)),
    (180, (3.23e-09, 1.66e-06, 5.06e-03, 0.0559)),
)
_HIGHEST_SERVICE_PERCENT = 135


class Performance(NamedTuple):
    emergency: Steps
    service: Steps
    emergency_build_up_s: float
    service_build_up_s: float
    kto: float = 1.0  # lengthens both times when the target speed is above zero


def by_speed(steps_kmh: Iterable[tuple[float, float]]) -> Steps:
    return Steps((from_kmh(kmh), value) for kmh, value in steps_kmh)


def uses_conversion_model(train: TrainData) -> bool:
    """3.13.3.2.1."""
    longest_m = 900 if train.brake_position is BrakePosition.PASSENGER_P else 1500
    return (
        train.gamma is None
        and train.max_kmh <= 200
        and train.brake_percent >= 30
        and train.length_m <= longest_m
    )


def nominal_performance(train: TrainData) -> Performance:
    """With no gamma data, the conversion formulas also stand in beyond their validity limits."""
    if gamma := train.gamma:
        return Performance(
            by_speed(gamma.emergency_mps2),
            by_speed(gamma.service_mps2),
            gamma.emergency_build_up_s,
            gamma.service_build_up_s,
        )
    return Performance(
        _basic_deceleration(train.brake_percent),
        _basic_deceleration(min(train.brake_percent, _HIGHEST_SERVICE_PERCENT)),
        _emergency_build_up(train.brake_position, train.length_m),
        _service_build_up(train.brake_position, train.length_m),
        kto=1.16 if train.brake_position is BrakePosition.FREIGHT_G else 1.20,
    )


def _basic_deceleration(percent: float) -> Steps:
    """A.3.7."""
    limit_kmh = 16.85 * percent**0.428
    polynomials = Steps(
        (kmh, ((a3 * percent + a2) * percent + a1) * percent + a0)
        for kmh, (a3, a2, a1, a0) in _POLYNOMIALS
    )
    return by_speed(
        [
            (0, 0.0075 * percent + 0.076),
            (limit_kmh, polynomials.at(limit_kmh)),
            *((kmh, value) for kmh, value in polynomials if kmh > limit_kmh),
        ]
    )


def _quadratic(a: float, b: float, c: float, length_m: float) -> float:
    return a + b * (length_m / 100) + c * (length_m / 100) ** 2


def _emergency_build_up(position: BrakePosition, length_m: float) -> float:
    """A.3.8."""
    if position is not BrakePosition.PASSENGER_P and length_m > 900:
        return _quadratic(-0.40, 1.60, 0.03, length_m)
    if position is BrakePosition.FREIGHT_G:
        return _quadratic(12.00, 0, 0.05, length_m)
    return _quadratic(2.30, 0, 0.17, max(400, length_m))


def _service_build_up(position: BrakePosition, length_m: float) -> float:
    """A.3.9."""
    if position is BrakePosition.PASSENGER_P:
        return _quadratic(3.00, 1.50, 0.10, length_m)
    if length_m > 900:
        return _quadratic(10.50, 0.32, 0.18, length_m)
    shortest_m = 400 if position is BrakePosition.FREIGHT_G else 0
    return _quadratic(3.00, 2.77, 0, max(shortest_m, length_m))
