"""Replaying a virtual run: its header and its cues determine every input of its kernels."""

from typing import Any

from msgspec import json

from etcs.units import SECOND, microseconds
from hil.errors import InputError
from hil.record.kinds import KINDS
from hil.record.reader import Line, RecordReader
from hil.record.writer import RecordWriter
from hil.replay.difference import Difference, Side, unequal
from hil.replay.entries import CueEntry
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.director import Cue

_SLICE = 5 * SECOND


def regenerate(record: RecordReader, writer: RecordWriter) -> None:
    scenario = record.scenario
    trains = [train.id for train in scenario.trains]
    scheduler = Scheduler(wiring.build(scenario), trains, writer.write)

    def run_until(t: float) -> None:
        while True:
            scheduler.run_until(min(scheduler.now + _SLICE, max(microseconds(t), scheduler.now)))
            writer.flush()
            if scheduler.now >= microseconds(t):
                return

    for _, cue in record.entries({"cue"}):
        assert isinstance(cue, CueEntry)
        run_until(cue.t)
        scheduler.send(cue.train, Cue(cue.event))
    run_until(record.ending.t)


def compare(record: RecordReader, replayed: RecordReader) -> tuple[int, Difference | None]:
    """How many lines are the same, and the first that is not."""
    kinds = _comparable_kinds(record, replayed)
    theirs, ours = ((e for e in each.lines() if e.kind in kinds) for each in (record, replayed))
    places: dict[str, Line] = {}
    count, number = 0, 1
    for line in theirs:
        follows_damage = not record.damaged.isdisjoint(range(number, line.number))
        number, again = line.number, next(ours, None)
        while follows_damage and again and again.t <= line.t and not _is_same(line, again):
            again = next(ours, None)
        if line.kind == "state":
            places[line.train] = line
        if not (again and _is_same(line, again)):
            if line.kind == "event" and not record.header.inputs:
                raise InputError(
                    f"{record.name}:{line.number}: this run was steered by hand, and its record is"
                    " from before cues were recorded; run the replay.yaml beside it instead"
                )
            return count, _difference(line, again, places)
        count += 1
    return count, None


def _comparable_kinds(record: RecordReader, replayed: RecordReader) -> set[str]:
    """Between versions new kinds may come, and the keys of `display` lines may change."""
    old, new = record.header, replayed.header
    if (old.version, old.inputs) == (new.version, new.inputs):
        return set(KINDS)
    return (record.kinds & KINDS.keys()) - {"display"}


def _is_same(a: Line, b: Line) -> bool:
    return a.text == b.text or json.decode(a.text) == json.decode(b.text)


def _difference(line: Line, again: Line | None, places: dict[str, Line]) -> Difference:
    first = again if again and again.t < line.t else line
    state = places.get(first.train)
    place_m = json.decode(state.text).get("true_m") if state else None
    a, b, key = _values(line), again and _values(again), ""
    if again and (again.t, again.kind, again.train) == (line.t, line.kind, line.train):
        key, a, b = next(unequal(a, b), (key, a, b))
    sides = Side(a, line.t), Side(b, again and again.t)
    return Difference(first.t, place_m, first.train, first.kind, key, *sides)


def _values(line: Line) -> Any:
    return {key: value for key, value in json.decode(line.text).items() if key != "t"}
