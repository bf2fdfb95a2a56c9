"""Columns of odometry, as people head them: `speed_kmh`, `Speed (km/h)`, `t [ms]`."""

import re
import unicodedata
from typing import NamedTuple

from hil.profiles.foreign import units
from hil.profiles.foreign.names import find
from hil.scenario.scalars import folded

TIME = "device_us"
_FIELDS = {
    word: field
    for field, words in {
        TIME: "time t timestamp time_stamp elapsed elapsed_time uptime datetime utc device",
        "distance_m": "distance dist position pos odometer odo",
        "pulses": "pulses pulse count counts counter pulse_count ticks",
        "speed_mps": "speed v velocity",
        "acceleration_mps2": "acceleration accel",
        "over_reading_m": "over_reading",
        "under_reading_m": "under_reading",
        "speed_error_mps": "speed_error",
        "backward": "backward reverse",
    }.items()
    for word in words.split()
}
_ARDUINO_CLOCKS = ("millis", "micros")
_BRACKETED = re.compile(r"(.*?)_*[(\[](.*)[)\]]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_LARGEST = 1 << 64


class Column(NamedTuple):
    field: str
    size: float  # of its unit, in the field's


def split_heading(heading: str) -> tuple[str, str] | None:
    """The field and the unit, or None if it names no field."""
    name = folded(unicodedata.normalize("NFKC", heading).strip().strip("\"'"))
    if name in _ARDUINO_CLOCKS:
        return TIME, name
    if bracketed := _BRACKETED.fullmatch(name):
        field = _FIELDS.get(bracketed[1])
        return (field, bracketed[2].strip("_")) if field else None
    for word in sorted(_FIELDS, key=len, reverse=True):
        if match := re.fullmatch(rf"{word}(?:[_/]+(?:in_)?(.*))?", name):
            field, unit = _FIELDS[word], match[1] or ""
            return (field, unit) if not unit or units.is_unit(unit, field) else None
    return None


def column_named(heading: str) -> Column:
    """Raises ValueError."""
    if not (split := split_heading(heading)):
        word, _, unit = folded(heading).partition("_")
        split = find(word, _FIELDS, "column"), unit
        if not units.usual_units(split[0]):
            raise ValueError(f"{heading[:40]!r} is not a column; did you mean {word!r}?")
    field, unit = split
    if not unit and (usual := units.usual_units(field)):
        example = f"{heading.strip()} [{re.split(',| ', usual)[0]}]"
        raise ValueError(f"the column {heading.strip()!r} needs its unit ({usual}), as {example!r}")
    return Column(field, units.factor(unit, field))


def number(text: str) -> float:
    """Whole numbers stay exact. Raises ValueError."""
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{text[:20]!r} is not a number")
    value = int(text) if text.lstrip("+-").isdigit() else float(text)
    if abs(value) > _LARGEST:
        raise ValueError(f"{text[:20]!r} is too large")
    return value
