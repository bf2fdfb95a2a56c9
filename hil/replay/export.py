"""A record as CSV tables, as an MCAP file, or as a report."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, cast
from urllib.parse import quote

import msgspec
from msgspec import json, structs

from hil.devices.device import Device
from hil.record.entries import Header
from hil.record.kinds import KINDS
from hil.record.outcome import Outcome
from hil.record.reader import RecordReader
from hil.record.sheets import Row, write_csv

_FILE_NAME = re.compile(r"[a-z][a-z0-9_]{0,63}")
_OF_A_RUN = ("format", "version", "name", "seed", "runtime")


class _Table(Sequence[Row]):
    """The lines of one kind. They stay in the record until they are asked for."""

    def __init__(self, record: RecordReader, kind: str, offsets: Sequence[int]) -> None:
        self._record, self._offsets = record, offsets
        fields = structs.fields(KINDS[kind]) if kind in KINDS else ()
        self._defaults = {
            each.encode_name: _cell(msgspec.to_builtins(each.default))
            if each.default is not msgspec.NODEFAULT
            else None
            for each in fields
        }

    def __len__(self) -> int:
        return len(self._offsets)

    def __getitem__(self, index: Any) -> Any:
        line = json.decode(self._record.text_at(self._offsets[index]))
        return self._defaults | {key: _cell(each) for key, each in line.items() if key != "kind"}


def _cell(value: Any) -> str | None:
    """Numbers keep every digit. A list or a mapping stays JSON."""
    return value if value is None or isinstance(value, str) else json.encode(value).decode()


def to_csv(record: RecordReader, folder: Path) -> None:
    offsets = defaultdict[str, "array[int]"](lambda: array("q"))
    for line in record.lines():
        if record.typed(line) or (line.kind not in KINDS and _FILE_NAME.fullmatch(line.kind)):
            offsets[line.kind].append(line.offset)
    folder.mkdir()
    header = json.decode(record.header_text)
    write_csv(folder / "header.csv", [{k: _cell(v) for k, v in header.items() if k in _OF_A_RUN}])
    for kind, each in offsets.items():
        write_csv(folder / f"{kind}.csv", _Table(record, kind, each))


def to_mcap(record: RecordReader, path: Path) -> None:
    from mcap.well_known import MessageEncoding, SchemaEncoding
    from mcap.writer import Writer

    schemas: dict[str, int] = {}
    channels: dict[tuple[str, str], int] = {}

    def add(kind: str, train: str, t: float, text: bytes, sequence: int) -> None:
        if kind not in schemas:
            schema = json.encode(_schema(Header if kind == "header" else KINDS.get(kind)))
            schemas[kind] = mcap.register_schema(
                f"etcs_hil.{kind}", SchemaEncoding.JSONSchema, schema
            )
        if (kind, train) not in channels:
            topic = "".join(f"/{quote(level, safe='')}" for level in (train, kind) if level)
            channels[kind, train] = mcap.register_channel(
                topic, MessageEncoding.JSON, schemas[kind]
            )
        ns = round(t * 1e6) * 1000
        mcap.add_message(channels[kind, train], ns, text.strip(), ns, sequence)

    with path.open("wb") as file:
        mcap = Writer(file)
        mcap.start(library="etcs-hil")
        add("header", "", 0, record.header_text, 1)
        for line in record.lines():
            if line.kind not in KINDS or record.typed(line):
                add(line.kind, line.train, line.t, line.text, line.number)
        mcap.finish()  # type: ignore[no-untyped-call]


def _schema(kind: type[msgspec.Struct] | None) -> Any:
    """With no references in it, since viewers do not follow them."""
    if kind is None:
        return {"type": "object"}
    (root,), parts = json.schema_components([kind], ref_template="{name}")

    def inlined(part: Any) -> Any:
        if isinstance(part, list):
            return [inlined(each) for each in part]
        if not isinstance(part, dict):
            return part
        rest = {key: inlined(value) for key, value in part.items() if key != "$ref"}
        if "enum" in rest and all(isinstance(each, str) for each in rest["enum"]):
            rest["type"] = "string"
        return inlined(parts[part["$ref"]]) | rest if "$ref" in part else rest

    return inlined(root)


def outcome_of(record: RecordReader) -> Outcome:
    devices = [
        Device(d.name, cast(Any, d.roles), "", d.profile, trains=d.trains, zero_macs=d.zero_macs)
        for d in record.header.devices
    ]
    outcome = Outcome(record.scenario, record.header.runtime, devices)
    for _, entry in record.entries():
        outcome.add(entry)
    outcome.end = record.ending
    return outcome


def to_html(record: RecordReader, path: Path) -> None:
    from hil.record import report  # matplotlib takes a while to load

    path.write_text(report.render(outcome_of(record)), encoding="utf-8")


EXPORTS: Mapping[str, Callable[[RecordReader, Path], None]] = {
    "csv": to_csv,
    "mcap": to_mcap,
    "html": to_html,
}
