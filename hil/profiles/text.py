"""An odometer that prints delimited lines, such as a microcontroller that counts pulses."""

import re
from collections.abc import Sequence
from typing import Annotated, Any

from msgspec import Meta, Struct

from etcs.component import Signal
from etcs.units import microseconds
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.links.link import Medium
from hil.profiles.foreign.columns import TIME, Column, column_named, number, split_heading
from hil.profiles.foreign.completion import Completion
from hil.profiles.foreign.direction import MOTION, Direction
from hil.profiles.foreign.fields import BACKWARD, build, fields_of, values_of
from hil.profiles.foreign.lines import LineProfile, shown
from hil.profiles.foreign.names import find, setting
from hil.profiles.foreign.silence import SilenceSeconds
from hil.profiles.profile import Connected, Port, SettingsError

_PASSED_OVER = ("-", "_", "skip")
_DELIMITERS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_ENDINGS = {"lf": "\n", "crlf": "\r\n", "cr": "\r"}
_LABEL = re.compile(r"([^\W\d][^=:]*)[=:]\s*(.*)")
_STARTS_A_NUMBER = re.compile(r"[-+]?[.,]?\d")
_Columns = Sequence[Column | None]


class TextSettings(Struct, frozen=True):
    columns: tuple[str, ...] | str = ()  # by default from a header line, or from labels
    reference_columns: tuple[str, ...] | str = ()  # of the lines to an odometer under test
    prefix: str = ""  # that marks the device's lines of data
    delimiter: Annotated[str, Meta(min_length=1, max_length=9)] | None = None
    decimal_comma: bool = False
    scale: dict[str, float] = {}
    line_ending: str = "lf"  # of the lines that are sent
    longest_silence_s: SilenceSeconds = 0.8


class TextProfile(LineProfile):
    Settings = TextSettings

    def __init__(self, port: Port, settings: TextSettings) -> None:
        super().__init__("text", port, settings)
        self._delimiter = _delimiter(settings)
        self._has_decimal_comma = settings.decimal_comma
        with setting("line_ending"):
            self._ending = find(settings.line_ending, _ENDINGS, "line ending")
        self._scales = _scales(settings)
        report = _columns("columns", settings.columns, OdometerReport)
        reference = _columns("reference_columns", settings.reference_columns, ReferenceMotion)
        self.longest_silence = microseconds(settings.longest_silence_s)
        self._kind: type[Signal]
        if port.is_device_end:
            if not report:
                raise SettingsError("a device's end needs `columns`", "columns")
            self._kind, self._read, self._written = ReferenceMotion, reference, report
            self._prefixes = ("", settings.prefix)
            self.handlers[OdometerReport] = self._send
            self.longest_silence = self.longest_silence if reference else None
        else:
            self._kind, self._read, self._written = OdometerReport, report, reference
            self._prefixes = (settings.prefix, "")
            if reference:
                self.handlers[ReferenceMotion] = self._send
        self._fields = {field.path: field for field in fields_of([self._kind]).values()}
        given = [_field_name(column.field, self._kind) for column in self._read if column]
        self.needs_pulse_length = "pulses" in given and "distance_m" not in given
        self._completion = Completion(self._fields[name] for name in given)
        self._header: _Columns = ()
        self._may_be_cut = False
        self._incoming, self._outgoing = Direction(), Direction()

    def on_connected(self, now: int, connected: Connected) -> None:
        super().on_connected(now, connected)
        self._may_be_cut = self.port.medium is Medium.STREAM

    def on_line(self, now: int, line: bytes) -> None:
        may_be_cut, self._may_be_cut = self._may_be_cut, False
        text = line.decode("utf-8-sig", "replace").strip()
        try:
            if "\ufffd" in text or not text.replace("\t", "").replace("\x1b", "").isprintable():
                raise ValueError("not text")
            values = self._values(text)
        except ValueError as error:
            if not may_be_cut:
                self.reject(f"{error}: {shown(line)}")
            return
        # The end of a line that began before the link opened would pass for a smaller number.
        if values and not may_be_cut:
            self.accept(now)
            self.emit(self._completion.of(now, build(self._kind, self._incoming.signed(values))))

    def _values(self, text: str) -> dict[str, Any]:
        """None of them for a header, a banner or a comment. Raises ValueError."""
        prefix = self._prefixes[0]
        is_marked = text.startswith(prefix)
        cells = self._cells(text.removeprefix(prefix))
        labels = [_LABEL.fullmatch(cell) for cell in cells]
        exact = {label[1]: label[2] for label in labels if label and label[1] in self._fields}
        if TIME in exact and len(exact) == len(cells):  # as a capture gives it, in our own units
            return self._typed({name: number(cell) for name, cell in exact.items()})
        if not cells or text.startswith(("#", "//")) or not is_marked:
            return self._note_header(text.lstrip("#/ "))
        bare = [label[2] if label else cell for label, cell in zip(labels, cells, strict=True)]
        columns = self._read or self._header
        if not self._read and all(labels):
            columns = _headed([label[1] for label in labels if label])
            if not columns:
                return {}
        if all(labels) and not prefix and not _names_one(labels, columns):
            return {}
        first = next((index for index, column in enumerate(columns) if column), 0)
        if not _STARTS_A_NUMBER.match(bare[min(first, len(bare) - 1)]):
            return self._note_header(text)
        return self._row(columns, bare)

    def _cells(self, text: str) -> list[str]:
        text = re.split(r"\s(?:#|//)", text)[0].strip()
        marks = ";\t|" if self._has_decimal_comma else ";\t|,"
        delimiter = self._delimiter or next((mark for mark in marks if mark in text), " ")
        if delimiter == " " or delimiter not in text:
            return re.sub(r"(?<=[=:])\s+|\s+(?=[=(\[])", "", text).split()
        return [cell.strip() for cell in text.strip(delimiter).split(delimiter)]

    def _note_header(self, text: str) -> dict[str, Any]:
        if not self._read and not _is_prose(cells := self._cells(text)):
            self._header = _headed(cells) or self._header
        return {}

    def _row(self, columns: _Columns, cells: Sequence[str]) -> dict[str, Any]:
        if not columns:
            raise ValueError("the columns are not known, so set `columns`")
        if len(cells) != len(columns):
            raise ValueError(f"expected {len(columns)} columns, found {len(cells)}")
        values = {}
        for column, cell in zip(columns, cells, strict=True):
            if column:
                value = number(cell.replace(",", ".") if self._has_decimal_comma else cell)
                values[column.field] = value * self._size(column, self._kind)
        return self._typed(values)

    def _typed(self, values: dict[str, float]) -> dict[str, Any]:
        typed = {}
        for name, value in values.items():
            if field := self._fields.get(_field_name(name, self._kind)):
                typed[field.path] = bool(value) if name == BACKWARD else field.number(value)
        return typed if typed.keys() & MOTION else {}

    def _size(self, column: Column, kind: type[Signal]) -> float:
        return column.size * (self._scales.get(column.field, 1) if kind is OdometerReport else 1)

    def _send(self, now: int, signal: Signal) -> None:
        kind = type(signal)
        names = [_field_name(column.field, kind) for column in self._written if column]
        values = values_of(signal, (*names, *MOTION))
        if BACKWARD in names:
            values = self._outgoing.unsigned(values)
        cells = [self._prefixes[1]] if self._prefixes[1] else []
        for column in self._written:
            value = values[_field_name(column.field, kind)] if column else 0
            if value is None:
                return
            cell = f"{value / self._size(column, kind) if column else 0:z.6f}".rstrip("0")
            cells.append(cell.rstrip(".").replace(".", "," if self._has_decimal_comma else "."))
        delimiter = self._delimiter or (";" if self._has_decimal_comma else ",")
        self.transmit((delimiter.join(cells) + self._ending).encode())


def _is_prose(cells: Sequence[str]) -> bool:
    """A banner such as `pulse counter v2` names columns too, but not mostly, or not each once."""
    fields = [split[0] for cell in cells if (split := split_heading(cell))]
    return len(set(fields)) < len(fields) or 2 * len(fields) <= len(cells)


def _names_one(labels: Sequence[re.Match[str] | None], columns: _Columns) -> bool:
    """`Baud: 9600` is a banner, and no count of pulses."""
    named = {split[0] for label in labels if label and (split := split_heading(label[1]))}
    return any(column and column.field in named for column in columns)


def _headed(headings: Sequence[str]) -> _Columns:
    splits = [split_heading(heading) for heading in headings]
    if not any(split and split[0] in MOTION for split in splits):
        return ()
    return [
        column_named(heading) if split else None
        for heading, split in zip(headings, splits, strict=True)
    ]


def _field_name(name: str, kind: type[Signal]) -> str:
    return "at_us" if name == TIME and kind is ReferenceMotion else name


def _delimiter(settings: TextSettings) -> str | None:
    if settings.delimiter is None:
        return None
    delimiter = _DELIMITERS.get(settings.delimiter.casefold(), settings.delimiter)
    if len(delimiter) != 1 or delimiter.isalnum() or delimiter in "+-.":
        cause = f"delimiter must be one punctuation mark, or {', '.join(_DELIMITERS)}"
        raise SettingsError(cause, "delimiter")
    if delimiter == "," and settings.decimal_comma:
        raise SettingsError("a comma cannot be both delimiter and decimal mark", "delimiter")
    return delimiter


def _scales(settings: TextSettings) -> dict[str, float]:
    scales = {}
    for heading, scale in settings.scale.items():
        with setting("scale", heading):
            if not 1e-12 <= abs(scale) <= 1e12:
                raise ValueError(f"the scale of {heading} must be from 1e-12 to 1e12, or negative")
            scales[(split_heading(heading) or column_named(heading))[0]] = scale
    return scales


def _columns(key: str, headings: Sequence[str] | str, kind: type[Signal]) -> _Columns:
    if isinstance(headings, str):
        headings = [heading.strip() for heading in headings.split(",")]
    paths = [field.path for field in fields_of([kind]).values()]
    columns: list[Column | None] = []
    for index, heading in enumerate(headings):
        with setting(key, index):
            column = None if heading in _PASSED_OVER else column_named(heading)
            if column and _field_name(column.field, kind) not in paths:
                raise ValueError(f"the reference has a time, a distance and a speed, no {heading}")
            if column and any(other and other.field == column.field for other in columns):
                raise ValueError(f"two columns give {column.field}")
            columns.append(column)
    if columns and not any(column and column.field in MOTION for column in columns):
        raise SettingsError(f"{key} needs a speed, a distance or pulses", key)
    return columns
