"""The public functions. What `etcs.language` exports from here stays stable."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from etcs.bits import Bits
from etcs.eurobalise import receiver
from etcs.eurobalise.formats import FORMATS, ShapingError
from etcs.language import codec, rules
from etcs.language.codec import Direction
from etcs.language.explanation import Row, explain
from etcs.language.listing import ListReader
from etcs.language.messages import LOOP_HEADER, TELEGRAM_HEADER
from etcs.language.wire import LanguageError, Reader

_HEADERS = {"balise": TELEGRAM_HEADER, "loop": LOOP_HEADER}
_DIRECTIONS = {"track-to-train": codec.track_to_train, "train-to-track": codec.train_to_track}
_SHAPED_BITS = {(form.length + 7) // 8: form.length for form in FORMATS}  # by number of bytes


@dataclass(frozen=True)
class Decoded:
    rows: tuple[Row, ...]
    warnings: tuple[str, ...] = ()

    @property
    def fields(self) -> list[tuple[str, int]]:
        """Names and raw values in wire order, as `encode` takes them."""
        return [(row.name, row.raw) for row in self.rows]


class DecodeError(LanguageError):
    """`partial` is what could be read before the error."""

    def __init__(self, cause: str, partial: Decoded) -> None:
        super().__init__(cause, partial)
        self.partial = partial

    def __str__(self) -> str:
        return str(self.args[0])


def decode(kind: str, data: bytes, *, system_version: str = "2.1") -> Decoded:
    """Read a "balise" telegram (shaped or not), a "loop" message, or a radio message.

    The radio kinds are "track-to-train" and "train-to-track". Only they need `system_version`:
    the others carry their own.
    """
    kind, version = _known_kind(kind), parse_version(system_version)
    bits, shaping_fault = _user_bits(data) if kind == "balise" else (Bits.from_bytes(data), "")
    reader = Reader(bits)
    try:
        faults = _read(reader, kind, version)
    except LanguageError as error:
        cause = f"{error}; {shaping_fault}" if shaping_fault else str(error)
        raise DecodeError(cause, _decoded(reader, kind, version, [])) from None
    if shaping_fault and reader.offset <= bits.length - 8:
        faults.append(shaping_fault)
    return _decoded(reader, kind, version, faults)


def encode(kind: str, fields: Iterable[Sequence[object]], *, system_version: str = "2.1") -> bytes:
    """Pack (name, raw value) pairs in wire order, and pad them with zero bits to a whole byte.

    L_PACKET and L_MESSAGE may be left out. Whatever `decode` only warns of is packed as given.
    """
    reader = ListReader([_pair(field, number) for number, field in enumerate(fields, 1)])
    _read(reader, _known_kind(kind), parse_version(system_version))
    return reader.packed()


def parse_version(text: str) -> int:
    """From X.Y to M_VERSION."""
    match = re.fullmatch(r"([12])\.([0-9]|1[0-5])", str(text))
    if not match or (match[1] == "1" and int(match[2]) > 1):
        raise LanguageError(f"the system version is 1.0, 1.1 or 2.0 to 2.15, not {text!r}")
    return int(match[1]) << 4 | int(match[2])


def _known_kind(given: str) -> str:
    kind = str(given).replace("_", "-")  # as a record spells it
    if kind not in _HEADERS and kind not in _DIRECTIONS:
        raise LanguageError(f"the kinds are {', '.join(_HEADERS | _DIRECTIONS)}, not {given!r}")
    return kind


def _pair(field: object, number: int) -> tuple[str, int]:
    match field:
        case [str(name), int(raw)] if name:
            return name, int(raw)
    raise LanguageError(f"field {number}: expected a name and a whole number")


def _user_bits(data: bytes) -> tuple[Bits, str]:
    """Unshaped if need be; and why not, if the data has only the size of a shaped telegram."""
    if len(data) not in _SHAPED_BITS:
        return Bits.from_bytes(data), ""
    try:
        return receiver.unshape(Bits.from_bytes(data, _SHAPED_BITS[len(data)])), ""
    except ShapingError as error:
        return Bits.from_bytes(data), f"read as user bits, because as a shaped telegram {error}"


def _read(reader: Reader, kind: str, version: int) -> list[str]:
    """The rules that the content breaks."""
    if kind in _HEADERS:
        return list(rules.telegram_faults(codec.read_telegram(reader, _HEADERS[kind]), kind))
    direction = _DIRECTIONS[kind](version)
    return list(rules.message_faults(codec.read_message(reader, direction), direction))


def _decoded(reader: Reader, kind: str, version: int, faults: list[str]) -> Decoded:
    rows = explain(reader.fields, _direction(reader, kind, version))
    return Decoded(tuple(rows), (*rules.spare_values(reader.fields), *faults))


def _direction(reader: Reader, kind: str, version: int) -> Direction:
    if kind in _DIRECTIONS:
        return _DIRECTIONS[kind](version)
    own = (field.raw for field in reader.fields if field.variable.name == "M_VERSION")
    return codec.track_to_train(next(own, version))
