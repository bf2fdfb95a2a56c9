"""Reading variables from bits and writing them, with the errors that either can meet."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from etcs.bits import Bits
from etcs.language.variables import Variable

OTHER_DATA = "OTHER_DATA"  # the end of a packet, where ETCS defines no variables


class LanguageError(ValueError):
    """Bits or values that the ETCS language does not allow."""


class Field(NamedTuple):
    variable: Variable
    raw: int
    offset: int


class Fields:
    """What has been read, in wire order. A `Field` is made only when it is asked for."""

    __slots__ = ("pairs", "variables")

    def __init__(self) -> None:
        self.pairs: list[tuple[str, int]] = []  # name and raw value
        self.variables: list[Variable] = []

    def __iter__(self) -> Iterator[Field]:
        offset = 0
        for variable, (_, raw) in zip(self.variables, self.pairs, strict=True):
            yield Field(variable, raw, offset)
            offset += variable.bits

    @property
    def length(self) -> int:
        return sum([variable.bits for variable in self.variables])

    def spare(self) -> list[Field]:
        """Those that the standard calls invalid (3.16.1.1.1)."""
        for variable, (_, raw) in zip(self.variables, self.pairs, strict=True):
            if variable.is_spare(raw):
                return [each for each in self if each.variable.is_spare(each.raw)]
        return []


class Reader:
    """`replaced` holds, by name, the variables that the system version defines differently."""

    def __init__(self, bits: Bits) -> None:
        self.value, self._length = bits
        self.left = self._length  # the bits not yet read
        self.replaced: Mapping[str, Variable] = {}
        self.fields = Fields()

    @property
    def offset(self) -> int:
        return self._length - self.left

    @property
    def byte_count(self) -> int:
        return (self._length + 7) // 8

    def has_packet(self, length: Field) -> bool:
        """Whether the message goes on. Less than a byte is padding (8.4.4.5)."""
        return min(8 * length.raw, self._length) - self.offset >= 8

    def read(self, variable: Variable) -> int:
        variable = self.replaced.get(variable.name, variable)
        return self._note(variable, self._take(variable))

    def read_length(self, variable: Variable) -> Field:
        offset = self.offset
        return Field(variable, self.read(variable), offset)

    def read_other_data(self, length: Field, start: int) -> Bits:
        """The rest of the packet that began at `start`."""
        unread = start + length.raw - self.offset
        return Bits(self.read(Variable(OTHER_DATA, unread)), unread) if unread > 0 else Bits(0, 0)

    def confirm_length(self, length: Field, actual: int, of: str) -> None:
        if length.raw != actual:
            name, unit = length.variable.name, length.variable.unit
            raise LanguageError(
                f"bit {length.offset}: {name} is {length.raw}, but {of} has {actual} {unit}"
            )

    def explain_failure(self, length: Field) -> None:
        """A message that cannot be read was most likely cut short, if its length says so."""
        self.confirm_length(length, self.byte_count, "the message")

    def _take(self, variable: Variable) -> int:
        if (shift := self.left - variable.bits) < 0:
            raise LanguageError(f"bit {self.offset}: the data ends inside {variable.name}")
        return self.value >> shift & (1 << variable.bits) - 1

    def _note(self, variable: Variable, raw: int) -> int:
        self.fields.pairs.append((variable.name, raw))
        self.fields.variables.append(variable)
        self.left -= variable.bits
        return raw


class Writer:
    def __init__(self, replaced: Mapping[str, Variable]) -> None:
        self.replaced = replaced
        self._value = self._length = 0

    @property
    def bits(self) -> Bits:
        return Bits(self._value, self._length)

    def write(self, variable: Variable, raw: int) -> None:
        variable = self.replaced.get(variable.name, variable)
        if not 0 <= raw < 1 << variable.bits:
            raise LanguageError(f"{variable.name} = {raw} does not fit in {variable.bits} bits")
        self._value = self._value << variable.bits | int(raw)
        self._length += variable.bits

    def append(self, bits: Bits) -> None:
        self._value, self._length = self.bits.then(bits)
