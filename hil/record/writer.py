"""Writing the record as JSON Lines."""

from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Self

import msgspec

from hil.devices.device import Device
from hil.errors import InputError
from hil.record.entries import RECORD_FORMAT, End, Ending, Header, RecordedDevice
from hil.scenario.model import Scenario


def header_for(scenario: Scenario, runtime: str, devices: Iterable[Device] = ()) -> Header:
    return Header(
        RECORD_FORMAT,
        version("etcs-hil"),
        scenario.name,
        scenario.seed,
        runtime,
        scenario,
        "regenerated" if runtime == "virtual" else "recorded",
        tuple(RecordedDevice(d.name, d.roles, d.profile, d.trains, d.zero_macs) for d in devices),
    )


class RecordWriter:
    """After a failure it writes no more, so the record has no hole, and `flush` raises.

    `write` never does, because it is called from deep inside a run.
    """

    def __init__(self, path: Path, header: Header) -> None:
        self._path = path
        self._file = path.open("wb")
        self._encode = msgspec.json.Encoder().encode
        self._failure: OSError | None = None
        self.write(header)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, raised: type[BaseException] | None, *_: object) -> None:
        try:
            self._file.close()
        except OSError as error:
            self._failure = self._failure or error
        if not raised:
            self._check()

    def write(self, line: msgspec.Struct) -> None:
        if self._failure is None:
            try:
                self._file.write(self._encode(line) + b"\n")
            except OSError as error:
                self._failure = error

    def flush(self) -> None:
        """Raises InputError."""
        try:
            self._file.flush()
        except OSError as error:
            self._failure = self._failure or error
        self._check()

    def end(self, t: float, ending: Ending, cause: str) -> End:
        self.write(end := End(t, ending, cause))
        return end

    def _check(self) -> None:
        if self._failure:
            raise InputError(
                f"{self._path}: the record cannot be written: {self._failure.strerror}. The run has"
                " stopped. What it wrote is kept, and `etcs-hil export` makes a report of that"
            )
