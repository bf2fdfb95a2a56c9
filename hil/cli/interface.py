"""etcs-hil interface"""

import os
from pathlib import Path

import click

from hil.errors import InputError
from hil.record.guard import write_file


@click.group("interface")
def command() -> None:
    """Export the native interface, for a device's software."""


@command.command()
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(path_type=Path))
@click.option("--base-id", metavar="ID", help="The first CAN identifier. Default: 0x6C0.")
def export(folder: Path, base_id: str | None) -> None:
    """Write a DBC file, a JSON Schema and a C header.

    They go into DIR, by default this folder.
    """
    from hil.profiles.native.export.dbc import dbc_text
    from hil.profiles.native.export.header import header_text
    from hil.profiles.native.export.schema import schema_text

    base = _base_id(base_id)
    files = {
        "etcs_hil.dbc": dbc_text(base),
        "etcs_hil.schema.json": schema_text(),
        "etcs_hil.h": header_text(base),
    }
    if os.path.isfile(folder):  # noqa: PTH113 (it never raises)
        raise InputError(f"{folder} is a file, not a folder")
    for name, text in files.items():
        write_file(folder / name, text)
        click.echo(folder / name)


def _base_id(text: str | None) -> int:
    from hil.profiles.native import can

    try:
        base_id = can.DEFAULT_BASE_ID if text is None else int(text, 0)
    except ValueError:
        raise InputError(f"--base-id: {text!r} is not a number such as 0x6A0") from None
    try:
        can.check_base_id(base_id)
    except ValueError as error:
        raise InputError(f"--base-id: {error}") from None
    return base_id
