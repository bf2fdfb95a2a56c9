"""Between raw values and physical ones."""

import math
from collections.abc import Iterable

from etcs.language.layout import Values
from etcs.language.variables import INFINITE_DISTANCE, METRES_PER_UNIT
from etcs.terms import etcs_identity
from etcs.units import MILLISECOND, from_kmh

KMH_PER_UNIT = 5
T_TRAIN_UNIT = 10 * MILLISECOND
_T_TRAIN_CYCLE = (1 << 32) - 1  # the highest value means "unknown"


def speed(raw: int) -> float:
    return from_kmh(raw * KMH_PER_UNIT)


def signed_16(raw: int) -> int:
    """D_REF is in two's complement."""
    return raw - (raw >> 15 << 16)


def scale_for(distances_m: Iterable[float], finest: int = 1) -> int:
    """The finest Q_SCALE that holds all the distances, or else the coarsest."""
    longest = max(distances_m, default=0)
    for scale in range(finest, len(METRES_PER_UNIT)):
        if math.ceil(longest / METRES_PER_UNIT[scale]) < INFINITE_DISTANCE - 1:
            return scale
    return len(METRES_PER_UNIT) - 1


def to_bcd(digits: str, width: int) -> int:
    """Left-adjusted, and filled with F."""
    return int(digits.ljust(width, "F"), 16)


def group_identities(elements: Iterable[Values], country: int) -> list[int]:
    """Each group is in the country of the one before it, unless Q_NEWCOUNTRY is set."""
    identities = []
    for element in elements:
        country = element.get("NID_C", country)
        identities.append(etcs_identity(country, element["NID_BG"]))
    return identities


def time_stamp(ticks: int) -> int:
    return ticks % _T_TRAIN_CYCLE


def stamps_apart(later: int, earlier: int) -> int:
    """The signed difference of two T_TRAIN values, across a wrap (3.16.3.2.3)."""
    half = _T_TRAIN_CYCLE // 2
    return (later - earlier + half) % _T_TRAIN_CYCLE - half
