"""The buttons for faults: the scenario's own, and the usual ones."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from etcs.terms import Level
from hil.record.wording import as_yaml, group_name
from hil.scenario.model import ACTIONS, Scenario, named
from hil.scenario.rig import Rig
from hil.web.replay import as_given
from trackside.interlocking.table import ControlTable
from trackside.ways import level_3_sections

Action = dict[str, Any]


class Row(NamedTuple):
    """Buttons by their labels. Rows of one title differ in their target."""

    title: str
    buttons: dict[str, Action]
    target: str = ""
    at_m: float | None = None


_RADIO = {
    "Outage 10 s": {"outage_s": 10},
    "Outage 60 s": {"outage_s": 60},
    "Drop call": {"drop_call": True},
}
_MESSAGE = {
    "Lose": {"fault": "lost"},
    "Corrupt": {"fault": "corrupt"},
    "Forge MAC": {"fault": "forged_mac"},
    "Replay": {"fault": "replayed"},
}
_KEY = {
    "Wrong": {"fault": "wrong_key"},
    "Missing": {"fault": "missing_key"},
    "Mend": {"fault": "none"},
}
_GNSS = {
    "Level 50 m": {"protection_level_m": 50},
    "Error 30 m": {"error_m": 30},
    "Mend": {"protection_level_m": None, "error_m": None},
}
_POINTS = {
    "Normal": {"move": "normal"},
    "Reverse": {"move": "reverse"},
    "Stuck": {"fault": "stuck"},
    "Undetected": {"fault": "undetected"},
    "Mend": {"fault": "none"},
}
_LEU = {"Fail": {"failed": True}, "Mend": {"failed": False}}
_ANTENNA = {"Alarm": {"alarm": True}, "Mend": {"alarm": False}}
_INTEGRITY = {"Lost": {"integrity": "lost"}, "Confirmed": {"integrity": "confirmed"}}
_SECTION = {"Occupy": {"occupied": True}, "Clear": {"occupied": False}}
_RBC = {
    "Emergency stop": {"emergency_stop": "unconditional"},
    "Revoke": {"emergency_stop": "revoke"},
}
_BALISE = {
    "Missing": {"fault": "missing"},
    "Corrupt": {"fault": "corrupt"},
    "Mend": {"fault": "none"},
}
_SIGNAL = {"Stop": {"aspect": "stop"}, "Proceed": {"aspect": "proceed"}}
_LINK = {
    "Cut 5 s": {"drop": 1, "for_s": 5},
    "Corrupt 10 s": {"corrupt": 0.1, "for_s": 10},
    "Delay 10 s": {"delay_ms": 200, "for_s": 10},
}


def fault_rows(
    scenario: Scenario, rig: Rig | None, train: str, is_possible: Callable[[Action], bool]
) -> list[dict[str, Any]]:
    """A kind of row is offered if the train and the rig can do it."""
    rows = [row for row in _rows(scenario, rig, train) if row.buttons]
    samples = {row.title: next(iter(row.buttons.values())) for row in rows}
    offered = {title for title, action in samples.items() if is_possible(action)}
    return [row._asdict() for row in rows if row.title in offered]


def _buttons(action: str, choices: dict[str, Any], **target: object) -> dict[str, Action]:
    return {label: {action: target | values} for label, values in choices.items()}


def _rows(scenario: Scenario, rig: Rig | None, train: str) -> Iterator[Row]:
    line = scenario.line
    own = {
        f"{name} {as_yaml(as_given(action))}": {name: as_given(action)}
        for event in scenario.events
        if scenario.train_of(event) == train and not event.driver
        for name, action in named(event, ACTIONS).items()
    }
    yield Row("Scenario", own)
    signals = sorted(line.signals, key=lambda each: each.at_m)
    for signal in signals:
        yield Row("Signal", _buttons("signal", _SIGNAL, id=signal.id), signal.id, signal.at_m)
    for route in ControlTable(line).routes if line.layout else ():
        buttons = {"Set": {"route": {"set": route}}, "Cancel": {"route": {"cancel": route}}}
        yield Row("Route", buttons, route)
    if has_radio := any(area.has_radio for area in (line.first_area, *line.levels)):
        yield Row("Radio", _buttons("radio", _RADIO))
        yield Row("RBC", _buttons("rbc", _RBC))
    (vehicle,) = (each for each in scenario.trains if each.id == train)
    odometry = {
        "+8 %": {"scale": 1.08},
        "\N{MINUS SIGN}8 %": {"scale": 0.92},
        "Mend": {"scale": vehicle.odometry.scale},
        "Silent 5 s": {"silent_s": 5},
    }
    yield Row("Odometry", _buttons("odometry", odometry))
    if any(group.virtual for group in line.balise_groups):
        yield Row("GNSS", _buttons("gnss", _GNSS))
    for group in sorted(line.balise_groups, key=lambda each: each.at_m):
        buttons = _buttons("balise", _BALISE, group=group.id, country=line.country_of(group))
        yield Row("Balises", buttons, group_name(line, line.identity_of(group)), group.at_m)
    yield Row("Antenna", _buttons("btm", _ANTENNA))
    for signal in signals:
        if line.level_at(signal.at_m) is Level.L1:
            yield Row("LEU", _buttons("leu", _LEU, signal=signal.id), signal.id, signal.at_m)
    if level_3_sections(line):
        parting = {"Part the train": {"parting": {"length_m": max(vehicle.length_m / 2, 1)}}}
        yield Row("Integrity", _buttons("driver", _INTEGRITY) | parting)
    if has_radio:
        yield Row("Message", _buttons("radio", _MESSAGE))
        yield Row("Key", _buttons("radio", _KEY))
    for points in line.layout.points if line.layout else ():
        yield Row("Points", _buttons("points", _POINTS, id=points.id), points.id)
    for section in line.layout.sections if line.layout else ():
        yield Row("Section", _buttons("section", _SECTION, id=section.id), section.id)
    for device in (each for each in (rig.devices if rig else ()) if train in each.trains):
        yield Row("Link", _buttons("link", _LINK, device=device.name), device.name)
