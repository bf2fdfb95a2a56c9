"""etcs-hil init"""

import re
from pathlib import Path

import click

from hil.errors import InputError

EXAMPLES = Path(__file__).parent.parent / "examples"
STUDIES = EXAMPLES / "studies"


@click.command("init")
@click.argument("example", default="mission")
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="FILE", help="Default: EXAMPLE.yaml."
)
@click.option("--list", "list_them", is_flag=True, help="List the examples instead.")
def command(example: str, out: Path | None, list_them: bool) -> None:
    """Copy out an example scenario or study, by default "mission"."""
    paths = [*sorted(EXAMPLES.glob("*.yaml")), *sorted(STUDIES.glob("*.yaml"))]
    examples = {path.stem: path.read_text("utf-8") for path in paths}
    if list_them:
        for name, text in examples.items():
            click.echo(f"{name:18} {text.splitlines()[0].lstrip('# ')}")
        return
    if example not in examples:
        raise InputError(f"there is no example {example!r}; there are: {', '.join(examples)}")
    target = out or Path(f"{example}.yaml")
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(examples[example])
    except FileExistsError:
        raise InputError(f"{target} exists already; choose another name with --out") from None
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}") from None
    click.echo(target)
    kind = re.search(r"^study: (\w+)", examples[example], re.MULTILINE)
    click.echo(f"Run it with: etcs-hil {f'study {kind[1]}' if kind else 'run'} {target}", err=True)
