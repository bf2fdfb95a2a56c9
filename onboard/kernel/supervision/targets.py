"""Targets, with their curves (3.13.8) and braking to target limits (3.13.9.3)."""

import math
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from msgspec import Struct

from etcs.steps import Span, Steps
from onboard.kernel.position import Front
from onboard.kernel.supervision.curve import Curve, Deceleration
from onboard.kernel.supervision.fixed_values import Ceiling
from onboard.kernel.supervision.model import BrakingModel
from onboard.train_data import SpecialBrake

_HIGHEST_A_EST2 = 0.4  # 3.13.9.3.2.9


class Kind(Enum):
    SPEED = auto()  # a decrease of the MRSP, or an LOA
    EOA = auto()
    SVL = auto()  # also the end of the SR distance


class Motion(Struct, frozen=True):
    speed: float
    compensation: float = 0.0  # V_delta0
    acceleration: float = 0.0


class Limits(Struct, frozen=True):
    """Where each limit lies for one speed. An EOA has no EBI."""

    indication: float
    permitted: float
    warning: float
    sbi: float
    ebi: float


class Inhibition(NamedTuple):
    """A special brake that is not counted on, from `start` to the foot of a curve (3.13.5.1)."""

    start: float
    brake: SpecialBrake
    in_emergency: bool
    in_service: bool


class Track:
    """A_safe, A_expected and A_normal_service along a piece of track."""

    def __init__(
        self,
        model: BrakingModel,
        gradients: Iterable[Span],
        slippery: Iterable[Span] = (),
        inhibitions: Sequence[Inhibition] = (),
        default_gradient: float = 0.0,
    ) -> None:
        self.model = model
        lowest = model.lowest_gradients(gradients, default_gradient)
        reach, limit = model.train.length_m, model.reduced_adhesion_limit
        adhesion = Steps.lowest(((a, b + reach, limit) for a, b, _ in slippery), math.inf)

        def safe(place: float) -> Steps:
            slope, most = model.gradient_deceleration(lowest.at(place)), adhesion.at(place)
            lost = {e.brake for e in inhibitions if e.in_emergency and e.start <= place}
            return Steps((v, min(value, most) + slope) for v, value in model.safe_without(lost))

        def service(place: float) -> Steps:
            lost = {e.brake for e in inhibitions if e.in_service and e.start <= place}
            return model.expected_without(lost)

        def expected(place: float) -> Steps:
            slope = model.gradient_deceleration(lowest.at(place))
            return Steps((speed, value + slope) for speed, value in service(place))

        places = [*lowest.starts, *(each.start for each in inhibitions)]
        self.safe = Deceleration([*places, *adhesion.starts], safe)
        self.expected = Deceleration(places, expected)
        self.normal = None
        if model.national.q_nvguiperm:
            self.normal = Deceleration(places, lambda at: model.normal(lowest.at(at), service(at)))


class Target:
    def __init__(
        self,
        track: Track,
        kind: Kind,
        location: float,
        speed: float = 0.0,
        *,
        is_guided: bool = True,
    ) -> None:
        self.kind = kind
        self.is_stop, self._is_eoa = kind is not Kind.SPEED, kind is Kind.EOA
        self.location = location
        self.speed = speed
        self.key = (round(location), speed)  # the same target, after the plan is made anew
        self.times = track.model.times(speed)
        self._model = track.model
        if kind is Kind.SPEED:
            self.floor = track.model.fixed.ceiling(speed)
            self.curve = Curve(track.safe, location, self.floor.ebi)
        else:
            self.floor = Ceiling(0.0, 0.0, 0.0, 0.0)
            self.curve = Curve(track.expected if kind is Kind.EOA else track.safe, location, 0.0)
        self._foot = self.curve.location_of(speed)
        self._guidance: Curve | None = None
        if track.normal and is_guided:  # 3.13.8.5.2
            foot = self.planned_limits(speed).permitted if kind is Kind.SPEED else location
            self._guidance = Curve(track.normal, foot, speed)
        # What the driver is shown the distance to (3.13.10.4.7, 3.13.10.4.8).
        self.shown_at = location if self.is_stop else self.planned_limits(speed).permitted

    def limits(self, motion: Motion) -> Limits:
        speed, times = motion.speed, self.times
        if self._is_eoa:
            ebi = math.inf
            sbi = self.curve.location_of(speed) - speed * times.bs_applied
        else:
            gain, distance = self._build_up(motion, self.speed)
            ebi = self.curve.location_of(speed + gain) - distance
            sbi = ebi - speed * times.bs_applied
        permitted = sbi - speed * times.driver
        if self._guidance:  # 3.13.9.3.5.4
            permitted = min(permitted, self._guidance.location_of(speed))
        return Limits(
            permitted - speed * times.indication, permitted, sbi - speed * times.warning, sbi, ebi
        )

    def planned_limits(self, speed: float, least_compensation: float = 0.0) -> Limits:
        """With no acceleration and the inaccuracy of SUBSET-041, so that they stay put."""
        compensation = max(self._model.planned_compensation(speed), least_compensation)
        return self.limits(Motion(speed, compensation))

    def supervised_front(self, front: Front) -> float:
        return front.estimated if self._is_eoa else front.max_safe

    def speeds(self, front: float, motion: Motion) -> Ceiling:
        """The limits as speeds at the train's place, for display (3.13.9.3.3.7 to 3.13.9.3.5.7)."""
        gain, distance = (0.0, 0.0) if self._is_eoa else self._build_up(motion, 0.0)

        def speed_after(seconds: float, floor: float) -> float:
            location = front + motion.speed * seconds + distance
            if location >= self._foot:
                return floor
            speed = self.curve.speed_at(location) - gain
            return floor if floor > speed else speed

        times = self.times
        permitted = speed_after(times.bs_applied + times.driver, self.speed)
        if self._guidance:
            permitted = min(permitted, max(self._guidance.speed_at(front), self.speed))
        return Ceiling(
            permitted,
            speed_after(times.bs_applied + times.warning, self.floor.warning),
            speed_after(times.bs_applied, self.floor.sbi),
            math.inf if self._is_eoa else speed_after(0.0, self.floor.ebi),
        )

    def _build_up(self, motion: Motion, least_speed: float) -> tuple[float, float]:
        """V_bec - V_est and D_bec: what passes until the brake is fully on (3.13.9.3.2.10)."""
        traction, berem = self.times.traction, self.times.berem
        at_cut_off = mean = motion.speed + motion.compensation
        delta2 = 0.0
        if (acceleration := motion.acceleration) > 0.0:
            delta1 = acceleration * traction
            delta2 = min(acceleration, _HIGHEST_A_EST2) * berem
            at_cut_off, mean = at_cut_off + delta1, mean + delta1 / 2
        if mean < least_speed:
            at_cut_off, mean = max(at_cut_off, least_speed), least_speed
        distance = mean * traction + (at_cut_off + delta2 / 2) * berem
        return at_cut_off + delta2 - motion.speed, distance
