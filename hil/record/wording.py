"""A record's entries in words, for the report and the bench page."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import yaml

from etcs.entries import BaliseEntry, BrakeEntry, Entry, LoopEntry, ModeEntry, NoteEntry, RadioEntry
from etcs.language import DecodeError, decode
from etcs.language.codec import TRACK_TO_TRAIN
from etcs.language.explanation import Row
from etcs.terms import etcs_identity, split_identity
from hil.devices.entries import LinkEntry
from hil.record.entries import EventEntry, LevelEntry, TrackConditionEntry
from hil.record.history import Moment
from hil.record.messages import MessageReader
from hil.record.virtual_balises import VirtualBaliseEntry
from hil.world.traffic.entries import HazardEntry
from trackside.line import Line


class Message(NamedTuple):
    moment: Moment
    source: str
    title: str
    hex: str
    rows: Sequence[Row]
    is_routine: bool


def group_name(line: Line, identity: int) -> str:
    """With its country, where that is not the line's."""
    country, number = split_identity(identity)
    return str(number) if country == line.country else f"{country}/{number}"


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
        group = group_name(line, etcs_identity(entry.country, entry.group))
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
