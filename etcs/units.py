"""Inside, distances are metres, speeds metres a second, and clock times whole microseconds."""

MILLISECOND = 1_000
SECOND = 1_000_000
NEVER = 1 << 62

GRAVITY_MPS2 = 9.81


def from_kmh(kmh: float) -> float:
    return kmh / 3.6


def to_kmh(mps: float) -> float:
    return mps * 3.6


def microseconds(seconds: float) -> int:
    return round(seconds * SECOND)
