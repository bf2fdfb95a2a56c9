"""The telegrams of a line's balises."""

from etcs import national_values
from etcs.language.content import Packet, Telegram
from etcs.terms import SYSTEM_VERSION
from trackside.line import BaliseGroup, Line

_FITS_EVERY_MESSAGE = 255


def telegram(line: Line, group: BaliseGroup, index: int) -> Telegram:
    header = {
        "Q_UPDOWN": 1,
        "M_VERSION": SYSTEM_VERSION,
        "Q_MEDIA": 0,
        "N_PIG": index,
        "N_TOTAL": group.balises - 1,
        "M_DUP": 0,
        "M_MCOUNT": _FITS_EVERY_MESSAGE,
        "NID_C": line.country,
        "NID_BG": group.id,
        "Q_LINK": group.linked,
    }
    return Telegram(header, _packets(line, group) if index == 0 else [])


def _packets(line: Line, group: BaliseGroup) -> list[Packet]:
    """In level 2 a group only marks a place. The line's first one also gives national values."""
    if group.at_m == min(each.at_m for each in line.balise_groups):
        return [national_values.to_packet(line.national_values, [line.country])]
    return []
