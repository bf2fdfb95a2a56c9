"""What a record, or the CSV mode log of any EVC, says of the modes."""

import logging
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from hil.errors import InputError
from hil.safety.modes.monitor import Observation
from hil.safety.modes.names import conditions_named, level_named, mode_named, squeezed
from hil.safety.modes.sheet import columns_named, named_rows
from hil.safety.modes.table_file import CONDITION, FROM, TO
from hil.scenario.sheet import Columns, Sheet
from hil.scenario.text import NumberedLines, opened

if TYPE_CHECKING:  # the reader imports the verdict on a run, which imports this
    from hil.record.reader import Line

_HEADINGS = {
    "mode": "mode mmode etcsmode evcmode obumode currentmode modecode modename operatingmode "
    f"onboardmode ertmsmode modus betriebsart modo {TO}",
    "from": FROM,
    "condition": CONDITION,
    "time": "time t timestamp times ts timems tms datetime utc elapsed zeit",
    "date": "date datum",
    "train": "train trainid nidengine engine vehicle evc obu",
    "level": "level etcslevel mlevel",
    "speed": "speedkmh vkmh kmh truekmh",
}
_LIKE_MODE = re.compile(r"(?i)(.{0,20}[\W_])?mode([\W_].{0,20})?")
_log = logging.getLogger(__name__)


class _Change(msgspec.Struct):
    to: str
    source: str | None = msgspec.field(default=None, name="from")
    condition: int | None = None


class _State(msgspec.Struct):
    mode: str
    level: int | str | None = None
    true_kmh: float | None = None
    acknowledgement: str | None = None


def observations(path: Path, further: Collection[str] = ()) -> Iterator[tuple[str, Observation]]:
    """Each with its train. A folder stands for its record. `further`: a user's own modes."""
    from hil.record.reader import record_path

    path, is_empty = record_path(path), True
    with opened(path) as lines:
        is_record = lines.read(200).lstrip().startswith("{")
    with opened(path) as lines:
        for each in _of_record(path, further) if is_record else _of_log(lines, further, path):
            is_empty = False
            yield each
    if is_empty:
        raise InputError(f"{path}: it holds no modes")


def _of_record(path: Path, further: Collection[str]) -> Iterator[tuple[str, Observation]]:
    """A damaged line may have been a transition, so it is an error here."""
    from hil.record.reader import open_record

    with open_record(path, may_be_excerpt=True) as record:
        for line in (each for each in record.lines() if each.kind in ("mode", "state")):
            try:
                yield line.train, _observation(line, further)
            except ValueError as error:
                raise InputError(f"{path}:{line.number}: {error}") from None
    if record.damaged:
        raise InputError(f"{path}:{min(record.damaged)}: this is not a line of a record")
    for warning in record.warnings:
        _log.warning("warning: %s: %s", path, warning)


def _observation(line: "Line", further: Collection[str]) -> Observation:
    if line.kind == "mode":
        change = msgspec.json.decode(line.text, type=_Change)
        source = change.source and mode_named(change.source, further)
        conditions = () if change.condition is None else (change.condition,)
        return Observation(mode_named(change.to, further), source, conditions, line.t, line.number)
    state = msgspec.json.decode(line.text, type=_State)
    level = None if state.level is None else level_named(str(state.level), is_coded=False)
    mode, shown = mode_named(state.mode, further), (state.true_kmh, state.acknowledgement)
    return Observation(mode, None, (), line.t, line.number, True, level, *shown)


def _header(cells: list[str]) -> Columns | None:
    columns = columns_named(cells, _HEADINGS)
    if "from" in columns and (target := columns_named(cells, {"mode": TO})):
        columns |= target
    like = [index for index, cell in enumerate(cells) if _LIKE_MODE.fullmatch(cell)]
    if columns and "mode" not in columns and len(like) == 1 and like[0] not in columns.values():
        columns["mode"] = like[0]
    return columns if "mode" in columns else None


def _bare(cells: list[str]) -> Columns | None:
    """A number is taken for a mode only where it stands alone."""
    found = []
    for index, cell in enumerate(cells):
        with suppress(ValueError):
            if len(cells) == 1 or re.search("[A-Za-z]", cell):
                mode_named(cell)
                found.append(index)
    return {"mode": found[0]} if len(found) == 1 else None


def _of_log(
    lines: NumberedLines, further: Collection[str], path: Path
) -> list[tuple[str, Observation]]:
    sheet = Sheet(lines, _header, _bare)
    if not sheet.columns:
        raise ValueError(
            "this is neither a record nor a mode log, whose header names a column 'mode', "
            "or 'from' and 'to'"
        )
    if not sheet.header:
        _log.warning("warning: %s: it has no header, so only its modes are read", path)
    is_coded = "level" in sheet.columns and "mlevel" in squeezed(
        sheet.header[sheet.columns["level"]]
    )
    seen = []
    for row in named_rows(sheet, is_strict=False):
        if "mode" not in row:
            continue
        level = speed = None
        with suppress(KeyError, ValueError):  # a level or a speed may be "unknown"
            level = level_named(row["level"], is_coded=is_coded)
        with suppress(KeyError, ValueError):
            speed = float(row["speed"].replace(",", "."))
        conditions = conditions_named(row["condition"]) if "condition" in row else ()
        observation = Observation(
            mode_named(row["mode"], further),
            mode_named(row["from"], further) if "from" in row else None,
            tuple(filter(None, conditions)),  # loggers write 0 for none
            " ".join(row[each] for each in ("date", "time") if each in row)[:40] or None,
            lines.number,
            level=level,
            kmh=speed,
        )
        seen.append((row.get("train", ""), observation))
    if _runs_backward([str(each.t) for _, each in seen]):
        _log.warning("warning: %s: its times fall, so it is read from the last row up", path)
        seen.reverse()
    return seen


def _runs_backward(times: list[str]) -> bool:
    """Only for numbers and for dates that begin with the year: a bare clock passes midnight."""
    if all(re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:", time) for time in times):
        steps = [(a > b) - (a < b) for a, b in pairwise(times)]
    elif all(re.fullmatch(r"\d+([.,]\d+)?", time) for time in times):
        numbers = (float(time.replace(",", ".")) for time in times)
        steps = [(a > b) - (a < b) for a, b in pairwise(numbers)]
    else:
        return False
    return steps.count(1) > 1 and -1 not in steps
