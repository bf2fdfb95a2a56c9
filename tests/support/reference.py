"""The outside reference values, which lie beside the checkout."""

import json
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def path(name):
    if not (DATA / name).exists():
        pytest.skip(f"the reference data {name} is absent")
    return DATA / name


def rows(name):
    return [json.loads(line) for line in path(name).read_text().splitlines() if line.strip()]
