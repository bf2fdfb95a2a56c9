"""report.html: one file that needs no network and no script."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import jinja2
import yaml
from msgspec import json

from etcs.entries import BaliseEntry, BrakeEntry, Entry, LoopEntry, ModeEntry, NoteEntry, RadioEntry
from etcs.language import DecodeError, decode
from etcs.language.codec import TRACK_TO_TRAIN
from etcs.language.explanation import Row
from etcs.terms import etcs_identity
from hil.devices.entries import LinkEntry
from hil.record import charts, rig_charts, stanford
from hil.record.entries import EventEntry, LevelEntry, TrackConditionEntry
from hil.record.history import History, Moment
from hil.record.messages import MessageReader
from hil.record.outcome import Outcome
from hil.record.radio_chart import radio_over_time
from hil.record.scheme.drawing import scheme_plan
from hil.record.traffic_chart import traffic_over_time
from hil.record.virtual_balises import VirtualBaliseEntry
from hil.world.radio.settings import RadioSettings
from hil.world.traffic.entries import HazardEntry
from trackside.line import Line

_TRAINS_SHOWN = 10
_OUTAGES_SHOWN = 20
_ROUTINE_DECODED = 200  # life signs, acknowledgements and plain position reports


class _Step(NamedTuple):
    moment: Moment
    kind: str
    text: str


class Message(NamedTuple):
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
            "stanford": history.detections.plotted and stanford.diagram(history.detections),
            "is_caller": name in outcome.callers,
            "radio_chart": _radio_chart(outcome, history),
            "timeline": [_Step(at, *describe(entry)) for at, entry in history.timeline],
            "messages": _messages(history, outcome.scenario.line),
        }
        for name, history in (
            *outcome.callers.items(),
            *list(outcome.histories.items())[:_TRAINS_SHOWN],
        )
    ]
    levels = dict.fromkeys(level for h in outcome.histories.values() for level in h.known_levels)
    return environment.get_template("report.html").render(
        outcome=outcome,
        traffic_chart=outcome.separation.has_traffic
        and traffic_over_time(outcome.histories, outcome.separation),
        trains=trains,
        levels=list(levels) or [outcome.scenario.line.level],
        rig=outcome.rig,
        scheme_plan=outcome.interlocking and scheme_plan(outcome.scenario.line),
        link_charts=_link_charts(outcome),
        odometers=[
            (trial, rig_charts.odometer_error(trial))
            for trial in (outcome.rig.odometers.trials.values() if outcome.rig else ())
            if trial.points
        ],
        radio_changes=_radio_changes(outcome),
        outages_shown=_OUTAGES_SHOWN,
    )


def _radio_chart(outcome: Outcome, history: History) -> str | None:
    """An ideal channel on which nothing happened needs none."""
    scenario, log = outcome.scenario, history.radio
    if not (log.states and (log.was_eventful or scenario.radio != RadioSettings())):
        return None
    return radio_over_time(log, outcome.end.t, scenario.line.national_values.t_nvcontact)


def _radio_changes(outcome: Outcome) -> str:
    changes = outcome.scenario.radio.changes
    if "trace" in changes:
        changes["trace"] = f"{len(changes['trace'])} rows"
    return as_yaml(json.decode(json.encode(changes)))[1:-1]


def _link_charts(outcome: Outcome) -> dict[str, str]:
    if (rig := outcome.rig) is None:
        return {}
    return {
        name: rig_charts.link_over_time(link, rig.host, outcome.end.t)
        for name, link in rig.links.items()
        if link.samples
    }


def describe(entry: Entry) -> tuple[str, str]:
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
            return "event", f"{entry.action} {as_yaml(entry.values)}"
        case VirtualBaliseEntry():
            return "gnss", str(entry)
        case HazardEntry():
            return "hazard", entry.text
        case LinkEntry():
            return "link", f"{entry.device} is {entry.state}: {entry.cause or entry.link}"
    assert isinstance(entry, NoteEntry)
    return entry.source, entry.text


def as_yaml(values: object) -> str:
    """As the scenario spells them."""
    text = yaml.safe_dump(
        values, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    )
    return re.sub(r"(?<=\d)\.0(?=[,}])", "", text.strip())


def _messages(history: History, line: Line) -> list[Message]:
    messages, routine, reader = [], 0, MessageReader()
    for moment, entry in history.messages.items:
        message = decode_message(moment, entry, line, reader)
        routine += message.is_routine
        is_brief = message.is_routine and routine > _ROUTINE_DECODED
        messages.append(message._replace(rows=()) if is_brief else message)
    return messages


def decode_message(
    moment: Moment, entry: BaliseEntry | LoopEntry | RadioEntry, line: Line, reader: MessageReader
) -> Message:
    data, remarks = bytes.fromhex(entry.hex), []
    try:
        if isinstance(entry, RadioEntry):
            decoded = reader.read(entry.direction, data)
        else:
            decoded = decode("loop" if isinstance(entry, LoopEntry) else "balise", data)
    except DecodeError as error:
        decoded, remarks = error.partial, [str(error)]
    rows, remarks = decoded.rows, [*remarks, *decoded.warnings]
    numbers = [row.raw for row in rows if row.name == "NID_PACKET" and row.raw != 255]
    if isinstance(entry, BaliseEntry):
        group = charts.group_name(line, etcs_identity(entry.country, entry.group))
        source, title, is_routine = "Balise", f"Group {group}, balise {entry.index}", False
    elif isinstance(entry, LoopEntry):
        source, title, is_routine = "Loop", f"Loop {entry.loop}", False
    else:
        source = "RBC" if entry.direction == TRACK_TO_TRAIN.name else "Train"
        title = f"{entry.message} {rows[0].meaning}"
        is_routine = entry.message in (24, 136, 146) and numbers in ([], [0]) and not remarks
    if numbers:
        title += f" (packet{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))})"
    return Message(moment, source, ": ".join([title, *remarks[:1]]), entry.hex, rows, is_routine)
