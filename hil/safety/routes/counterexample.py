"""A counterexample as a scenario. Its events stand in for the signaller and the trains."""

from collections.abc import Iterator
from typing import Any

import yaml
from msgspec import Struct, structs, to_builtins

from etcs.entries import Entry
from etcs.units import microseconds
from hil.runtime.virtual import Scheduler
from hil.runtime.wiring import Part
from hil.safety.routes.search import Counterexample
from hil.scenario.director import Director
from hil.scenario.model import Event, Scenario
from hil.world.train import Train
from trackside.interlocking.entries import FaultEntry
from trackside.interlocking.hazards import Hazard
from trackside.interlocking.interlocking import Interlocking
from trackside.interlocking.logic import Action, Condition, Kind, Rule, Trigger, Variable
from trackside.interlocking.rules import RouteLogic
from trackside.interlocking.signals import PointsOrder, RouteOrder, SectionFault
from trackside.layout.model import Position, RouteRow, Section
from trackside.line import Aspect, Line
from trackside.rbc.rbc import SignalOrder

_SIDING_M = 400


def as_scenario(line: Line, logic: RouteLogic, found: Counterexample) -> Scenario:
    """A scenario needs a train, so an unpowered one is stabled beyond the end of the layout."""
    assert line.layout
    routes, graph = logic.table.routes.values(), logic.table.graph
    rows = [structs.replace(row, automatic=False) for row in line.layout.routes]
    derived = (route for route in routes if route.automatic and route.row is None)
    rows += [RouteRow(r.path.entry.id, r.path.destination, automatic=False) for r in derived]
    name, end_m = "stabling", line.length_m + _SIDING_M
    while any(section.is_on(name) for section in graph.sections.values()):
        name += "'"
    sections = (*line.layout.sections, Section(name, line.length_m, end_m, name))
    layout = structs.replace(line.layout, sections=sections, routes=tuple(rows))
    signals = tuple(
        structs.replace(signal, track=graph.sections[berth].track)
        for (berth, _), signal in logic.table.geometry.signals.items()
    )
    script = _Script(line, logic)
    events = tuple(script.events(found))
    return Scenario(
        format=1,
        name=f"Counterexample: {found.hazard.text}",
        duration_s=round(script.now_s + 2, 3),
        line=Line(line.level, end_m, line.speeds, signals=signals, layout=layout),
        trains=(Train(id="Stabled", start_m=end_m - 1, powered=False),),
        events=events,
    )


def shows_a_fault(scenario: Scenario, hazard: Hazard) -> bool:
    (train,), entries = scenario.trains, list[Entry]()
    parts = [
        Part(Director(scenario, train.id), train.id),
        Part(Interlocking(scenario.line, {train.id: train.journey}), None),
    ]
    Scheduler(parts, [train.id], entries.append).run_until(microseconds(scenario.duration_s))
    return any(isinstance(entry, FaultEntry) and entry.text == hazard.text for entry in entries)


def as_yaml(scenario: Scenario) -> str:
    return yaml.safe_dump(
        brief(scenario), default_flow_style=None, sort_keys=False, allow_unicode=True, width=120
    )


def brief(value: Any) -> Any:
    """As plain data, without what has its default."""
    if isinstance(value, Struct):
        fields = ((field, getattr(value, field.name)) for field in structs.fields(value))
        return {field.encode_name: brief(each) for field, each in fields if each != field.default}
    return [brief(each) for each in value] if isinstance(value, tuple) else to_builtins(value)


class _Script:
    def __init__(self, line: Line, logic: RouteLogic) -> None:
        self.now_s = 1.0
        self._logic = logic
        held = (signal.id for signal in line.signals if signal.aspect is Aspect.STOP)
        self._inputs = {Variable(Kind.HELD, name): True for name in held}
        # Short enough that points are still moving after a few events.
        self._pace_s = min([1.0, *(each.move_s / 6 for each in logic.table.graph.points.values())])

    def events(self, found: Counterexample) -> Iterator[Event]:
        steps = [(rule.guard, rule) for rule in found.trace]
        for condition, rule in (*steps, (found.hazard.condition, found.hazard.rule)):
            events = [*self._sense(condition), *(self._fire(rule) if rule else ())]
            self.now_s += self._pace_s if events else 0
            yield from events

    def _event(self, **action: Any) -> Event:
        return Event(at_s=round(self.now_s, 3), **action)

    def _sense(self, condition: Condition) -> Iterator[Event]:
        """Sections are occupied before others clear, as under a train."""
        for variable, value in sorted(condition.items(), key=lambda literal: not literal[1]):
            if not variable.is_input or self._inputs.get(variable, False) == value:
                continue
            self._inputs[variable], name = value, variable.subject
            if variable.kind is Kind.OCCUPIED:
                yield self._event(section=SectionFault(name, value))
            elif variable.kind is Kind.HELD:
                yield self._event(
                    signal=SignalOrder(name, Aspect.STOP if value else Aspect.PROCEED)
                )
            elif variable.kind is Kind.UNDETECTED:
                yield self._event(points=PointsOrder(name, fault="undetected" if value else "none"))

    def _fire(self, rule: Rule) -> Iterator[Event]:
        if rule.is_timed:
            self.now_s += rule.delay_s
        elif rule.action is Action.COMMAND:
            yield self._event(route=RouteOrder(set=rule.subject))
        elif rule.action is Action.MOVE:
            yield self._event(points=PointsOrder(rule.subject, Position(rule.detail)))
        elif rule.trigger is Trigger.ORDER:
            yield self._event(route=RouteOrder(cancel=rule.subject))
            if rule.action is Action.FORCE:
                self.now_s += self._logic.table.routes[rule.subject].approach_release_s
