"""Reading variables from bits and writing them, with the errors that either can meet."""

from collections.abc import Mapping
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


class Reader:
    """`replaced` holds, by name, the variables that the system version defines differently."""

    def __init__(self, bits: Bits) -> None:
        self._bits = bits
        self.replaced: Mapping[str, Variable] = {}
        self.offset = 0
        self.fields: list[Field] = []

    @property
    def byte_count(self) -> int:
        return (self._bits.length + 7) // 8

    def has_packet(self, length: Field) -> bool:
        """Whether the message goes on. Less than a byte is padding (8.4.4.5)."""
        return min(8 * length.raw, self._bits.length) - self.offset >= 8

    def read(self, variable: Variable) -> int:
        variable = self.replaced.get(variable.name, variable)
        raw = self._take(variable)
        self.fields.append(Field(variable, raw, self.offset))
        self.offset += variable.bits
        return raw

    def read_length(self, variable: Variable) -> Field:
        self.read(variable)
        return self.fields[-1]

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
        shift = self._bits.length - self.offset - variable.bits
        if shift < 0:
            raise LanguageError(f"bit {self.offset}: the data ends inside {variable.name}")
        return self._bits.value >> shift & (1 << variable.bits) - 1


class Writer:
    def __init__(self, replaced: Mapping[str, Variable]) -> None:
        self.replaced = replaced
        self.bits = Bits(0, 0)

    def write(self, variable: Variable, raw: int) -> None:
        variable = self.replaced.get(variable.name, variable)
        if not 0 <= raw < 1 << variable.bits:
            raise LanguageError(f"{variable.name} = {raw} does not fit in {variable.bits} bits")
        self.append(Bits(int(raw), variable.bits))

    def append(self, bits: Bits) -> None:
        self.bits = self.bits.then(bits)
