"""report.html: one file that needs no network and no script."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import jinja2
import yaml

from etcs.bits import Bits
from etcs.entries import BaliseEntry, BrakeEntry, Entry, ModeEntry, NoteEntry, RadioEntry
from etcs.language import codec
from etcs.language.explanation import Row, explain
from etcs.language.wire import LanguageError
from etcs.terms import etcs_identity
from hil.record import charts
from hil.record.entries import EventEntry, LevelEntry, TrackConditionEntry
from hil.record.history import History, Moment
from hil.record.outcome import Outcome
from trackside.line import Line

_TRAINS_SHOWN = 10
_ROUTINE_DECODED = 200  # life signs, acknowledgements and plain position reports
_DIRECTIONS = {each.name: each for each in (codec.TRACK_TO_TRAIN, codec.TRAIN_TO_TRACK)}


class _Step(NamedTuple):
    moment: Moment
    kind: str
    text: str


class _Message(NamedTuple):
    moment: Moment
    source: str
    title: str
    hex: str
    rows: Sequence[Row]
    is_routine: bool


def render(outcome: Outcome) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hil.record"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    trains = [
        {
            "name": name,
            "history": history,
            "distance_chart": history.states
            and charts.over_distance(history, outcome.scenario.line),
            "time_chart": history.states and charts.over_time(history),
            "timeline": _timeline(history),
            "messages": _messages(history, outcome.scenario.line),
        }
        for name, history in list(outcome.histories.items())[:_TRAINS_SHOWN]
    ]
    levels = dict.fromkeys(level for h in outcome.histories.values() for level in h.known_levels)
    return environment.get_template("report.html").render(
        outcome=outcome, trains=trains, levels=list(levels) or [outcome.scenario.line.level]
    )


def _timeline(history: History) -> list[_Step]:
    items: list[tuple[Moment, Entry]] = [
        *history.others.items,
        *history.levels.items,
        *history.modes.items,
        *history.brakes.items,
    ]
    return [_Step(at, *_describe(entry)) for at, entry in sorted(items, key=lambda item: item[0].t)]


def _describe(entry: Entry) -> tuple[str, str]:
    match entry:
        case ModeEntry():
            return "mode", f"{entry.previous} → {entry.to}, condition {entry.condition}"
        case LevelEntry():
            before, after = ("unknown" if v is None else v for v in (entry.previous, entry.to))
            return "level", f"{before} → {after}"
        case TrackConditionEntry():
            ahead = f", {entry.to_start_m:.0f} m ahead" if entry.phase == "announced" else ""
            return "track", f"{entry.condition.replace('_', ' ')} {entry.phase}{ahead}"
        case BrakeEntry(service=False, emergency=False):
            return "brake", "released"
        case BrakeEntry():
            return "brake", f"{'emergency' if entry.emergency else 'service'} brake: {entry.reason}"
        case EventEntry():
            return "event", f"{entry.action} {_as_yaml(entry.values)}"
    assert isinstance(entry, NoteEntry)
    return entry.source, entry.text


def _as_yaml(values: object) -> str:
    return yaml.safe_dump(
        values, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    ).strip()


def _messages(history: History, line: Line) -> list[_Message]:
    messages, routine = [], 0
    for moment, entry in history.messages.items:
        message = _decode(moment, entry, line)
        routine += message.is_routine
        is_brief = message.is_routine and routine > _ROUTINE_DECODED
        messages.append(message._replace(rows=()) if is_brief else message)
    return messages


def _decode(moment: Moment, entry: BaliseEntry | RadioEntry, line: Line) -> _Message:
    data = bytes.fromhex(entry.hex)
    if isinstance(entry, BaliseEntry):
        group = charts.group_name(line, etcs_identity(entry.country, entry.group))
        source, title = "Balise", f"Group {group}, balise {entry.index}"
        direction = codec.TRACK_TO_TRAIN
    else:
        direction = _DIRECTIONS[entry.direction]
        source = "RBC" if direction is codec.TRACK_TO_TRAIN else "Train"
        title = f"{entry.message} {direction.messages[entry.message].name}"
    try:
        content = (
            codec.decode_telegram(Bits.from_bytes(data))
            if isinstance(entry, BaliseEntry)
            else codec.decode_message(data, direction)
        )
    except LanguageError as error:
        return _Message(moment, source, f"{title}: {error}", entry.hex, (), False)
    numbers = [packet.number for packet in content.packets]
    is_routine = (
        isinstance(entry, RadioEntry) and entry.message in (24, 136, 146) and numbers in ([], [0])
    )
    if numbers:
        title += f" (packet{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))})"
    return _Message(
        moment, source, title, entry.hex, explain(content.fields, direction), is_routine
    )
