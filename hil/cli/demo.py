"""etcs-hil demo"""

from pathlib import Path

import click

from hil.cli import run
from hil.cli.init import EXAMPLES


@click.command("demo")
@run.out_option
@run.rig_option
def command(out: Path | None, rig: Path | None) -> None:
    """Play a short level 2 mission, live over MQTT."""
    run.play(EXAMPLES / "demo.yaml", out, seed=None, realtime=True, rig_path=rig)
