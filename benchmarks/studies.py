"""Rare events beside plain sampling, and a study on two workers beside one."""

import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import NormalDist

from hil.cli.init import STUDIES

_RARE = 1e-11
_PLAIN_EVENTS = 384  # that plain sampling needs for 10 % at 95 % confidence
_YEAR_S = 365.25 * 86_400
# Noted on import, before the benchmarks are held to one core.
_ALL_CORES = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()


def rare_events() -> None:
    import numpy as np

    from hil.studies.balises.course import Course, Quantity
    from hil.studies.balises.sampling import Sample, draw_runs
    from hil.studies.balises.settings import BaliseStudy, Question
    from hil.studies.radio import rare
    from hil.studies.radio.cycles import Cycles, Link
    from hil.studies.radio.tilting import Draws
    from hil.world.radio.settings import Network
    from trackside.gnss import Environment, Normal

    def report(name: str, value: float | None, truth: float, took_s: float, plain_s: float) -> None:
        years = plain_s * _PLAIN_EVENTS / _YEAR_S
        print(
            f"  {name:28} {value or 0:.3e} for {truth:.3e} in {took_s:.1f} s;"
            f" plain sampling would take {years:,.0f} years"
        )

    print("Rare events, each beside its closed form (target: within 10 %, in seconds)")
    study = BaliseStudy(format=1, environment=Environment(Normal(10, 3, 3)), virtual_per_run=500)
    course = Course(Question(study, None).laid(1500), math.inf, 0.05, 105)
    kept = NormalDist(10, 3).cdf(17)  # as many lie under 17 m as above 3 m
    level_m = round(10 - 3 * NormalDist().inv_cdf(_RARE / 500 * kept), 2)
    truth = 500 * math.erfc((level_m - 10) / 3 / math.sqrt(2)) / 2 / kept
    error, runs, start = Quantity.BALISE_ERROR, 2000, time.perf_counter()
    scale = float(course.breaches(error, level_m).sum())
    sample = Sample(draw_runs(course, error, level_m, runs, (0, 0)), runs, scale, "")
    middle = time.perf_counter()
    draw_runs(course, error, None, runs, (0, 0))
    plain_s = (time.perf_counter() - middle) / runs / truth
    value = sample.probability(level_m, 0.05).value
    report("balise error, in a run", value, truth, middle - start, plain_s)

    link, chance = Link(Network(loss=0.1), 29, 2, 5, math.inf), 0.1**14
    start = time.perf_counter()
    value = rare.combined([rare.play_batch(link, (0, number)) for number in range(2)], 0.05).value
    middle, cycles = time.perf_counter(), 100_000
    draws = Draws(["loss down"], np.full((cycles, 2), 0.1), np.random.default_rng(0))
    Cycles(link, draws, link.contact_s).play()
    plain_s = (time.perf_counter() - middle) / cycles / chance
    report("14 lost messages, in an hour", value, 1800 * 0.9 * chance, middle - start, plain_s)


def _take_all_cores() -> None:
    os.sched_setaffinity(0, _ALL_CORES)


def two_workers() -> None:
    print("The radio-study example, as a whole command on all cores (target: 1.7 times as fast)")
    times_s, results = [], []
    for workers in ("1", "2"):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-c", "from hil.cli import main; main()", "study", "radio"]
            command += [str(STUDIES / "radio-study.yaml"), "--workers", workers, "--out", folder]
            start = time.perf_counter()
            subprocess.run(
                command,
                check=True,
                capture_output=True,
                preexec_fn=_take_all_cores if _ALL_CORES else None,
            )
            times_s.append(time.perf_counter() - start)
            results.append(Path(folder, "study.json").read_bytes())
    same = "the same results" if results[0] == results[1] else "DIFFERENT RESULTS"
    print(f"  one worker   {times_s[0]:6.1f} s")
    print(
        f"  two workers  {times_s[1]:6.1f} s, {times_s[0] / times_s[1]:.2f} times as fast, {same}"
    )
