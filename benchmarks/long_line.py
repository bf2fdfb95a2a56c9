"""A level 2 line that one train needs a given time for, with something new every few kilometres."""

import json
from pathlib import Path

_KMH = 160


def write_scenario(folder: Path, duration_s: int) -> Path:
    length_m = round(duration_s * _KMH / 3.6) + 10_000
    line = {
        "level": 2,
        "length_m": length_m,
        "rbc": {"authority_m": 35_000},  # it ends at a signal, and is extended in steps
        "speeds": [
            {"from_m": at, "kmh": (_KMH, 120)[index % 2]}
            for index, at in enumerate(range(0, length_m, 5000))
        ],
        "gradients": [
            {"from_m": at, "permille": (0, 6, -6)[index % 3]}
            for index, at in enumerate(range(0, length_m, 2000))
        ],
        "balise_groups": [
            {"id": index, "at_m": at} for index, at in enumerate(range(350, length_m, 2000), 1)
        ],
        "signals": [{"id": f"S{at}", "at_m": at} for at in range(3000, length_m, 3000)],
    }
    train = {"id": "T1", "start_m": 300, "max_kmh": _KMH}
    scenario = {"format": 1, "duration_s": duration_s, "line": line, "trains": [train]}
    (path := folder / f"{duration_s}-s.yaml").write_text(json.dumps(scenario))
    return path
