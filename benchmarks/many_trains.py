"""50 trains on one RBC in virtual time, beside 5 on the same line."""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import yaml

from hil.runtime.execution import execute
from hil.scenario.loading import load_scenario

_DURATION_S = 120
_FEW, _MANY = 5, 50
_BLOCK_M, _BLOCKS_APART = 1000, 3
_LENGTH_M = (_MANY + 2) * _BLOCKS_APART * _BLOCK_M
_SYSTEMS: dict[str, dict[str, Any]] = {
    "level 2": {"level": 2},
    "moving block": {"level": 3, "level_3": {"blocks": "moving", "detection": False}},
}


def _document(system: dict[str, Any], trains: int) -> dict[str, Any]:
    """Each train is near enough to the next for its authority to depend on it."""
    line = {
        "length_m": _LENGTH_M,
        "speeds": [{"from_m": 0, "kmh": 120}],
        "balise_patterns": [{"from_m": 350, "every_m": _BLOCK_M}],
        "signals": [{"id": f"S{m}", "at_m": m} for m in range(_BLOCK_M, _LENGTH_M, _BLOCK_M)],
    }
    starts_m = (300 + number * _BLOCKS_APART * _BLOCK_M for number in range(trains))
    return {
        "format": 1,
        "duration_s": _DURATION_S,
        "line": line | system,
        "trains": [{"id": f"T{start_m}", "start_m": start_m} for start_m in starts_m],
    }


def _seconds(system: dict[str, Any], trains: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        path.write_text(yaml.safe_dump(_document(system, trains)))
        scenario = load_scenario(path)
        start = time.process_time()
        outcome = execute(scenario, None, Path(folder, "record.jsonl"))
        verdict, spent_s = outcome.verdict, time.process_time() - start
    if verdict != "pass" or any(each.top_kmh < 80 for each in outcome.histories.values()):
        raise SystemExit(f"the run of {trains} trains went wrong, so its time means nothing")
    return spent_s


def measure() -> None:
    print(
        f"Trains on one RBC for {_DURATION_S} s, record on, in processor time "
        f"(target: {_MANY} faster than real time, at most 12 times the cost of {_FEW})"
    )
    for name, system in _SYSTEMS.items():
        # The short runs stand on both sides of the long one, because a host's speed drifts.
        before = [_seconds(system, _FEW) for _ in range(4)]
        many_s = _seconds(system, _MANY)
        few_s = statistics.fmean(before + [_seconds(system, _FEW) for _ in range(4)])
        print(
            f"  {name:14}{_MANY} trains {_DURATION_S / many_s:5.1f} times real time; "
            f"{_FEW} trains {_DURATION_S / few_s:5.1f}; cost {many_s / few_s:.1f} times as much"
        )
