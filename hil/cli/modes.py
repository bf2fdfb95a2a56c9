"""etcs-hil modes"""

import click


@click.group("modes")
def command() -> None:
    """The mode transitions that the kernel runs."""


@command.command()
@click.option("--csv", "as_csv", is_flag=True, help="As CSV.")
def table(as_csv: bool) -> None:
    """Print table 4.6.2. Any one condition suffices, and priority 1 wins."""
    from etcs.terms import Mode
    from onboard.kernel.modes.table import TRANSITIONS

    form = "{},{},{},{}" if as_csv else "{:6}{:6}{:36}{}"
    click.echo(form.format("from", "to", "conditions", "priority"))
    for mode in Mode:
        for cell in sorted(TRANSITIONS[mode], key=lambda cell: list(Mode).index(cell.to)):
            conditions = (";" if as_csv else ", ").join(map(str, cell.conditions))
            click.echo(form.format(mode, cell.to, conditions, cell.priority))
