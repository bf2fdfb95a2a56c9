"""Writing the record as JSON Lines."""

from importlib.metadata import version
from pathlib import Path
from typing import Self

import msgspec

from hil.record.entries import RECORD_FORMAT, End, Ending, Header
from hil.scenario.model import Scenario


class RecordWriter:
    def __init__(self, path: Path, scenario: Scenario, runtime: str) -> None:
        self._file = path.open("wb")
        self._encode = msgspec.json.Encoder().encode
        self.write(
            Header(
                RECORD_FORMAT, version("etcs-hil"), scenario.name, scenario.seed, runtime, scenario
            )
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def write(self, line: msgspec.Struct) -> None:
        self._file.write(self._encode(line) + b"\n")

    def flush(self) -> None:
        self._file.flush()

    def end(self, t: float, ending: Ending, cause: str) -> End:
        self.write(end := End(t, ending, cause))
        return end
