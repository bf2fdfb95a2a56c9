"""From an ODO-1 to the TIU-2-O-1 that it brings, on one pty, through a whole `etcs-hil run`.

The train is in UN. The device goes over and under the intervention speed in turn, and reads the
juridical records too. A bare echo on another pty is timed in between.
"""

import contextlib
import os
import select
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Iterator
from pathlib import Path

from benchmarks import percentiles
from etcs.units import from_kmh, microseconds
from hil.devices.signals import OdometerReport
from hil.profiles.subset094 import odometry
from hil.profiles.subset094.framing import SerialFraming
from hil.profiles.subset094.messages import Message, encode
from hil.profiles.subset094.variables import code

_SAMPLES = 300
_PAUSE_S = 0.023  # not a divisor of the cycle, so that every phase of it is met
_OVER_SBI_KMH, _UNDER_KMH = 106.5, 95  # V_NVUNFIT is 100
_START_TIMEOUT_S, _ANSWER_TIMEOUT_S = 90, 5

_SCENARIO = """
format: 1
duration_s: 600
line: {level: 0, length_m: 30000, speeds: [{from_m: 0, kmh: 160}]}
trains: [{id: T1, start_m: 300}]
"""
_RIG = """
format: 1
devices: [{roles: [odometry, tiu], link: "serial://%s?baud=1000000", profile: subset094}]
"""
_RUN = "from hil.cli import main; main()"
_ECHO = "import os\nwhile True: os.write(0, os.read(0, 4096))"


class _Port:
    """The device's end of a pty."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def drain_for(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        while (left := end - time.perf_counter()) > 0:
            self._read(left)

    def write(self, frame: bytes) -> None:
        os.write(self._descriptor, frame)

    def round_trip_ms(self, frame: bytes, answer: bytes) -> float:
        start, received = time.perf_counter(), b""
        self.write(frame)
        while answer not in received:
            if time.perf_counter() > start + _ANSWER_TIMEOUT_S:
                sys.exit(f"no answer to {frame!r} within {_ANSWER_TIMEOUT_S} s")
            received += self._read(_ANSWER_TIMEOUT_S)
        elapsed_s = time.perf_counter() - start
        self.drain_for(_PAUSE_S)
        return elapsed_s * 1000

    def _read(self, timeout_s: float) -> bytes:
        is_ready = select.select([self._descriptor], [], [], timeout_s)[0]
        return os.read(self._descriptor, 4096) if is_ready else b""


class _Odometer:
    def __init__(self) -> None:
        self._start = time.perf_counter()
        self._at_s = self._distance_m = self._speed = 0.0

    def frame(self, kmh: float) -> bytes:
        at_s = time.perf_counter() - self._start
        self._distance_m += self._speed * (at_s - self._at_s)
        self._at_s, self._speed = at_s, from_kmh(kmh)
        report = OdometerReport(microseconds(at_s), self._distance_m, speed_mps=self._speed)
        return _framed(odometry.to_message(report))


def _framed(message: Message) -> bytes:
    return SerialFraming.wrap(encode(message))


def _brake_command(*, service: bool) -> bytes:
    values = {"M_SERVICEBRAKE_CM": code(service), "M_EMERGENCYBRAKE_CM": code(False)}
    return _framed(Message("TIU-2-O-1", values))


@contextlib.contextmanager
def _pty() -> Iterator[tuple[_Port, int]]:
    master, slave = os.openpty()
    tty.setraw(slave)
    try:
        yield _Port(master), slave
    finally:
        os.close(master)
        os.close(slave)


@contextlib.contextmanager
def _python(*args: str | Path, stdin: int = subprocess.DEVNULL) -> Iterator[None]:
    """What it says is shown only if the measurement fails."""
    command = [sys.executable, "-c", *map(str, args)]
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(command, stdin=stdin, stdout=log, stderr=log) as process,
    ):
        try:
            yield
        except SystemExit:
            log.seek(0)
            sys.stderr.write(log.read())
            raise
        finally:
            process.kill()  # a run's nodes end with it


def _samples(bench: _Port, echo: _Port, record: Path) -> dict[str, list[float]]:
    odometer, deadline = _Odometer(), time.perf_counter() + _START_TIMEOUT_S
    while not (record.exists() and b'"mode":"UN"' in record.read_bytes()):
        if time.perf_counter() > deadline:
            sys.exit(f"the train did not reach UN within {_START_TIMEOUT_S} s")
        bench.write(odometer.frame(0))
        bench.drain_for(0.1)
    apply, release = _brake_command(service=True), _brake_command(service=False)
    brakes, echoes = [], []
    for _ in range(_SAMPLES):
        brakes.append(bench.round_trip_ms(odometer.frame(_OVER_SBI_KMH), apply))
        bench.round_trip_ms(frame := odometer.frame(_UNDER_KMH), release)
        echoes.append(echo.round_trip_ms(frame, frame))
    return {"whole rig": brakes, "bare echo": echoes}


def measure() -> None:
    print("ODO-1 to TIU-2-O-1 on one pty, SUBSET-094 (target: p50 15 ms)")
    with (
        tempfile.TemporaryDirectory() as name,
        _pty() as (bench, bench_port),
        _pty() as (echo, echo_port),
    ):
        scenario, rig, out = (Path(name, each) for each in ("scenario.yaml", "rig.yaml", "out"))
        scenario.write_text(_SCENARIO)
        rig.write_text(_RIG % os.ttyname(bench_port))
        with (
            _python(_ECHO, stdin=echo_port),
            _python(_RUN, "run", scenario, "--rig", rig, "--out", out),
        ):
            percentiles.show(_samples(bench, echo, out / "record.jsonl"))
