"""The parts that packets and messages are declared from. Each part both reads and writes."""

from collections.abc import Container
from typing import Any, Protocol

from etcs.language.variables import VARIABLES, Variable
from etcs.language.wire import LanguageError, Reader, Writer

# Raw values by variable name. An iteration is a list of such mappings, under its own name.
Values = dict[str, Any]


class Part(Protocol):
    def read(self, reader: Reader, values: Values) -> None: ...

    def write(self, writer: Writer, values: Values) -> None: ...


def _required(values: Values, key: str) -> Any:
    if key not in values:
        raise LanguageError(f"{key} is missing")
    return values[key]


class One:
    """A variable. `key` tells apart two uses of the same variable."""

    def __init__(self, variable: str | Variable, key: str | None = None) -> None:
        self.variable = VARIABLES[variable] if isinstance(variable, str) else variable
        self.key = key or self.variable.name

    def read(self, reader: Reader, values: Values) -> None:
        values[self.key] = reader.read(self.variable)

    def write(self, writer: Writer, values: Values) -> None:
        writer.write(self.variable, _required(values, self.key))


class Sequence:
    """Parts in order. A string stands for the variables that it names."""

    def __init__(self, *parts: Part | str) -> None:
        self.parts: list[Part] = []
        for part in parts:
            self.parts += map(One, part.split()) if isinstance(part, str) else [part]

    def read(self, reader: Reader, values: Values) -> None:
        for part in self.parts:
            part.read(reader, values)

    def write(self, writer: Writer, values: Values) -> None:
        for part in self.parts:
            part.write(writer, values)


class When:
    """Parts that are present only for some values of an earlier qualifier (7.3.3.9)."""

    def __init__(self, qualifier: str, present: int | Container[int], *parts: Part | str) -> None:
        self.qualifier = qualifier
        self.present = (present,) if isinstance(present, int) else present
        self.body = Sequence(*parts)

    def read(self, reader: Reader, values: Values) -> None:
        if values[self.qualifier] in self.present:
            self.body.read(reader, values)

    def write(self, writer: Writer, values: Values) -> None:
        if values[self.qualifier] in self.present:
            self.body.write(writer, values)


class Group:
    """Parts that occur once, with values of their own."""

    def __init__(self, key: str, *parts: Part | str) -> None:
        self.key = key
        self.body = Sequence(*parts)

    def read(self, reader: Reader, values: Values) -> None:
        values[self.key] = self._read_element(reader)

    def write(self, writer: Writer, values: Values) -> None:
        self.body.write(writer, _required(values, self.key))

    def _read_element(self, reader: Reader) -> Values:
        element: Values = {}
        self.body.read(reader, element)
        return element


class Repeat(Group):
    """A count, then that many elements (7.3.3.6)."""

    leading = 0

    def __init__(self, key: str, *parts: Part | str, count: str = "N_ITER") -> None:
        super().__init__(key, *parts)
        self.count = VARIABLES[count]

    def read(self, reader: Reader, values: Values) -> None:
        elements = [self._read_element(reader) for _ in range(self.leading)]
        elements += [self._read_element(reader) for _ in range(reader.read(self.count))]
        values[self.key] = elements

    def write(self, writer: Writer, values: Values) -> None:
        elements = _required(values, self.key)
        if len(elements) < self.leading:
            raise LanguageError(f"{self.key} needs at least one element")
        for element in elements[: self.leading]:
            self.body.write(writer, element)
        writer.write(self.count, len(elements) - self.leading)
        for element in elements[self.leading :]:
            self.body.write(writer, element)


class Series(Repeat):
    """One element, then a count of further ones: the usual form of a profile."""

    leading = 1
