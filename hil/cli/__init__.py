"""The etcs-hil command. Each module loads what it needs only when it runs."""

import io
import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

from hil.errors import InputError

BAD_INPUT = 2
# In the order of the help. A command that is not named here comes last.
_TASKS = {
    "Run scenarios": ("demo", "init", "run", "test", "check", "schema"),
    "Attach devices": ("probe", "node", "accept", "interface"),
    "Examine past runs": ("view", "replay", "diff", "export"),
    "Study and prove": ("study", "headway", "curves", "modes", "verify", "scola"),
    "Read and write telegrams": ("decode", "encode", "balise"),
}


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(BAD_INPUT)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        others = set(self.commands).difference(*_TASKS.values())
        width = max(map(len, self.commands))
        for task, names in (*_TASKS.items(), ("Others", sorted(others))):
            summaries = (self.commands[name].get_short_help_str(sys.maxsize) for name in names)
            if rows := [
                (name.ljust(width), text) for name, text in zip(names, summaries, strict=True)
            ]:
                with formatter.section(task):
                    formatter.write_dl(rows)


@click.group(
    "etcs-hil",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 success, 1 a check failed, 2 bad input, 3 the rig failed, "
    "130 interrupted.",
)
@click.version_option(package_name="etcs-hil")
def main() -> None:
    """A hardware-in-the-loop emulator of ERTMS/ETCS. A test tool, never for use on a train.

    Start with `etcs-hil demo`. Each command has its own --help.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the terminal cannot show


for found in pkgutil.iter_modules(__path__):
    if command := getattr(import_module(f"{__name__}.{found.name}"), "command", None):
        main.add_command(command)
