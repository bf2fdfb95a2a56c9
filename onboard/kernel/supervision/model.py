"""The decelerations and times that supervision may count on (3.13.4 to 3.13.6)."""

import math
from collections.abc import Iterable, Set

from msgspec import Struct

from etcs.national_values import NationalValues
from etcs.steps import Span, Steps
from etcs.units import from_kmh
from onboard.accuracy import speed_tolerance
from onboard.kernel.supervision.fixed_values import FIXED_VALUES, FixedValues
from onboard.kernel.supervision.performance import (
    by_speed,
    nominal_performance,
    uses_conversion_model,
)
from onboard.train_data import BrakePosition, GammaBrakes, ReducedBrakes, SpecialBrake, TrainData

_DEFAULT_FACTORS = GammaBrakes((), (), 0, 0)
_SHOW_TARGET, _SHOW_TIME_TO_INDICATION = 3.05, 3.1  # special values of A_NVMAXREDADH


class Times(Struct, frozen=True):
    """The intervals between the supervision limits of one target, in seconds (3.13.9.3)."""

    be: float
    bs: float
    bs_applied: float  # T_bs1 and T_bs2
    traction: float
    berem: float
    warning: float
    driver: float
    indication: float


class BrakingModel:
    def __init__(
        self, train: TrainData, national: NationalValues, fixed: FixedValues = FIXED_VALUES
    ) -> None:
        self.train = train
        self.national = national
        self.fixed = fixed
        self._nominal = nominal_performance(train)
        self.expected = self._nominal.service
        self.service_brake_available = train.service_brake_interface and national.q_nvsbtsmperm
        if uses_conversion_model(train):
            kr_int = Steps(national.kr_steps).up_to(train.length_m)
            factors = self._kv_int().times(Steps.constant(kr_int))
            self._kt_int = national.m_nvktint
        else:
            factors = self._rolling_stock_factors(train.gamma or _DEFAULT_FACTORS)
            self._kt_int = 1.0
        self.safe = self._nominal.emergency.times(factors)  # 3.13.6.2.1.4
        maxredadh = self._maxredadh()
        self.reduced_adhesion_limit = maxredadh if maxredadh <= 3 else math.inf
        self.shows_target_early = maxredadh == _SHOW_TARGET
        self.shows_time_to_indication = maxredadh == _SHOW_TIME_TO_INDICATION

    def safe_without(self, brakes: Set[SpecialBrake]) -> Steps:
        """3.13.6.2.1.5."""
        if reduced := self._reduced(brakes):
            return by_speed(reduced.emergency_mps2).times(self._rolling_stock_factors(reduced))
        return self.safe

    def expected_without(self, brakes: Set[SpecialBrake]) -> Steps:
        """3.13.6.3.1.4."""
        reduced = self._reduced(brakes)
        return by_speed(reduced.service_mps2) if reduced else self.expected

    def times(self, target_speed: float) -> Times:
        kto = self._nominal.kto if target_speed > 0 else 1.0
        be = self._kt_int * kto * self._nominal.emergency_build_up_s
        bs = kto * self._nominal.service_build_up_s
        bs_applied = bs if self.service_brake_available else 0.0
        warning, driver = self.fixed.t_warning_s, self.fixed.t_driver_s
        traction = self.train.traction_cut_off_s
        if self.train.traction_cut_off_interface:
            traction = max(traction - warning - bs_applied, 0)
        indication = max(0.8 * bs, 5) + driver
        return Times(
            be, bs, bs_applied, traction, max(be - traction, 0), warning, driver, indication
        )

    def compensation(self, under_reading: float) -> float:
        """V_delta0 (3.13.9.3.2.1)."""
        return 0.0 if self.national.q_nvinhsmicperm else under_reading

    def planned_compensation(self, speed: float) -> float:
        """V_delta0 for limits that are worked out in advance."""
        return self.compensation(speed_tolerance(speed))

    def lowest_gradients(self, profile: Iterable[Span], elsewhere: float = 0.0) -> Steps:
        """By the place of the front end, the lowest gradient under the train (3.13.4.2)."""
        everywhere = Steps.lowest(profile, elsewhere)
        return Steps.lowest(
            ((start, end + self.train.length_m, value) for start, end, value in everywhere.spans()),
            elsewhere,
        )

    def gradient_deceleration(self, permille: float) -> float:
        """3.13.4.3.2."""
        rotating = self.train.rotating_mass_percent
        if rotating is None:
            fixed = self.fixed
            rotating = fixed.m_rotating_max_pct if permille > 0 else fixed.m_rotating_min_pct
        return self.fixed.g_mps2 * permille / (1000 + 10 * rotating)

    def normal(self, permille: float, service: Steps) -> Steps:
        """A_normal_service on a gradient, given the full service brake there (3.13.6.4)."""
        given, slope = self.train.normal_service, self.gradient_deceleration(permille)
        if given is None:
            return Steps((speed, (value + slope) / 2) for speed, value in service)
        passed = [each for each in given.above if service.at(0) > each[0]]  # 3.13.2.2.3.1.10
        brake = by_speed(max(passed)[1] if passed else given.mps2)
        factor = given.kn_uphill_mps2 if permille > 0 else given.kn_downhill_mps2
        kn = by_speed(factor) if isinstance(factor, tuple) else Steps.constant(factor)
        return Steps(
            (speed, brake.at(speed) + slope - kn.at(speed) * permille / 1000)
            for speed in sorted({*brake.starts, *kn.starts})
        )

    def _maxredadh(self) -> float:
        """3.13.6.2.1.6."""
        train, national = self.train, self.national
        if train.brake_position is not BrakePosition.PASSENGER_P:
            return national.a_nvmaxredadh3
        return (
            national.a_nvmaxredadh1 if train.adhesion_independent_brake else national.a_nvmaxredadh2
        )

    def _reduced(self, lost: Set[SpecialBrake]) -> ReducedBrakes | None:
        """The model that leaves out the most of these brakes, and the fewest others."""
        if self.train.gamma is None:  # 3.13.2.2.6.3
            return None
        return min(
            (each for each in self.train.reduced_brakes if not lost.isdisjoint(each.without)),
            key=lambda each: (len(lost - set(each.without)), len(each.without)),
            default=None,
        )

    def _kv_int(self) -> Steps:
        """3.13.6.2.1.8."""
        is_passenger = self.train.brake_position is BrakePosition.PASSENGER_P
        wanted = "passenger" if is_passenger else "freight"
        sets = (*self.national.kv_sets, *NationalValues().kv_sets)
        chosen = next(kv_set for kv_set in sets if kv_set.trains == wanted)
        top_speed = from_kmh(self.train.max_kmh)
        strongest = max(value for speed, value in self._nominal.emergency if speed < top_speed)
        if strongest <= chosen.a_nvp12:
            share_b = 0.0
        elif strongest >= chosen.a_nvp23:
            share_b = 1.0
        else:
            share_b = (strongest - chosen.a_nvp12) / (chosen.a_nvp23 - chosen.a_nvp12)
        pairs = zip(chosen.steps, chosen.steps_b or chosen.steps, strict=True)
        return by_speed((kmh, a + share_b * (b - a)) for (kmh, a), (_, b) in pairs)

    def _rolling_stock_factors(self, gamma: GammaBrakes | ReducedBrakes) -> Steps:
        kdry = gamma.kdry
        if isinstance(kdry, dict):
            sufficient = [level for level in kdry if level >= self.national.m_nvebcl]
            kdry = kdry[min(sufficient, default=max(kdry))]
        adhesion = self.national.m_nvavadh
        weighted = by_speed((kmh, kwet + adhesion * (1 - kwet)) for kmh, kwet in gamma.kwet)
        return by_speed(kdry).times(weighted)
