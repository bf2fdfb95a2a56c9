"""The speed restriction that ensures a permitted braking distance (3.11.11)."""

import math
from bisect import bisect_left

from msgspec import structs

from etcs.national_values import NationalValues
from etcs.units import from_kmh
from onboard.kernel.supervision.model import BrakingModel
from onboard.kernel.supervision.targets import Kind, Target, Track
from onboard.kernel.track import BrakingDistance
from onboard.train_data import TrainData

_BALISE_TO_BRAKE_S = 1.0  # T41, from SUBSET-041 5.2.1.1
_SPEEDS_KMH = range(0, 605, 5)


def speed_for_braking_distance(
    order: BrakingDistance, train: TrainData, national: NationalValues, antenna_offset: float
) -> float:
    model = BrakingModel(structs.replace(train, traction_cut_off_interface=False), national)
    track = Track(model, [(-math.inf, math.inf, order.permille)])
    by_ebd, by_sbd = (Target(track, kind, order.distance) for kind in (Kind.SVL, Kind.EOA))

    def is_too_fast(kmh: int) -> bool:
        ceiling = model.fixed.ceiling(from_kmh(kmh))
        speed = ceiling.sbi if order.by_service_brake else ceiling.ebi
        offset = antenna_offset + _BALISE_TO_BRAKE_S * speed
        compensated = offset + _BALISE_TO_BRAKE_S * model.planned_compensation(speed)
        limits = by_ebd.planned_limits(speed)
        if not order.by_service_brake:
            return limits.ebi < compensated
        return limits.sbi < compensated or by_sbd.planned_limits(speed).sbi < offset

    return from_kmh(_SPEEDS_KMH[max(bisect_left(_SPEEDS_KMH, True, key=is_too_fast) - 1, 0)])
