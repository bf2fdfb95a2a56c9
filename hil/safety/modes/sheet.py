"""The columns of a mode log or a transitions table, by any of their usual headings."""

import re
import unicodedata
from collections.abc import Iterator, Mapping

from hil.safety.modes.names import squeezed
from hil.scenario.sheet import NO_VALUE, Columns, Sheet

_MOST_ROWS = 2_000_000


def columns_named(cells: list[str], headings: Mapping[str, str]) -> Columns:
    """`headings` lists the words for each column, the likeliest first. Units do not count."""
    found: Columns = {}
    for column, words in headings.items():
        for word in words.split():
            matches = [
                index
                for index, cell in enumerate(cells)
                if word in (squeezed(cell), squeezed(re.sub(r"[(\[].*", "", cell)))
            ]
            if matches and column not in found:
                found[column] = matches[0]
    return found


def named_rows(sheet: Sheet, *, is_strict: bool) -> Iterator[dict[str, str]]:
    """The cells that have a value, by column."""
    for cells in sheet.rows(_MOST_ROWS, is_strict=False):
        if is_strict and any(cells[len(sheet.header) :]):
            raise ValueError("this row has more cells than the header; put a list in quotes")
        row = {
            column: _plain(cells[index])
            for column, index in sheet.columns.items()
            if index < len(cells) and cells[index].casefold() not in NO_VALUE
        }
        if re.search(r"\w", "".join(row.values())):
            yield row


def _plain(cell: str) -> str:
    """A spreadsheet may show 15 as 1.5E+01."""
    cell = unicodedata.normalize("NFKC", cell)
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+0?\d", cell, re.ASCII):
        return f"{float(cell.replace(',', '.')):.15g}"
    return cell
