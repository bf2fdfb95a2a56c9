"""The odometry accuracy that SUBSET-041 5.3.1 demands."""

from etcs.units import from_kmh, to_kmh

DISTANCE_BASE_M = 5.0
DISTANCE_PERCENT = 5.0


def speed_tolerance(speed_mps: float) -> float:
    """2 km/h up to 30 km/h, then rising linearly to 12 km/h at 500 km/h."""
    over_kmh = to_kmh(speed_mps) - 30
    return from_kmh(2 + over_kmh * 10 / 470 if over_kmh > 0 else 2)
