"""Two odometers under test at once, each a process at the far end of a cable."""

import asyncio
import contextlib

import pytest
import yaml

from tests.support.cables import NullModem
from tests.support.live import COMMAND, LiveCommand
from tests.support.runs import scenario

OVER_READS = {"good": 2, "bad": 8}


@contextlib.asynccontextmanager
async def odometer(folder, name):
    async with NullModem(folder, name) as cable:
        options = "--link", f"serial://{cable.device}", "--over-read", str(OVER_READS[name])
        node = await asyncio.create_subprocess_exec(COMMAND, "node", "odometry", *options)
        try:
            yield {
                "roles": ["odometry"],
                "link": f"serial://{cable.bench}",
                "name": name,
                "train": name,
                "odometer": {"under_test": True},
            }
        finally:
            node.kill()
            await node.wait()


@pytest.mark.live
async def test_8_percent_fails_with_the_place_and_the_figure_and_2_percent_passes(tmp_path):
    """Isolated trains under full traction make the 200 m that this takes soonest."""
    order = {"isolated": True, "direction": "forward", "lever": 1}
    document = scenario(
        18,
        {"signals": [{"id": "S1", "at_m": 3000}]},
        trains=[
            {"id": name, "start_m": start_m, "acceleration_mps2": 3}
            for name, start_m in (("good", 4000), ("bad", 300))
        ],
        events=[{"at_s": 0.5, "train": name, "driver": order} for name in OVER_READS],
    )
    (tmp_path / "scenario.yaml").write_text(yaml.safe_dump(document))
    async with odometer(tmp_path, "good") as good, odometer(tmp_path, "bad") as bad:
        (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"format": 1, "devices": [good, bad]}))
        arguments = "run", tmp_path / "scenario.yaml", "--rig", tmp_path / "rig.yaml"
        async with LiveCommand(tmp_path / "out", *arguments) as run:
            assert await run.finish() == 1, run.stderr
    assert run.record.of("odometer_breach", device="good") == []
    assert run.record.of("odometer", device="good")[-1]["travelled_m"] > 200
    (breach,) = run.record.of("odometer_breach", device="bad", check="distance")
    figure = breach["figure"]
    assert figure["place_m"] == pytest.approx(300 + 5 / (0.08 - 0.05 * 1.08), abs=15)
    assert figure["value"] / (figure["stretch_m"] - figure["value"]) == pytest.approx(
        0.08, abs=2e-3
    )
    assert f"{figure['place_m']:.0f} m it over-read by {figure['value']:.1f} m" in run.stdout
