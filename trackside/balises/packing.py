"""A group's message, spread over its balises."""

from collections.abc import Sequence

from etcs.language.codec import encode_telegram
from etcs.language.content import Packet, Telegram
from etcs.language.layout import Values
from etcs.language.wire import LanguageError
from etcs.terms import SYSTEM_VERSION
from trackside.line import BaliseGroup, Line

USER_BITS = 830
_FITS_EVERY_MESSAGE = 255


def header(country: int, group: BaliseGroup, index: int) -> Values:
    return {
        "Q_UPDOWN": 1,
        "M_VERSION": SYSTEM_VERSION,
        "Q_MEDIA": 0,
        "N_PIG": index,
        "N_TOTAL": group.balises - 1,
        "M_DUP": 1 + index % 2 if group.duplicated else 0,
        "M_MCOUNT": _FITS_EVERY_MESSAGE,
        "NID_C": country,
        "NID_BG": group.id,
        "Q_LINK": group.linked,
    }


BLANK_HEADER = header(0, BaliseGroup(0, 0), 0)
_EMPTY_BITS = encode_telegram(Telegram(BLANK_HEADER)).length


def bits_of(packets: Sequence[Packet]) -> float:
    """Infinite when a list in one of them is longer than N_ITER allows."""
    try:
        return encode_telegram(Telegram(BLANK_HEADER, packets)).length - _EMPTY_BITS
    except LanguageError:
        return float("inf")


def spread(line: Line, group: BaliseGroup, packets: Sequence[Packet]) -> list[Telegram] | None:
    """None when they do not fit. A packet is never split (8.4.2.2); the largest choose first."""
    marker = [] if group.cover_marker is None else [Packet(0, {"NID_VBCMK": group.cover_marker})]
    copies = 2 if group.duplicated else 1
    room = [USER_BITS - _EMPTY_BITS - bits_of(marker)] * (group.balises // copies)
    sizes = [bits_of([packet]) for packet in packets]
    homes = {}
    for number in sorted(range(len(packets)), key=lambda number: -sizes[number]):
        home = next((home for home, free in enumerate(room) if sizes[number] <= free), None)
        if home is None:
            return None
        homes[number] = home
        room[home] -= sizes[number]
    return [
        Telegram(
            header(line.country_of(group), group, index),
            [*marker, *(each for n, each in enumerate(packets) if homes[n] == index // copies)],
        )
        for index in range(group.balises)
    ]
