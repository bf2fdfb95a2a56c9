"""Options that mean the same in every command that has them."""

from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from click.types import OptionHelpExtra

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


class Unranged(click.Option):
    """Its range is only a guard, which the help leaves out."""

    def get_help_extra(self, ctx: click.Context) -> "OptionHelpExtra":
        extra = super().get_help_extra(ctx)
        extra.pop("range", None)
        return extra
