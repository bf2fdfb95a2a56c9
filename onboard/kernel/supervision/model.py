"""The decelerations and times that supervision may count on (3.13.4 to 3.13.6)."""

import math
from collections.abc import Iterable
from typing import NamedTuple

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
from onboard.train_data import BrakePosition, GammaBrakes, TrainData

_DEFAULT_FACTORS = GammaBrakes((), (), 0, 0)


class Times(NamedTuple):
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

    def lowest_gradients(self, profile: Iterable[Span]) -> Steps:
        """By the place of the front end, the lowest gradient under the train (3.13.4.2)."""
        everywhere = Steps.lowest(profile, elsewhere=0.0)
        return Steps.lowest(
            ((start, end + self.train.length_m, value) for start, end, value in everywhere.spans()),
            elsewhere=0.0,
        )

    def gradient_deceleration(self, permille: float) -> float:
        """3.13.4.3.2."""
        rotating = self.train.rotating_mass_percent
        if rotating is None:
            fixed = self.fixed
            rotating = fixed.m_rotating_max_pct if permille > 0 else fixed.m_rotating_min_pct
        return self.fixed.g_mps2 * permille / (1000 + 10 * rotating)

    def normal(self, permille: float) -> Steps:
        """A_normal_service on a gradient (3.13.6.4.3)."""
        given, slope = self.train.normal_service, self.gradient_deceleration(permille)
        if given is None:
            return Steps((speed, value / 2 + slope) for speed, value in self.expected)
        kn = given.kn_uphill_mps2 if permille > 0 else given.kn_downhill_mps2
        return by_speed((kmh, value + slope - kn * permille / 1000) for kmh, value in given.mps2)

    @property
    def reduced_adhesion_limit(self) -> float:
        """A_MAXREDADH, for a train with no brakes that are independent of adhesion."""
        is_passenger = self.train.brake_position is BrakePosition.PASSENGER_P
        limit = self.national.a_nvmaxredadh2 if is_passenger else self.national.a_nvmaxredadh3
        return limit if limit <= 3 else math.inf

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

    def _rolling_stock_factors(self, gamma: GammaBrakes) -> Steps:
        kdry = gamma.kdry
        if isinstance(kdry, dict):
            sufficient = [level for level in kdry if level >= self.national.m_nvebcl]
            kdry = kdry[min(sufficient, default=max(kdry))]
        adhesion = self.national.m_nvavadh
        weighted = by_speed((kmh, kwet + adhesion * (1 - kwet)) for kmh, kwet in gamma.kwet)
        return by_speed(kdry).times(weighted)
