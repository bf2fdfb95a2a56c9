"""etcs-hil node"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hil.cli.options import Unranged
from hil.errors import InputError, RigError

if TYPE_CHECKING:
    from hil.devices.device import Device
    from hil.scenario.model import Scenario

_NEED_THE_SCENARIO = ("kernel", "rtm", "rbc")  # for the train's data, the keys and the line
_RIG_FAILED, _INTERRUPTED = 3, 130


@click.command("node")
@click.argument("roles", nargs=-1, required=True)
@click.option("--link", metavar="URL", help="Reach the bench on this link. Default: that in --rig.")
@click.option(
    "--rig",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Play this rig's device that has the first role, with its profile and settings.",
)
@click.option(
    "--profile", default="native", metavar="NAME", help="Speak this profile. Default: native."
)
@click.option(
    "--set", "sets", multiple=True, metavar="KEY=VALUE", help="Give the profile a setting."
)
@click.option(
    "--scenario",
    "path",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The scenario that the bench runs. A kernel, rtm or rbc needs it.",
)
@click.option("--train", metavar="ID", help="Serve this train. Default: the scenario's first.")
@click.option(
    "--over-read",
    cls=Unranged,
    type=click.FloatRange(-50, 100),
    metavar="PERCENT",
    help="Make the odometer wrong by this much, from -50 to 100.",
)
def command(
    roles: tuple[str, ...],
    link: str | None,
    rig: Path | None,
    profile: str,
    sets: tuple[str, ...],
    path: Path | None,
    train: str | None,
    over_read: float | None,
) -> None:
    """Run emulated equipment as a device, until Ctrl-C.

    ROLES are among odometry, dmi, tiu, btm, vbr, ltm, rtm, rbc and kernel.
    """
    from msgspec import structs

    from hil.cli.init import EXAMPLES
    from hil.runtime import portable
    from hil.scenario.loading import load_scenario
    from hil.scenario.rig import device_from_options

    roles = tuple(role.casefold() for role in roles)
    if rig:
        device = _device_of(rig, roles[0], train, link)
        train = device.trains[0] if path and device.trains != ("T1",) else train
    elif link:
        device = device_from_options(link, profile, roles, sets)
    else:
        raise InputError("give --link or --rig")
    if path is None and (needy := set(device.roles).intersection(_NEED_THE_SCENARIO)):
        raise InputError(f"the {min(needy)} needs --scenario, with the file that the bench runs")
    scenario = load_scenario(path or EXAMPLES / "demo.yaml")
    ids = tuple(each.id for each in scenario.trains)
    if train and train not in ids:
        raise InputError(f"--train: the scenario's trains are {', '.join(ids)}")
    device = structs.replace(device, trains=ids if "rbc" in device.roles else (train or ids[0],))
    if over_read is not None:
        scenario = _over_reading(scenario, 1 + over_read / 100)
    try:
        portable.run(_serve(device, scenario))
    except RigError as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(_RIG_FAILED)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _device_of(rig: Path, role: str, train: str | None, link: str | None) -> "Device":
    from msgspec.structs import replace

    from hil.scenario.rig import load_rig

    for device in load_rig(rig).devices:
        if role in device.roles and train in (None, *device.trains):
            at_this_end = replace(device, link=link or device.link)
            try:
                at_this_end.open_parts(is_device_end=True)
            except ValueError as error:
                raise InputError(f"{device.name}: {error}") from None
            return at_this_end
    raise InputError(f"{rig}: no device has the role {role}")


def _over_reading(scenario: "Scenario", scale: float) -> "Scenario":
    from msgspec.structs import replace

    trains = (replace(t, odometry=replace(t.odometry, scale=scale)) for t in scenario.trains)
    return replace(scenario, trains=tuple(trains))


async def _serve(device: "Device", scenario: "Scenario") -> None:
    import asyncio

    from hil.runtime.clockwork import first_of
    from hil.runtime.link_end import RETRY_AFTER_S
    from hil.runtime.stand_in import StandIn

    async def tell() -> None:
        end, told = stand_in.end, ""
        while True:
            await asyncio.sleep(RETRY_AFTER_S / 2)
            if end.error and end.error.is_lasting:
                raise end.error
            waiting = f"waiting for the bench: {end.error or end.link}"
            state = f"connected on {end.link}" if end.is_up else waiting
            if state != told:
                click.echo(f"{device.name}: {(told := state)}", err=True)

    stand_in = StandIn(device, scenario)
    await first_of(stand_in.run(), tell())
