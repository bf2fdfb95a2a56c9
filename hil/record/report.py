"""report.html: one file that needs no network and no script."""

from typing import NamedTuple

from msgspec import json

from hil.pages import template
from hil.record import charts, rig_charts, stanford
from hil.record.history import History, Moment
from hil.record.messages import MessageReader
from hil.record.outcome import Outcome
from hil.record.radio_chart import radio_over_time
from hil.record.scheme.drawing import scheme_plan
from hil.record.traffic_chart import traffic_over_time
from hil.record.wording import Message, as_yaml, decode_message, describe
from hil.world.radio.settings import RadioSettings
from trackside.line import Line

_TRAINS_SHOWN = 10
_OUTAGES_SHOWN = 20
_ROUTINE_DECODED = 200  # life signs, acknowledgements and plain position reports


class _Step(NamedTuple):
    moment: Moment
    kind: str
    text: str


def render(outcome: Outcome) -> str:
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
    return template("hil.record", "report.html").render(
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


def _messages(history: History, line: Line) -> list[Message]:
    messages, routine, reader = [], 0, MessageReader()
    for moment, entry in history.messages.items:
        message = decode_message(moment, entry, line, reader)
        routine += message.is_routine
        is_brief = message.is_routine and routine > _ROUTINE_DECODED
        messages.append(message._replace(rows=()) if is_brief else message)
    return messages
