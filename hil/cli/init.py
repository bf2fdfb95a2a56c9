"""etcs-hil init"""

import re
from pathlib import Path

import click

from hil.errors import InputError

EXAMPLES = Path(__file__).parent.parent / "examples"
STUDIES = EXAMPLES / "studies"
RULES = EXAMPLES / "rules"
MODELS = EXAMPLES / "scola"  # a folder each


@click.command("init")
@click.argument("example", default="mission")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="PATH",
    help="Where the copy goes. Default: EXAMPLE.yaml, or for a ScOLA model the folder EXAMPLE.",
)
@click.option("--list", "list_them", is_flag=True, help="List the examples instead.")
def command(example: str, out: Path | None, list_them: bool) -> None:
    """Copy out an example scenario, study, profile or model.

    EXAMPLE is "mission" unless you name another.
    """
    paths = [path for each in (EXAMPLES, STUDIES, RULES) for path in sorted(each.glob("*.yaml"))]
    paths += [_main_file(folder) for folder in sorted(MODELS.iterdir())]
    examples = {path.stem: path.read_text("utf-8") for path in paths}
    if list_them:
        for name, text in examples.items():
            click.echo(f"{name:18} {text.splitlines()[0].lstrip('#/ ')}")
        return
    if example not in examples:
        raise InputError(f"there is no example {example!r}; there are: {', '.join(examples)}")
    is_model = (MODELS / example).is_dir()
    target = out or Path(example if is_model else f"{example}.yaml")
    try:
        if is_model:
            target.mkdir()
            for path in (MODELS / example).iterdir():
                (target / path.name).write_bytes(path.read_bytes())
        else:
            with target.open("x", encoding="utf-8") as file:
                file.write(examples[example])
    except FileExistsError:
        raise InputError(f"{target} exists already; choose another name with --out") from None
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}") from None
    click.echo(target)
    kind = re.search(r"^study: (\w+)", examples[example], re.MULTILINE)
    verb = f"study {kind[1]}" if kind else "run"
    if (RULES / f"{example}.yaml").exists():
        verb = "verify rules"
    elif is_model:
        target /= _main_file(MODELS / example).name
        verb = "scola run" if target.suffix == ".yaml" else "scola failures"
    click.echo(f"Run it with: etcs-hil {verb} {target}", err=True)


def _main_file(folder: Path) -> Path:
    """The binding file if there is one, or else the model."""
    bindings = folder / f"{folder.name}.yaml"
    return bindings if bindings.exists() else bindings.with_suffix(".scola")
