"""etcs-hil init"""

from pathlib import Path

import click

from hil.errors import InputError

EXAMPLES = Path(__file__).parent.parent / "examples"


@click.command("init")
@click.argument("example", default="mission")
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="FILE", help="Default: EXAMPLE.yaml."
)
@click.option("--list", "list_them", is_flag=True, help="List the examples instead.")
def command(example: str, out: Path | None, list_them: bool) -> None:
    """Copy out an example scenario, by default "mission"."""
    examples = {path.stem: path.read_text("utf-8") for path in sorted(EXAMPLES.glob("*.yaml"))}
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
    click.echo(f"Run it with: etcs-hil run {target}", err=True)
