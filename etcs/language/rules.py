"""What can be decoded, yet breaks a rule of the language."""

from collections.abc import Iterable, Iterator, Sequence

from etcs.language.codec import Direction
from etcs.language.content import BOTH_DIRECTIONS, NOMINAL, REVERSE, Message, Packet, Telegram
from etcs.language.packets import VBC_MARKER
from etcs.language.wire import Fields

LONGEST_TELEGRAM_BITS = 830

# The rows "Transmitted by" of 7.4.2 and 6.5.1.5.
_FROM_RADIO_ONLY = {15, 57, 58, 63, 64, 140, 143}
_NOT_FROM = {
    "balise": {13, *_FROM_RADIO_ONLY},
    "loop": {0, 2, 3, 6, 16, 42, 45, 46, 67, 72, 76, 79, 90, 131, 132, 133, 134, 135, 137, 141}
    | {145, 181, 200, 203, *_FROM_RADIO_ONLY},
}
_REPEATABLE = {0, 44, 145, 200, 254}  # 8.4.1.4
_REPEATABLE_BY_IDENTITY = {
    6: ("NID_C", "NID_VBCMK"),
    65: ("NID_TSR",),
    66: ("NID_TSR",),
    88: ("NID_LX",),
}
_NOT_REVOCABLE = 255  # NID_TSR
_INFILL_REFERENCE = 136


def spare_values(fields: Fields) -> Iterator[str]:
    for variable, raw, offset in fields.spare():
        yield f"bit {offset}: {variable.name} = {raw} is a spare value"


def message_faults(message: Message, direction: Direction) -> Iterator[str]:
    if kind := direction.messages.get(message.number):
        if fault := kind.fault_in(packet.number for packet in message.packets):
            yield fault
        yield from repetitions(message.packets, direction.has_q_dir)
    if message.number == 39 and message["M_ACK"]:  # 8.4.4.6.3
        yield "message 39 must not ask for an acknowledgement"


def telegram_faults(telegram: Telegram, medium: str) -> Iterator[str]:
    version = telegram["M_VERSION"]
    if version >> 4 not in (1, 2):
        yield f"bit 1: version {version >> 4}.{version & 15} is read with the nearest known layouts"
    if (named := "loop" if telegram["Q_MEDIA"] else "balise") != medium:
        yield f"bit 8: Q_MEDIA names a {named}, not a {medium}"
    if medium == "balise":
        if telegram["N_PIG"] > telegram["N_TOTAL"]:
            yield "bit 9: N_PIG is above N_TOTAL"
        if (length := telegram.fields.length) > LONGEST_TELEGRAM_BITS:
            yield f"{length} bits are more than the {LONGEST_TELEGRAM_BITS} that a balise holds"
    for index, packet in enumerate(telegram.packets):
        if packet.number in _NOT_FROM[medium]:
            yield f"a {medium} cannot send packet {packet.number}"
        elif packet.number in (VBC_MARKER, 200) and index:  # 8.4.2.3
            yield f"packet {packet.number} must come first"
    if len({packet.number for packet in telegram.packets}) < len(telegram.packets):
        yield from group_repetitions([telegram])


def group_repetitions(telegrams: Iterable[Telegram]) -> Iterator[str]:
    """In a balise group message. Infill information is counted apart from the rest."""
    ordinary: list[Packet] = []
    infill: list[Packet] = []
    for telegram in telegrams:
        infill_directions: set[int] = set()
        for packet in telegram.packets:
            if packet.number == _INFILL_REFERENCE:
                infill_directions.update(_directions(packet))
                if packet in infill:  # 8.4.1.4.4
                    continue
            is_infill = infill_directions.issuperset(_directions(packet))
            (infill if is_infill else ordinary).append(packet)
    yield from repetitions(ordinary)
    yield from repetitions(infill)


def _directions(packet: Packet) -> tuple[int, ...]:
    q_dir = packet.values.get("Q_DIR", NOMINAL)
    return (REVERSE, NOMINAL) if q_dir == BOTH_DIRECTIONS else (q_dir,)


def repetitions(packets: Sequence[Packet], has_q_dir: bool = True) -> Iterator[str]:
    """8.4.1.4, 8.4.1.5."""
    seen: set[tuple[int, ...]] = set()
    for packet in packets:
        if packet.number == 44 or (has_q_dir and _may_repeat(packet)):
            continue
        identity = [packet[key] for key in _REPEATABLE_BY_IDENTITY.get(packet.number, ())]
        instances = {(packet.number, direction, *identity) for direction in _directions(packet)}
        if instances & seen:
            yield f"packet {packet.number} is repeated" + " for the same direction" * has_q_dir
        seen |= instances


def _may_repeat(packet: Packet) -> bool:
    if packet.number == 65:
        return bool(packet["NID_TSR"] == _NOT_REVOCABLE)
    return packet.number in _REPEATABLE
