"""etcs-hil probe"""

import contextlib
import math
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hil.cli.options import Unranged
from hil.errors import InputError

if TYPE_CHECKING:
    from hil.devices.device import Device

_NOTHING_DECODED, _LINK_FAILED = 1, 3


@click.command("probe")
@click.argument("link", required=False)
@click.option("--profile", metavar="NAME", help="Speak this profile. Default: native.")
@click.option(
    "--roles", multiple=True, metavar="ROLE,...", help="The device's roles. Default: odometry."
)
@click.option(
    "--set", "sets", multiple=True, metavar="KEY=VALUE", help="Give the profile a setting."
)
@click.option(
    "--rig", type=click.Path(path_type=Path), metavar="FILE", help="Take the device from this rig."
)
@click.option(
    "--device", "name", metavar="NAME", help="Choose among several in the rig, by name or role."
)
@click.option(
    "--seconds",
    cls=Unranged,
    type=click.FloatRange(min=0),
    default=10,
    metavar="N",
    help="Listen this long; 0 is until Ctrl-C. Default: 10.",
)
@click.option(
    "--json", "as_json", is_flag=True, help="Print lines of JSON; the last is the summary."
)
def command(
    link: str | None,
    profile: str | None,
    roles: tuple[str, ...],
    sets: tuple[str, ...],
    rig: Path | None,
    name: str | None,
    seconds: float,
    as_json: bool,
) -> None:
    """Show what a device sends, or hint at why nothing decodes.

    LINK is a URL, such as "serial:///dev/ttyUSB0?baud=115200".

    Exit status: 0 something decoded, 1 nothing did, 2 bad input, 3 the link cannot be opened.
    """
    from hil.probe.listening import Listening
    from hil.probe.views import ForPeople, ForPrograms, summary
    from hil.runtime import portable
    from hil.scenario.rig import device_from_options

    if math.isnan(seconds):
        raise InputError("--seconds must be a number")
    if rig and not (link or profile or roles or sets):
        device = _from_rig(rig, name)
    elif link and not (rig or name):
        named = re.findall(r"[^\s,+]+", " ".join(roles).casefold()) or ["odometry"]
        device = device_from_options(link, profile or "native", named, sets)
    else:
        raise InputError("give LINK [--profile] [--roles] [--set], or --rig FILE [--device NAME]")
    view = ForPrograms() if as_json else ForPeople()
    heard = Listening(device, view.show, view.note)
    click.echo(f"listening to {heard.end.link}", err=True)
    with contextlib.suppress(KeyboardInterrupt):
        portable.run(heard.run(seconds or None))
    if not heard.has_opened:
        click.echo(f"error: {heard.end.trouble}", err=True)
        sys.exit(_LINK_FAILED)
    view.conclude(summary(heard))
    if not heard.has_decoded:
        sys.exit(_NOTHING_DECODED)


def _from_rig(path: Path, name: str | None) -> "Device":
    from hil.scenario.rig import load_rig

    devices = load_rig(path).devices
    if not devices:
        raise InputError(f"{path}: it has no devices")
    chosen = [each for each in devices if each.name == name]
    chosen = chosen or [each for each in devices if each.is_called(name)]
    if len(chosen) != 1:
        names = ", ".join(each.name for each in devices)
        raise InputError(f"{path}: choose one of its devices with --device: {names}")
    return chosen[0]
