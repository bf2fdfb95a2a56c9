"""etcs-hil demo"""

from pathlib import Path

import click

from hil.cli import run, web
from hil.cli.init import EXAMPLES

_TAKEN_OVER_S = 3600


@click.command("demo")
@run.out_option
@run.rig_option
@web.manual_option
@web.listen_option
def command(out: Path | None, rig: Path | None, manual: bool, listen: str | None) -> None:
    """Play a short level 2 mission on the bench page.

    It runs live over MQTT, and ends by itself unless you take over on the page.
    """
    wanted = web.Attendance(web=True, listen=listen, manual=manual, taken_over_s=_TAKEN_OVER_S)
    run.play(EXAMPLES / "demo.yaml", out, seed=None, realtime=True, rig_path=rig, wanted=wanted)
