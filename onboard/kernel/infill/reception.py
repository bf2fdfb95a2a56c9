"""Infill information, which is the same from a balise group, a loop and a radio infill unit."""

from collections.abc import Iterable, Sequence

from etcs.bits import Bits
from etcs.euroloop import LoopRead
from etcs.language.codec import decode_header, decode_telegram
from etcs.language.content import Message, Packet, Telegram
from etcs.language.messages import LOOP_HEADER
from etcs.language.quantities import group_identities
from etcs.language.rules import telegram_faults
from etcs.language.translation import to_version_2
from etcs.language.wire import LanguageError
from etcs.terms import Level, Mode, etcs_identity, split_identity
from onboard.kernel import system_version
from onboard.kernel.information import routing
from onboard.kernel.origin import Origin
from onboard.kernel.radio.session import Session
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Information

_REFERENCE, _REPOSITIONING = 136, 16
_GENERAL_FROM_A_UNIT = (44, 45, 143, 180, 254)  # 8.4.4.4.1


def split(
    telegrams: Iterable[Sequence[Packet]], origin: Origin
) -> tuple[list[Packet], list[Packet]]:
    """In each telegram, what follows packet 136 is infill information (8.4.1.3.1)."""
    ordinary: list[Packet] = []
    infill: list[Packet] = []
    for packets in telegrams:
        part = ordinary
        for packet in packets:
            if packet.number == _REFERENCE and origin.applies(packet["Q_DIR"]):
                part = infill
            part.append(packet)
    return ordinary, infill


def receive(ob: OnBoard, packets: list[Packet], origin: Origin) -> None:
    """3.8.4.6.2 and 3.8.4.6.4. A group that was read or missed is no longer linked (3.9.2.11)."""
    levels = ob.level.value, ob.level_order.chosen.level if ob.level_order else None
    if not packets or Level.L1 not in levels:  # 4.8.3
        return
    (identity,) = group_identities([packets[0].values], origin.country)
    link = next((each for each in ob.linking.expected if each.identity == identity), None)
    if link is None or ob.mode not in (Mode.FS, Mode.LS):
        cause = f"it needs FS or LS, and linking to group {split_identity(identity)[1]}"
        _refuse(ob, f"infill information rejected: {cause}")
        return
    ob.infill.last_refusal = ""
    referred = origin._replace(location=link.location, is_infill=True, doubt_removed=None)
    routing.receive(ob, Information([p for p in packets if p.number != _REPOSITIONING], referred))


def on_loop(ob: OnBoard, read: LoopRead) -> None:
    marker = ob.infill.marker
    try:
        message = _consistent(Bits.from_bytes(read.user_bits), marker.loop) if marker else None
    except LanguageError as error:
        _refuse(ob, f"loop message rejected: {error}")
        return
    if marker is None or message is None:
        return
    version, country = message["M_VERSION"], message["NID_C"]
    if ob.level.value is Level.L1:
        is_foreign = bool(ob.national_countries) and country not in ob.national_countries
        system_version.on_group(ob, version, None, is_foreign=is_foreign)
    direction = marker.direction * ob.position.orientation  # 3.6.2.4.2
    origin = Origin(False, None, direction, country, time=ob.clock.now)  # 3.8.4.6.5 b
    packets = to_version_2(message, version, operated=ob.operated_version << 4).packets
    ordinary, infill = split([packets], origin)
    routing.receive(ob, Information(ordinary, origin))
    receive(ob, infill, origin)


def on_message(ob: OnBoard, message: Message, session: Session) -> None:
    """From a radio infill unit. Its timers start at its time stamp (3.8.4.6.5 c)."""
    system_version.on_group(ob, session.version, None, is_foreign=False)
    origin = routing.origin_of(ob, message, session)._replace(by_radio=False)
    if message.number == 37:
        receive(ob, split([message.packets], origin)[1], origin)
    elif message.number == 24:
        packets = [each for each in message.packets if each.number in _GENERAL_FROM_A_UNIT]
        routing.receive(ob, Information(packets, origin))
    else:
        _refuse(ob, f"message {message.number} rejected: a radio infill unit cannot send it")


def _consistent(bits: Bits, announced: int) -> Telegram | None:
    """None: it is from another loop (3.9.2.6), or of a version that is ignored (3.17.3.6)."""
    header = decode_header(bits, LOOP_HEADER)
    is_announced = etcs_identity(header["NID_C"], header["NID_LOOP"]) == announced
    if not is_announced or not system_version.is_supported(header["M_VERSION"]):
        return None
    message = decode_telegram(bits, LOOP_HEADER)
    if spare := message.spare_field():
        raise LanguageError(f"{spare.variable.name} has a spare value")
    for fault in telegram_faults(message, "loop"):
        raise LanguageError(fault)
    return message


def _refuse(ob: OnBoard, note: str) -> None:
    """Loops and units repeat themselves, but the note does not."""
    if note != ob.infill.last_refusal:
        ob.infill.last_refusal = note
        ob.note(note)
