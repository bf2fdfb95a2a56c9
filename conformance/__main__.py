from pathlib import Path

import click

from conformance import marks, page

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "conformance.md"


@click.command()
@click.option("--check", is_flag=True, help="Write nothing, and fail if the page is stale.")
def main(check: bool) -> None:
    """Generate docs/conformance.md from the clause marks on the tests."""
    try:
        text = page.render(page.read_chapters(), marks.collect(ROOT), page.read_statements())
    except marks.ConformanceError as error:
        raise click.ClickException(str(error)) from None
    if not check:
        PAGE.write_text(text, "utf-8")
    elif not PAGE.exists() or PAGE.read_text("utf-8") != text:
        raise click.ClickException("docs/conformance.md is stale: run scripts/conformance")


main(prog_name="scripts/conformance")
