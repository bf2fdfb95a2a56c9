"""What a command or a live node does not need, it does not load."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        ("hil.cli", {"msgspec", "yaml", "rich", "asyncio", "numpy", "etcs.language"}),
        ("hil.runtime.execution, hil.web.running, hil.web.server", {"matplotlib", "numpy"}),
    ],
)
def test_heavy_libraries_wait_until_they_are_used(modules, unwanted):
    program = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not unwanted.intersection(loaded)
