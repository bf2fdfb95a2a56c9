"""A user's transitions table, in the form that `modes table --csv` prints."""

import logging
import re
from pathlib import Path

from hil.safety.modes.names import conditions_named, mode_named
from hil.safety.modes.sheet import columns_named, named_rows
from hil.safety.modes.table import Arc, Table
from hil.scenario.sheet import Columns, Sheet
from hil.scenario.text import opened

FROM = (
    "from frommode modefrom source sourcemode previousmode prevmode previous prev oldmode modeold "
    "old modebefore before"
)
TO = (
    "to tomode modeto target targetmode newmode modenew new nextmode next destination modeafter "
    "after"
)
CONDITION = (
    "condition conditions cond cnd conditionid conditionno conditionnr conditionnumber condid "
    "condno transitioncondition bedingung"
)
_HEADINGS = {"from": FROM, "to": TO, "conditions": CONDITION, "priority": "priority prio"}
_NEEDED = ("from", "to", "conditions")
_MOST_FURTHER_MODES = 15
_log = logging.getLogger(__name__)


def read_table(path: Path) -> Table:
    with opened(path) as lines:
        sheet = Sheet(lines, _header)
        if not sheet.columns:
            raise ValueError("no header names the columns from, to, conditions and priority")
        further: list[str] = []
        arcs: dict[tuple[str, int], Arc] = {}

        def mode(text: str) -> str:
            try:
                return mode_named(text, further)
            except ValueError:
                if not re.fullmatch("[A-Za-z]{2,3}", text) or len(further) >= _MOST_FURTHER_MODES:
                    raise
            further.append(code := text.upper())
            _log.warning("warning: %s:%d: %s is not a mode of v3.6.0", path, lines.number, code)
            return code

        for row in named_rows(sheet, is_strict=True):
            if lacking := [column for column in sheet.columns if column not in row]:
                raise ValueError(f"this row has no {lacking[0]!r}")
            source, target = mode(row["from"]), mode(row["to"])
            if source == target:
                raise ValueError(f"a transition cannot lead from {source} to itself")
            for number in conditions_named(row["conditions"]):
                arc = Arc(source, target, number, _priority(row.get("priority", "1")))
                if (other := arcs.setdefault((source, number), arc)) != arc:
                    raise ValueError(
                        f"condition {number} already leads from {source} to {other.target}, "
                        f"with priority {other.priority}"
                    )
        if not arcs:
            raise ValueError("the table has no transitions")
    return Table(arcs.values())


def _header(cells: list[str]) -> Columns | None:
    columns = columns_named(cells, _HEADINGS)
    return columns if all(each in columns for each in _NEEDED) else None


def _priority(text: str) -> int:
    """The standard writes -p2-."""
    if match := re.fullmatch(r"(?:-?[pP])?([1-9]\d{0,2})(?:[.,]0+|-)?", text, re.ASCII):
        return int(match[1])
    raise ValueError(f"{text[:40]!r} is not a priority; give a whole number from 1")
