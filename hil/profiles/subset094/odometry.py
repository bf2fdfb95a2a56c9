"""ODO-1, to and from signed SI values. Forward is towards cab A."""

from etcs.language.layout import Values
from hil.devices.signals import OdometerReport
from hil.profiles.subset094.messages import Message
from hil.profiles.subset094.variables import (
    D_TEST_UNIT_M,
    FAILED,
    NO,
    NOT_AVAILABLE,
    T_TEST_UNIT,
    YES,
    code,
    unknown,
)

_DISTANCE = ("Q_TEST_DIST", "D_TEST", D_TEST_UNIT_M)
_SPEED = ("Q_TEST_VEL", "V_TEST", 0.001)
_BRAKING = ("Q_TEST_ACC", "A_TEST", 0.001)


def time_stamp(at_us: int | None) -> int:
    """T_TEST."""
    return unknown("T_TEST") if at_us is None else round(at_us / T_TEST_UNIT) % unknown("T_TEST")


def to_message(report: OdometerReport) -> Message:
    return Message(
        "ODO-1",
        {"T_TEST": time_stamp(report.device_us)}
        | _write(report.distance_m, *_DISTANCE)
        | _write(report.speed_mps, *_SPEED)
        | _write(_opposed(report.acceleration_mps2, report.speed_mps), *_BRAKING),
    )


def to_report(values: Values) -> OdometerReport:
    speed, stamp = _read(values, *_SPEED), values["T_TEST"]
    return OdometerReport(
        device_us=None if stamp == unknown("T_TEST") else stamp * T_TEST_UNIT,
        distance_m=_read(values, *_DISTANCE),
        speed_mps=speed,
        acceleration_mps2=_opposed(_read(values, *_BRAKING), speed),
    )


def is_blank(values: Values) -> bool:
    return _read(values, *_DISTANCE) is None and _read(values, *_SPEED) is None


def _opposed(rate: float | None, speed: float | None) -> float | None:
    """From braking to an acceleration towards cab A, and back."""
    if rate is None or speed is None:
        return None
    return rate if speed < 0 or not rate else -rate


def _write(value: float | None, sign: str, magnitude: str, unit: float) -> Values:
    if value is None or not abs(value) / unit < unknown(magnitude) - 0.5:
        return {sign: NOT_AVAILABLE, magnitude: unknown(magnitude)}
    return {sign: code(value >= 0), magnitude: round(abs(value) / unit)}


def _read(values: Values, sign: str, magnitude: str, unit: float) -> float | None:
    if values[sign] in (NOT_AVAILABLE, FAILED) or values[magnitude] == unknown(magnitude):
        return None
    return float({YES: 1, NO: -1}[values[sign]] * values[magnitude] * unit)
