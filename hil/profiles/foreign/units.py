"""From the unit that a device uses to the one that ends a field's name."""

import re
import unicodedata

KNOT_MPS = 1852 / 3600


def _spelled(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


_SECONDS = _spelled({
    "s sec secs second seconds": 1,
    "ms msec millis milliseconds": 1e-3,
    "us usec micros microseconds": 1e-6,
    "ns": 1e-9,
    "min minutes": 60,
})  # fmt: skip
_SIZES = {
    "s": _SECONDS,
    "us": {word: size * 1e6 for word, size in _SECONDS.items()},
    "m": _spelled({
        "m metre metres meter meters": 1, "mm": 1e-3, "cm": 1e-2, "dm": 0.1, "um": 1e-6, "km": 1e3,
        "ft feet": 0.3048, "yd": 0.9144, "mi mile miles": 1609.344,
    }),
    "mps": _spelled({
        "m/s mps m/sec ms-1": 1, "km/h kmh kph kmph km/hr": 1 / 3.6, "mph mi/h": 0.44704,
        "cm/s cmps": 1e-2, "mm/s mmps": 1e-3, "m/min": 1 / 60, "kn kt kts knot knots": KNOT_MPS,
    }),
    "mps2": _spelled({
        "m/s2 mps2 m/s/s ms-2": 1, "cm/s2": 1e-2, "mm/s2": 1e-3, "km/h/s": 1 / 3.6, "g": 9.80665,
    }),
}  # fmt: skip
_USUAL = {
    "s": "s or ms",
    "us": "s, ms or us",
    "m": "m, km or mm",
    "mps": "km/h, m/s or mph",
    "mps2": "m/s2",
}


def usual_units(field: str) -> str:
    """Empty for a field that has no unit."""
    return _USUAL.get(field.rpartition("_")[2], "")


def is_unit(unit: str, field: str) -> bool:
    return _plain(unit) in _SIZES.get(field.rpartition("_")[2], ())


def factor(unit: str, field: str) -> float:
    """What turns a number in `unit` into the field's. Raises ValueError."""
    if is_unit(unit, field):
        return _SIZES[field.rpartition("_")[2]][_plain(unit)]
    if usual := usual_units(field):
        raise ValueError(f"{unit[:20]!r} is not a unit for {field}, such as {usual}")
    return 1


def _plain(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return re.sub(r"_per_|_*/_*|_", "/", re.sub(r"[\s^*.]", "", plain))
