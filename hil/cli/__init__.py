"""The etcs-hil command. Each module loads what it needs only when it runs."""

import io
import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

from hil.errors import InputError

BAD_INPUT = 2


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(BAD_INPUT)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="etcs-hil")
def main() -> None:
    """A hardware-in-the-loop emulator of ERTMS/ETCS. A test tool, never for use on a train.

    Exit status: 0 success, 1 a check failed, 2 bad input, 3 the rig failed, 130 interrupted.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the terminal cannot show


for found in pkgutil.iter_modules(__path__):
    if command := getattr(import_module(f"{__name__}.{found.name}"), "command", None):
        main.add_command(command)
