import os
import platform
import subprocess
import sys

from benchmarks import (
    brake_latency,
    commands,
    kernel_cycle,
    many_trains,
    route_proofs,
    serial_latency,
    soak,
    studies,
    telegrams,
    virtual_mission,
)

BENCHMARKS = {
    "virtual": virtual_mission.measure,
    "kernel": kernel_cycle.measure,
    "growth": commands.growth,
    "start": commands.start_up,
    "trains": many_trains.measure,
    "latency": brake_latency.measure,
    "serial": serial_latency.measure,
    "rare": studies.rare_events,
    "workers": studies.two_workers,
    "decode": telegrams.decoding,
    "shape": telegrams.shaping,
    "routes": route_proofs.measure,
    "soak": soak.measure,
}
ONLY_WHEN_NAMED = {"soak"}

chosen = sys.argv[1:] or [name for name in BENCHMARKS if name not in ONLY_WHEN_NAMED]
if unknown := set(chosen) - BENCHMARKS.keys():
    sys.exit(f"no such benchmark: {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}")
if len(chosen) > 1:  # a process each, so that none carries the memory of another
    ran = [subprocess.run([sys.executable, "-m", "benchmarks", name]) for name in chosen]
    sys.exit(any(each.returncode for each in ran))
cores = "all cores"
if hasattr(os, "sched_setaffinity"):  # child processes inherit it
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    cores = "one core"
print(f"\n[{chosen[0]}] Python {platform.python_version()} on {platform.machine()}, {cores}")
BENCHMARKS[chosen[0]]()
