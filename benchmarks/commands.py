"""Whole commands: how long `--help` and a short run take, and how a run grows with its length."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.long_line import write_scenario
from hil.cli.init import EXAMPLES

ETCS_HIL = (sys.executable, "-c", "from hil.cli import main; main()")
_SHORT_S, _LONG_S = 600, 6000
_REPEATS = 5
_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class _Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def _cost(*command: object) -> _Cost:
    arguments, start = list(map(str, command)), time.perf_counter()
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    peak_mb = usage.ru_maxrss * _BYTES_PER_RSS_UNIT / 2**20
    return _Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_mb)


def _median_cost(*command: object) -> _Cost:
    costs = [_cost(*command) for _ in range(_REPEATS)]
    return _Cost(*map(statistics.median, zip(*costs, strict=True)))


def start_up() -> None:
    print("Start-up, the median of five (target: --help in 0.3 s)")
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "--help": (*ETCS_HIL, "--help"),
            "run demo.yaml": (*ETCS_HIL, "run", EXAMPLES / "demo.yaml", "--out", folder),
            "bare Python": (sys.executable, "-c", "pass"),
        }
        for name, command in commands.items():
            wall_s, cpu_s, _ = _median_cost(*command)
            print(f"  {name:15} {wall_s:5.2f} s, of which CPU {cpu_s:.2f} s")


def growth() -> None:
    print("A run ten times as long, with its report (target: 11 times the time, 1.2 the memory)")
    with tempfile.TemporaryDirectory() as folder:
        fixed, short, long = (
            _median_cost(*ETCS_HIL, "run", write_scenario(Path(folder), each_s), "--out", folder)
            for each_s in (1, _SHORT_S, _LONG_S)
        )
    for duration_s, cost in ((_SHORT_S, short), (_LONG_S, long)):
        print(f"  {duration_s:5} s  CPU {cost.cpu_s:5.1f} s  {cost.peak_mb:4.0f} MB at most")
    net = (long.cpu_s - fixed.cpu_s) / (short.cpu_s - fixed.cpu_s)
    print(
        f"  {long.cpu_s / short.cpu_s:.1f} times the time ({net:.1f} without start-up), "
        f"{long.peak_mb / short.peak_mb:.2f} times the memory"
    )
