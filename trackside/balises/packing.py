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


def spread(
    line: Line, group: BaliseGroup, packets: Sequence[Packet], infill: Sequence[Packet] = ()
) -> list[Telegram] | None:
    """None when they do not fit. A packet is never split (8.4.2.2); the largest choose first.

    `infill` begins with packet 136, which each telegram repeats before its share (8.4.1.4.4).
    """
    marker = [] if group.cover_marker is None else [Packet(0, {"NID_VBCMK": group.cover_marker})]
    copies = 2 if group.duplicated else 1
    room = [USER_BITS - _EMPTY_BITS - bits_of(marker)] * (group.balises // copies)
    reference, placed = infill[:1], [*packets, *infill[1:]]
    to_open = [bits_of(reference) if reference else 0] * len(room)
    sizes = [bits_of([packet]) for packet in placed]
    shares: list[tuple[list[int], list[int]]] = [([], []) for _ in room]
    for number in sorted(range(len(placed)), key=lambda number: -sizes[number]):
        is_infill = number >= len(packets)
        costs = [sizes[number] + is_infill * bits for bits in to_open]
        home = next((home for home, free in enumerate(room) if costs[home] <= free), None)
        if home is None:
            return None
        shares[home][is_infill].append(number)
        room[home] -= costs[home]
        to_open[home] *= not is_infill
    telegrams = []
    for index in range(group.balises):
        own, ahead = ([placed[n] for n in sorted(share)] for share in shares[index // copies])
        content = [*marker, *own, *(reference if ahead else ()), *ahead]
        telegrams.append(Telegram(header(line.country_of(group), group, index), content))
    return telegrams
