"""Packing a list of named fields, by reading it against the same declarations as bits."""

from collections.abc import Sequence

from etcs.bits import Bits
from etcs.language.variables import Variable
from etcs.language.version_1 import OLD_NAMES
from etcs.language.wire import OTHER_DATA, Field, LanguageError, Reader, Writer

_PRESENT_NAMES = {old: name for name, old in OLD_NAMES.items()}


class ListReader(Reader):
    """L_PACKET and L_MESSAGE may be left out of the list, and are then computed."""

    def __init__(self, listed: Sequence[tuple[str, int]]) -> None:
        super().__init__(Bits(0, 0))
        self._listed = listed
        self._taken = 0
        self._lengths_left_out: dict[int, int] = {}  # the index in `fields`, by offset

    @property
    def byte_count(self) -> int:
        return (self.offset + 7) // 8

    def has_packet(self, length: Field) -> bool:
        return self._next_name() is not None

    def read_length(self, variable: Variable) -> Field:
        if self._next_name() == variable.name:
            return super().read_length(variable)
        offset = self.offset
        self._lengths_left_out[offset] = len(self.fields.pairs)
        return Field(variable, self._note(variable, 0), offset)

    def read_other_data(self, length: Field, start: int) -> Bits:
        if length.offset in self._lengths_left_out and self._next_name() == OTHER_DATA:
            raise self._error(f"{OTHER_DATA} takes its width from {length.variable.name}: give it")
        return super().read_other_data(length, start)

    def confirm_length(self, length: Field, actual: int, of: str) -> None:
        if length.offset in self._lengths_left_out:
            self.fields.pairs[self._lengths_left_out[length.offset]] = length.variable.name, actual
        else:
            super().confirm_length(length, actual, of)

    def explain_failure(self, length: Field) -> None:
        """A list is never cut to a length, so its own error stands."""

    def packed(self) -> bytes:
        if name := self._next_name():
            raise self._error(f"{name} follows the end of the telegram")
        writer = Writer({})
        for field in self.fields:
            writer.write(field.variable, field.raw)
        return writer.bits.to_bytes()

    def _take(self, variable: Variable) -> int:
        name = self._next_name()
        if name is None:
            raise self._error(f"expected {variable.name}, but the fields end")
        if _PRESENT_NAMES.get(name, name) != _PRESENT_NAMES.get(variable.name, variable.name):
            raise self._error(f"expected {variable.name}, not {name}")
        raw = self._listed[self._taken][1]
        if not 0 <= raw < 1 << variable.bits:
            shown = raw if raw.bit_length() < 100 else "this value"
            raise self._error(f"{name} has {variable.bits} bits, which cannot hold {shown}")
        self._taken += 1
        return raw

    def _next_name(self) -> str | None:
        return self._listed[self._taken][0] if self._taken < len(self._listed) else None

    def _error(self, cause: str) -> LanguageError:
        return LanguageError(f"field {self._taken + 1} (bit {self.offset}): {cause}")
