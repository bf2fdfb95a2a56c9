"""The public functions. What `etcs.language` exports from here stays stable."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial

from etcs.bits import Bits
from etcs.eurobalise import receiver
from etcs.eurobalise.formats import FORMATS, ShapingError
from etcs.language import codec, rules
from etcs.language.codec import Direction
from etcs.language.explanation import Row, explain
from etcs.language.listing import ListReader
from etcs.language.messages import LOOP_HEADER, TELEGRAM_HEADER
from etcs.language.wire import Fields, LanguageError, Reader

_HEADERS = {"balise": TELEGRAM_HEADER, "loop": LOOP_HEADER}
_DIRECTIONS = {"track-to-train": codec.track_to_train, "train-to-track": codec.train_to_track}
_SHAPED_BITS = {(form.length + 7) // 8: form.length for form in FORMATS}  # by number of bytes
_VERSIONS = {f"{x}.{y}": x << 4 | y for x, count in ((1, 2), (2, 16)) for y in range(count)}

_Faults = Callable[[], Iterable[str]]


class Decoded:
    """`rows` and `warnings` are put into words when they are first asked for."""

    def __init__(self, read: Fields, kind: str, version: int, *faults: _Faults) -> None:
        self._pairs = read.pairs
        self._read, self._kind, self._version, self._faults = read, kind, version, faults

    @property
    def fields(self) -> list[tuple[str, int]]:
        """Names and raw values in wire order, as `encode` takes them."""
        return self._pairs.copy()

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(explain(self._read, self._direction()))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        broken = [fault for faults in self._faults for fault in faults()]
        return *rules.spare_values(self._read), *broken

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Decoded) and self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(self.rows)

    def __repr__(self) -> str:
        return f"Decoded(rows={self.rows}, warnings={self.warnings})"

    def __getstate__(self) -> dict[str, object]:
        return {"_pairs": self._pairs, "rows": self.rows, "warnings": self.warnings}

    def _direction(self) -> Direction:
        if self._kind in _DIRECTIONS:
            return _DIRECTIONS[self._kind](self._version)
        own = (raw for name, raw in self._pairs if name == "M_VERSION")
        return codec.track_to_train(next(own, self._version))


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
        raise DecodeError(cause, Decoded(reader.fields, kind, version)) from None
    if shaping_fault and reader.left >= 8:
        return Decoded(reader.fields, kind, version, faults, lambda: [shaping_fault])
    return Decoded(reader.fields, kind, version, faults)


def encode(kind: str, fields: Iterable[Sequence[object]], *, system_version: str = "2.1") -> bytes:
    """Pack (name, raw value) pairs in wire order, and pad them with zero bits to a whole byte.

    L_PACKET and L_MESSAGE may be left out. Whatever `decode` only warns of is packed as given.
    """
    reader = ListReader([_pair(field, number) for number, field in enumerate(fields, 1)])
    _read(reader, _known_kind(kind), parse_version(system_version))
    return reader.packed()


def parse_version(text: str) -> int:
    """From X.Y to M_VERSION."""
    if (version := _VERSIONS.get(str(text))) is None:
        raise LanguageError(f"the system version is 1.0, 1.1 or 2.0 to 2.15, not {text!r}")
    return version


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


def _read(reader: Reader, kind: str, version: int) -> _Faults:
    """Returns what finds the rules that the content breaks."""
    if kind in _HEADERS:
        return partial(rules.telegram_faults, codec.read_telegram(reader, _HEADERS[kind]), kind)
    direction = _DIRECTIONS[kind](version)
    return partial(rules.message_faults, codec.read_message(reader, direction), direction)
