"""The finished runs of a study, each written as it comes, so that the study can resume."""

import hashlib
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec import Raw, Struct

from hil.errors import InputError
from hil.record.guard import hold
from hil.studies.workers import version

JOURNAL = "journal.jsonl"


class _Header(Struct, tag_field="kind", tag="study journal"):
    format: Literal[1]
    version: str
    fingerprint: str


class _Line(Struct):
    job: str
    result: Raw


def fingerprint(*inputs: Any) -> str:
    """Of all that the result of a job depends on."""
    return hashlib.sha256(msgspec.json.encode((version(), inputs))).hexdigest()


class Journal:
    def __init__(self, folder: Path, study: str) -> None:
        hold(folder)
        path, header = folder / JOURNAL, _Header(1, version(), study)
        self.results: dict[str, Raw] = {}
        data = path.read_bytes() if path.exists() else b""
        if data:
            self._read(path, data, header)
        self._file = path.open("ab", buffering=0)
        if not data:
            self._file.write(msgspec.json.encode(header) + b"\n")
        elif not data.endswith(b"\n"):
            self._file.write(b"\n")

    def _read(self, path: Path, data: bytes, wanted: _Header) -> None:
        first, *lines = data.splitlines()
        try:
            header = msgspec.json.decode(first, type=_Header)
        except (msgspec.DecodeError, UnicodeDecodeError):
            raise InputError(f"{path}: not a study's journal; choose another --out") from None
        if header != wanted:
            other = "another study, or of this one before it was changed"
            if header.version != wanted.version:
                other = f"etcs-hil {header.version}"
            raise InputError(f"{path.parent} holds the runs of {other}; choose another --out")
        for text in lines:
            try:
                line = msgspec.json.decode(text, type=_Line)
            except (msgspec.DecodeError, UnicodeDecodeError):
                continue  # cut short by a kill, so that job is done again
            self.results[line.job] = line.result

    def add(self, job: str, result: Any) -> None:
        self.results[job] = encoded = Raw(msgspec.json.encode(result))
        self._file.write(msgspec.json.encode(_Line(job, encoded)) + b"\n")

    def close(self) -> None:
        self._file.close()
