"""Telegrams and RBC messages that a scenario spells out, as fields or as hex."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from etcs.bits import Bits
from etcs.eurobalise import receiver
from etcs.eurobalise.formats import FORMATS, ShapingError
from etcs.language import LanguageError, encode
from etcs.language.codec import decode_telegram
from etcs.language.packets import END_OF_INFORMATION
from hil.scenario.actions import BaliseAction, Fields, RbcAction
from hil.scenario.binding import KeyPath
from hil.scenario.scalars import folded
from hil.scenario.text import parse_hex
from hil.world.balises import TelegramOrder
from trackside.balises import packing
from trackside.line import BaliseGroup, Line
from trackside.rbc.rbc import MessageOrder

_MOST_MESSAGE_BYTES = 1023  # that L_MESSAGE can count
_REQUEST_ANSWERED_BY = {8: 129, 27: 130, 28: 130}


class ContentError(ValueError):
    """`path` leads from the action to what is wrong."""

    def __init__(self, path: KeyPath, cause: str) -> None:
        super().__init__(cause)
        self.path = path


class _Field(NamedTuple):
    name: str
    raw: int
    path: KeyPath = ("fields",)


def telegram_order(action: BaliseAction, line: Line, group: BaliseGroup) -> TelegramOrder:
    index = action.index or 0
    if action.fields is None:
        path, bits = "hex", _user_bits(_bytes(action.hex))
    else:
        path, bits = "fields", _telegram(action.fields, line, group, index)
    if bits.length > packing.USER_BITS:
        cause = f"a balise holds {packing.USER_BITS} bits, and this telegram has {bits.length}"
        raise ContentError((path,), cause)
    return TelegramOrder(group.id, index, bits.to_bytes(), bits.length, line.country_of(group))


def message_order(action: RbcAction, lrbg: int, stamps: Mapping[int, int]) -> MessageOrder:
    """`stamps` holds the T_TRAIN of the train's last message of each number."""
    if action.fields is None:
        path, data, restamp = "hex", _bytes(action.hex), False
    else:
        given = list(_flatten(action.fields))
        if not given or given[0].name != "NID_MESSAGE":
            raise ContentError(("fields",), "the fields of a message begin with NID_MESSAGE")
        first = [given.pop(0)]
        if given and given[0].name == "L_MESSAGE":
            first.append(given.pop(0))
        defaults = {"T_TRAIN": 0, "M_ACK": 0, "NID_LRBG": lrbg}
        header, body = _with_header(given, defaults)
        restamp = "T_TRAIN" not in (field.name for field in given[: len(given) - len(body)])
        request = _REQUEST_ANSWERED_BY.get(first[0].raw)
        if request and not (body and body[0].name == "T_TRAIN"):
            body.insert(0, _Field("T_TRAIN", stamps.get(request, 0)))
        path, data = (
            "fields",
            _encode("track-to-train", first + header + body, action.system_version),
        )
    if len(data) > _MOST_MESSAGE_BYTES:
        cause = f"a message has at most {_MOST_MESSAGE_BYTES} bytes, and this one has {len(data)}"
        raise ContentError((path,), cause)
    return MessageOrder(data, restamp)


def _bytes(text: str | None) -> bytes:
    try:
        return parse_hex(text or "")
    except ValueError as error:
        raise ContentError(("hex",), str(error)) from None


def _user_bits(data: bytes) -> Bits:
    """Without the padding of a whole short or long telegram, and unshaped if it is shaped."""
    for form in FORMATS:
        if len(data) == (form.user_bits + 7) // 8:
            return Bits.from_bytes(data, form.user_bits)
        if len(data) == (form.length + 7) // 8:
            try:
                return receiver.unshape(Bits.from_bytes(data, form.length))
            except ShapingError as error:
                if 8 * len(data) > packing.USER_BITS:
                    raise ContentError(("hex",), f"as a shaped telegram, {error}") from None
    return Bits.from_bytes(data)


def _telegram(fields: Fields, line: Line, group: BaliseGroup, index: int) -> Bits:
    defaults = packing.header(line.country_of(group), group, index)
    header, packets = _with_header(list(_flatten(fields)), defaults)
    if not packets or packets[-1][:2] != ("NID_PACKET", END_OF_INFORMATION):
        packets.append(_Field("NID_PACKET", END_OF_INFORMATION))
    data = _encode("balise", header + packets, "2.1")
    return Bits.from_bytes(data, decode_telegram(Bits.from_bytes(data)).fields.length)


def _with_header(
    given: list[_Field], defaults: Mapping[str, int]
) -> tuple[list[_Field], list[_Field]]:
    """The whole header, and the rest. Those of its fields that are given come first."""
    own: dict[str, _Field] = {}
    for field in given:
        if field.name not in defaults or field.name in own:
            break
        own[field.name] = field
    return [own.get(name, _Field(name, raw)) for name, raw in defaults.items()], given[len(own) :]


def _flatten(fields: Fields) -> Iterator[_Field]:
    parts = {(): fields} if isinstance(fields, dict) else {(n,): p for n, p in enumerate(fields)}
    for steps, part in parts.items():
        for key, value in part.items() if isinstance(part, dict) else [part]:
            name, path = key.upper(), ("fields", *steps, folded(key))
            if name == "TEXT":
                yield from _text(str(value), path)
            elif isinstance(value, int):
                yield _Field(name, value, path)
            else:
                raise ContentError(path, f"{name} must be a whole number, not {value[:60]!r}")


def _text(text: str, path: KeyPath) -> list[_Field]:
    try:
        codes = text.encode("iso-8859-1")  # 7.5.1.174
    except UnicodeEncodeError as error:
        raise ContentError(path, f"{text[error.start]!r} is not in ISO 8859-1") from None
    return [_Field("L_TEXT", len(codes), path), *(_Field("X_TEXT", code, path) for code in codes)]


def _encode(kind: str, fields: list[_Field], system_version: str) -> bytes:
    try:
        return encode(kind, [field[:2] for field in fields], system_version=system_version)
    except LanguageError as error:
        # The codec numbers the fields with the header filled in, which the file does not show.
        numbered = re.fullmatch(r"field (\d+) \(bit \d+\): (.*)", str(error))
        if numbered is None:
            raise ContentError(("fields",), str(error)) from None
        culprit = fields[min(int(numbered[1]), len(fields)) - 1]
        raise ContentError(culprit.path, numbered[2]) from None
