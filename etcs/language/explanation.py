"""Decoded fields with their meaning and unit, for people."""

from collections.abc import Iterable
from typing import NamedTuple

from etcs.bits import Bits
from etcs.language.codec import Direction
from etcs.language.quantities import signed_16
from etcs.language.variables import METRES_PER_UNIT, SCALED
from etcs.language.wire import OTHER_DATA, Field
from etcs.terms import split_identity

_DECIMAL_DIGITS = ("NID_RADIO", "NID_OPERATIONAL", "NID_MN")
_GROUP_IDENTITIES = ("NID_LRBG", "NID_PRVLRBG", "NID_LTRBG")


class Row(NamedTuple):
    offset: int
    name: str
    raw: int
    meaning: str


def explain(fields: Iterable[Field], direction: Direction) -> list[Row]:
    rows, scale = [], 1
    for field in fields:
        if field.variable.name == "Q_SCALE":
            scale = field.raw
        rows.append(
            Row(field.offset, field.variable.name, field.raw, _meaning(field, scale, direction))
        )
    return rows


def _meaning(field: Field, scale: int, direction: Direction) -> str:
    variable, raw, _ = field
    name = variable.name
    if variable.is_spare(raw):
        return "spare value"
    if raw in variable.meanings:
        return variable.meanings[raw]
    if variable.flags:
        return ", ".join(f for bit, f in enumerate(variable.flags) if raw >> bit & 1) or "none"
    if name == "NID_PACKET":
        return direction.packets[raw].name if raw in direction.packets else "unknown packet"
    if name == "NID_MESSAGE":
        return direction.messages[raw].name if raw in direction.messages else "unknown message"
    if name == "X_TEXT":
        return repr(chr(raw))  # ISO 8859-1
    if name == OTHER_DATA:
        return f"{variable.bits} bits: {Bits(raw, variable.bits).hex()}"
    if name in _GROUP_IDENTITIES:
        return "country {}, group {}".format(*split_identity(raw))
    if name in _DECIMAL_DIGITS:
        return f"{raw:0{variable.bits // 4}X}".replace("F", "")
    if variable.unit == SCALED:
        units = signed_16(raw) if name == "D_REF" else raw
        return f"{units * METRES_PER_UNIT[scale]:.10g} m" if scale < len(METRES_PER_UNIT) else ""
    if variable.unit or variable.resolution != 1:
        return f"{raw * variable.resolution:.10g} {variable.unit}".strip()
    return ""
