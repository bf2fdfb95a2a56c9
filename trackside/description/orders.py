"""The packets that order something: a level, a session, a handover, national values, a list."""

from etcs import national_values
from etcs.language.content import BOTH_DIRECTIONS, NOMINAL, Packet
from etcs.language.layout import Values
from etcs.language.quantities import to_bcd
from etcs.language.variables import INFINITE_DISTANCE, METRES_PER_UNIT
from etcs.terms import M_LEVEL, split_identity
from trackside.description.profiles import group_references
from trackside.description.ruler import Ruler, measured
from trackside.description.view import Border, View
from trackside.line import Line, NationalArea

_NOW = INFINITE_DISTANCE
_SHORT_NUMBER = (1 << 64) - 1


def phone_number(rbc: int) -> str:
    """An RBC's own number: 78, then its NID_RBC in five digits."""
    return f"78{split_identity(rbc)[1]:05}"


def _contact(rbc: int) -> Values:
    country, number = split_identity(rbc)
    radio = to_bcd(phone_number(rbc), 16)
    return {"NID_C": country, "NID_RBC": number, "NID_RADIO": radio, "Q_SLEEPSESSION": 0}


def session_order(rbc: int) -> Packet:
    return Packet(42, {"Q_DIR": NOMINAL, "Q_RBC": 1, **_contact(rbc)})


def termination_order(rbc: int) -> Packet:
    order = {"Q_DIR": BOTH_DIRECTIONS, "Q_RBC": 0, "NID_RADIO": _SHORT_NUMBER}
    return Packet(42, _contact(rbc) | order)


def handover_order(rbc: int, origin_m: float, border_m: float) -> Packet:
    return measured(131, origin_m, lambda r: {"D_RBCTR": r.to(border_m, round), **_contact(rbc)})


def level_order(line: Line, border: Border, origin_m: float) -> Packet:
    """An announcement, or at the border itself the immediate or conditional order."""
    area = border.entered
    ntc = line.ntc if area.ntc is None else area.ntc

    def fields(ruler: Ruler) -> Values:
        shared = {"NID_NTC": ntc, "L_ACKLEVELTR": ruler.length(border.keys.acknowledgement_m)}
        return {
            "D_LEVELTR": _NOW if origin_m == border.along_m else ruler.to(border.along_m, round),
            "levels": [{"M_LEVELTR": M_LEVEL.index(level), **shared} for level in area.supported],
        }

    return measured(46 if border.keys.conditional else 41, origin_m, fields)


def national_packet(line: Line, area: NationalArea) -> Packet:
    return national_values.to_packet(area.values, list(area.countries or [line.country]))


def national_announcement(view: View, origin_m: float, border_m: float) -> Packet | None:
    """None when the scale that the values need cannot reach that far."""
    packet = national_packet(view.line, view.national.at(border_m))
    scale = packet["Q_SCALE"]
    distance = round((border_m - origin_m) / METRES_PER_UNIT[scale])
    if distance >= _NOW:
        return None
    return Packet(3, {**packet.values, "Q_DIR": NOMINAL, "D_VALIDNV": distance})


def balise_list(number: int, line: Line, names: tuple[int, ...] | None) -> list[Packet]:
    """Packet 49 or 63. An empty list forbids every group, and no list forbids none."""
    if names is None:
        return []
    groups = [group for name in names for group in line.groups_named(name)]
    references = group_references(line, groups, None)
    return [Packet(number, {"Q_DIR": BOTH_DIRECTIONS, "groups": references})]
