"""Reading variables from bits and writing them, with the errors that either can meet."""

from typing import NamedTuple

from etcs.bits import Bits
from etcs.language.variables import Variable


class LanguageError(ValueError):
    """Bits or values that the ETCS language does not allow."""


class Field(NamedTuple):
    variable: Variable
    raw: int
    offset: int


class Reader:
    def __init__(self, bits: Bits) -> None:
        self._bits = bits
        self.offset = 0
        self.fields: list[Field] = []

    @property
    def remaining(self) -> int:
        return self._bits.length - self.offset

    def read(self, variable: Variable) -> int:
        shift = self._bits.length - self.offset - variable.bits
        if shift < 0:
            raise LanguageError(f"bit {self.offset}: the data ends inside {variable.name}")
        raw = self._bits.value >> shift & (1 << variable.bits) - 1
        self.fields.append(Field(variable, raw, self.offset))
        self.offset += variable.bits
        return raw


class Writer:
    def __init__(self) -> None:
        self.bits = Bits(0, 0)

    def write(self, variable: Variable, raw: int) -> None:
        if not 0 <= raw < 1 << variable.bits:
            raise LanguageError(f"{variable.name} = {raw} does not fit in {variable.bits} bits")
        self.append(Bits(int(raw), variable.bits))

    def append(self, bits: Bits) -> None:
        self.bits = self.bits.then(bits)
