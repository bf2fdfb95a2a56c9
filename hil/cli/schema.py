"""etcs-hil schema"""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hil.errors import InputError

if TYPE_CHECKING:
    from hil.scenario.schema import Schema, Writer

KINDS = tuple(
    "scenario line rig keys national-profile radio-study balise-study braking-case "
    "scola-binding".split()
)


@click.command("schema")
@click.argument(
    "kind", type=click.Choice(KINDS, case_sensitive=False), required=False, metavar="[KIND]"
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Write DIR/KIND.schema.json; without KIND, all of them.",
)
def command(kind: str | None, out: Path | None) -> None:
    """Print the JSON Schema of a kind of file, for an editor.

    Without KIND, it lists the kinds.
    """
    if out is None:
        click.echo(text_of(kind) if kind else "\n".join(KINDS) + "\n", nl=False)
        return
    try:
        out.mkdir(parents=True, exist_ok=True)
        for each in [kind] if kind else KINDS:
            (path := out / f"{each}.schema.json").write_bytes(text_of(each).encode())
            click.echo(path)
    except OSError as error:
        raise InputError(f"{error.filename or out} cannot be written: {error.strerror}") from None


def text_of(kind: str) -> str:
    return _laid_out(_schema(kind), "") + "\n"


def _laid_out(value: object, indent: str) -> str:
    """A line for each key of a file, so that a change makes a small diff."""
    if not isinstance(value, dict) or not (value.get("properties") or _lists_schemas(value)):
        return json.dumps(value)
    inner = f"{indent}  "
    lines = (f"{inner}{json.dumps(key)}: {_laid_out(each, inner)}" for key, each in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _lists_schemas(value: dict[str, object]) -> bool:
    return bool(value) and all(isinstance(each, dict) for each in value.values())


def _schema(kind: str) -> "Schema":
    from hil.safety.rules.profile import NationalProfile
    from hil.safety.scola.bindings import BindingFile
    from hil.scenario import braking_case
    from hil.scenario.model import Scenario
    from hil.scenario.rig import RigFile
    from hil.scenario.rig_keys import KeyFile
    from hil.scenario.schema import PATH, Writer
    from hil.studies.balises.settings import BaliseStudy
    from hil.studies.radio.settings import RadioStudy
    from trackside.line import Line

    structs = (Scenario, Line, RigFile, KeyFile, NationalProfile, RadioStudy, BaliseStudy)
    struct = (*structs, braking_case.CaseFile, BindingFile)[KINDS.index(kind)]
    writer = Writer(included=[Line], lenient=braking_case.LENIENT * (kind == "braking-case"))
    if struct is RigFile:
        _add_settings(writer)
    if kind.endswith("study"):
        writer.definition(Scenario)["required"].remove("format")
        scenario = {"anyOf": [writer.reference(Scenario), PATH]}
        writer.definition(struct)["properties"]["scenario"] = scenario
    return writer.document(struct, f"etcs-hil {kind.replace('-', ' ')}")


def _add_settings(writer: "Writer") -> None:
    """A device's settings are those of its profile."""
    from hil import plugins
    from hil.profiles.profile import profile_named
    from hil.scenario.rig import DeviceKeys

    device, names = writer.definition(DeviceKeys), plugins.names("profiles")
    profile = device["properties"]["profile"]
    profile["examples"], device["allOf"] = names, []
    for name in names:
        is_named = {"required": ["profile"] * (name != profile["default"])}
        settings = {"anyOf": [writer.reference(profile_named(name).Settings), {"type": "null"}]}
        device["allOf"].append(
            {
                "if": {"properties": {"profile": {"const": name}}, **is_named},
                "then": {"properties": {"settings": settings}},
            }
        )
