"""A packet that the line spells out, field by field."""

from etcs.language.codec import read_telegram
from etcs.language.content import Packet
from etcs.language.listing import ListReader
from etcs.language.messages import TELEGRAM_HEADER
from etcs.language.packets import END_OF_INFORMATION
from etcs.language.rules import telegram_faults
from etcs.language.wire import LanguageError
from trackside.balises.packing import BLANK_HEADER
from trackside.line import PacketFields


def read_packet(fields: PacketFields) -> Packet:
    """L_PACKET may be left out, and spare values pass. A LanguageError gives the cause."""
    parts = [fields] if isinstance(fields, dict) else fields
    pairs = (
        pair for part in parts for pair in (part.items() if isinstance(part, dict) else [part])
    )
    given = [(name.upper(), raw) for name, raw in pairs]
    if [name for name, _ in given].count("NID_PACKET") != 1:
        raise LanguageError("give one packet, beginning with NID_PACKET")
    listed = [*BLANK_HEADER.items(), *given, ("NID_PACKET", END_OF_INFORMATION)]
    try:
        telegram = read_telegram(ListReader(listed), TELEGRAM_HEADER)
    except LanguageError as error:  # its place would count a header that the user did not give
        cause = str(error).split(": ", 1)[-1].replace(", not NID_PACKET", ", but the packet ends")
        raise LanguageError(cause.replace("expected NID_PACKET", "expected its end")) from None
    if not telegram.packets:
        raise LanguageError("packet 255 is added to every telegram")
    for fault in telegram_faults(telegram, "balise"):
        raise LanguageError(fault)
    return telegram.packets[0]
