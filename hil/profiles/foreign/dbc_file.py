"""A DBC file's messages and signals, as they go on the bus."""

import logging
import math
from dataclasses import dataclass
from pathlib import Path

from cantools.database import load_string
from cantools.database.can import Database, Message, Signal
from cantools.database.errors import Error, UnsupportedDatabaseFormatError

from etcs.units import MILLISECOND
from hil.errors import InputError
from hil.links.link import EXTENDED_ID
from hil.profiles.foreign import j1939
from hil.profiles.foreign.names import find
from hil.scenario.text import read_text

logging.getLogger("cantools").setLevel(logging.ERROR)  # it warns of messages that nobody maps


@dataclass(eq=False)
class CanMessage:
    layout: Message
    identifier: int
    is_j1939: bool
    cycle: int | None  # None: not known. 0: sent on a change.

    @property
    def name(self) -> str:
        return self.layout.name


@dataclass(eq=False)
class CanSignal:
    message: CanMessage
    layout: Signal

    def __str__(self) -> str:
        return f"{self.message.name}.{self.layout.name}"

    @property
    def has_j1939_range(self) -> bool:
        return self.message.is_j1939 and not (self.layout.is_signed or self.layout.is_float)

    @property
    def raw_range(self) -> tuple[int, int]:
        """All that its bits can hold."""
        lowest = -(1 << self.layout.length - 1) if self.layout.is_signed else 0
        return lowest, lowest + (1 << self.layout.length) - 1

    @property
    def idle(self) -> float:
        """The raw value that is sent when there is nothing to say."""
        if self.has_j1939_range:
            return self.raw_range[1]
        return self.clamped(self.layout.raw_initial or 0)

    @property
    def named_values(self) -> dict[str, int]:
        return {str(name): raw for raw, name in (self.layout.choices or {}).items()}

    @property
    def page(self) -> dict[str, int]:
        """The values of the multiplexers under which it is sent."""
        page: dict[str, int] = {}
        layout = self.layout
        while layout.multiplexer_signal and layout.multiplexer_ids:
            if layout.multiplexer_signal in page:
                break
            page[layout.multiplexer_signal] = layout.multiplexer_ids[0]
            layout = self.message.layout.get_signal_by_name(layout.multiplexer_signal)
        return page

    def raw_named(self, text: str) -> int:
        """A number, or a name in its value table. Raises ValueError."""
        try:
            raw = whole_number(text)
        except ValueError:
            return find(text, self.named_values, f"whole number or a named value of {self}")
        if not self.raw_range[0] <= raw <= self.raw_range[1]:
            raise ValueError(f"{text} does not fit in the {self.layout.length} bits of {self}")
        return raw

    def physical(self, raw: float) -> float:
        return raw * self.layout.scale + self.layout.offset

    def unscaled(self, physical: float) -> float:
        return (physical - self.layout.offset) / self.layout.scale

    def clamped(self, raw: float) -> float:
        if self.layout.is_float:
            return raw
        lowest, highest = self.raw_range
        if self.has_j1939_range:
            highest = j1939.highest_valid(self.layout.length)
        return round(min(max(raw, lowest), highest))

    def wrapped(self, raw: float) -> float:
        if self.layout.is_float or self.has_j1939_range:
            return self.clamped(raw)
        lowest, highest = self.raw_range
        return (round(raw) - lowest) % (highest - lowest + 1) + lowest

    def fault(self, raw: float) -> str:
        """Why this is not data, if it is not."""
        bits = self.layout.length
        if self.has_j1939_range and raw > j1939.highest_valid(bits):
            return f"{self} is {j1939.meaning(int(raw), bits)}"
        return "" if math.isfinite(raw) else f"{self} is not a number"


class DbcFile:
    """Everything here raises ValueError for bad input."""

    def __init__(self, path: Path, is_j1939: bool | None) -> None:
        self._name = path.name
        self._messages = {}
        for layout in _load(path).messages:
            follows_j1939 = layout.protocol == "j1939" if is_j1939 is None else is_j1939
            self._messages[layout.name] = CanMessage(
                layout,
                layout.frame_id | (EXTENDED_ID if layout.is_extended_frame else 0),
                follows_j1939 and layout.is_extended_frame,
                round(layout.cycle_time * MILLISECOND) if layout.cycle_time else None,
            )
        if not self._messages:
            raise ValueError(f"{path} defines no messages")
        self._signals = {
            f"{message.name}.{layout.name}": CanSignal(message, layout)
            for message in self._messages.values()
            for layout in message.layout.signals
        }

    def message(self, name: str) -> CanMessage:
        return find(name, self._messages, f"message of {self._name}")

    def signal(self, name: str) -> CanSignal:
        if "." in name:
            self.message(name.partition(".")[0])
        signal = find(name, self._signals, f"signal of {self._name}")
        try:
            signal.message.layout.refresh(strict=True)
        except Error as error:
            raise ValueError(f"{self._name}: {error}") from None
        if not signal.layout.scale:
            raise ValueError(f"{self._name} gives {signal} a factor of 0")
        return signal


def whole_number(text: str) -> int:
    """Decimal, 0x or 0b. Raises ValueError."""
    return int(text, 10 if text.strip().isdigit() else 0)


def _load(path: Path) -> Database:
    try:
        database = load_string(read_text(path), "dbc", strict=False)
    except InputError as error:
        raise ValueError(str(error)) from None
    except UnsupportedDatabaseFormatError as error:
        raise ValueError(f"{path} is not a valid DBC file: {str(error.e_dbc)[:200]}") from None
    assert isinstance(database, Database)
    return database
