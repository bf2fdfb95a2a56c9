"""Reading a model, and checking that its components, ports and levels agree."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path

from lark import Token

from hil.safety.scola.architecture import Architecture
from hil.safety.scola.model import MODES, Actor, Datum, Kind, Model, Step
from hil.safety.scola.problems import Problems
from hil.safety.scola.scripts import Scripts
from hil.safety.scola.syntax import (
    Assignment,
    BlockText,
    ComponentText,
    Declaration,
    Reference,
    StepText,
    SystemText,
    parse,
)
from hil.scenario.text import read_text


def load_model(path: Path) -> Model:
    return read_model(read_text(path), str(path))


def read_model(text: str, source: str) -> Model:
    return _Reader(parse(text, source), Problems(source)).model()


class _Reader:
    def __init__(self, system: SystemText, problems: Problems) -> None:
        self._system, self._problems = system, problems
        self._architecture = Architecture(
            (each for each in system.declarations if isinstance(each, ComponentText)),
            (each for each in system.declarations if isinstance(each, BlockText)),
            problems,
        )
        self._requirements: dict[str, bool] = {}  # whether each is relevant to safety
        self._data: dict[str, Datum] = {}
        self._texts: dict[Step, StepText] = {}
        self._paths: dict[Step, tuple[str, ...]] = {}

    def model(self) -> Model:
        system, problems = self._system, self._problems
        declarations = [each for each in system.declarations if isinstance(each, Declaration)]
        for declaration in declarations:
            self._declare(declaration)
        texts = [each for each in system.declarations if isinstance(each, StepText)]
        if not texts:
            problems.error(system.name, f"the system '{system.name}' has no scenario")
        for text in texts:
            if text.keyword != Kind.SCENARIO:
                problems.error(text.name, f"the {text.keyword} '{text.name}' is in no scenario")
        scenarios = self._steps(texts, None, list(self._architecture.blocks))
        self._name_uniquely()
        carried = {datum.name for step in self._texts for _, datum in step.values}
        for each in declarations:
            if each.keyword == "datum" and each.name not in carried:
                problems.warn(each.name, f"no step carries '{each.name}'")
        scripts = Scripts(self._texts, problems)
        for scenario in scenarios:
            scripts.add(scenario)
        blocks = self._architecture.blocks.values()
        actors = [each for block in blocks for each in block.values() if each]
        actors += [each for step in self._texts for each in step.everyone]
        instances = {actor.name: actor for actor in actors}
        return Model(str(system.name), scenarios, scripts.flows, instances, problems.conclude())

    def _declare(self, text: Declaration) -> None:
        is_safety = "safety" in text.marks
        if text.keyword == "requirement":
            self._problems.declare(text.name, self._requirements, is_safety, text.keyword)
            return
        known = {str(mode): mode for mode in MODES[Kind.TRANSFER]}
        found = (self._problems.find(name, known, "a failure of data") for name in text.modes)
        modes = tuple(filter(None, found)) or MODES[Kind.TRANSFER]
        datum = Datum(str(text.name), is_safety, "event" in text.marks, modes)
        self._problems.declare(text.name, self._data, datum, text.keyword)

    def _name_uniquely(self) -> None:
        endings = Counter(path[n:] for path in self._paths.values() for n in range(len(path)))
        for step, path in self._paths.items():
            unique = (path[n:] for n in reversed(range(len(path))) if endings[path[n:]] == 1)
            step.name = ".".join(next(unique, path))

    def _steps(self, texts: list[StepText], parent: Step | None, scope: list[str]) -> list[Step]:
        declared: dict[str, Step] = {}
        for text in texts:
            self._problems.declare(text.name, declared, self._step(text, parent, scope), "step")
        return list(declared.values())

    def _step(self, text: StepText, parent: Step | None, scope: list[str]) -> Step:
        level = -1 if parent is None else parent.level + (parent.kind is not Kind.TEST)
        step = Step(str(text.name), Kind(text.keyword), text.text, level)
        self._texts[step] = text
        self._paths[step] = (*(self._paths[parent] if parent else ()), step.name)
        if "with" in text.clauses:
            blocks = self._named(text, "with", self._architecture.blocks, "a block")
            scope = list(dict.fromkeys([*blocks, *(scope if parent else ())])) if blocks else scope
        if self._allocate(step, text, scope):
            for assignment in text.assignments:
                self._check_port(step, assignment, scope)
            if step.receivers and not (text.assignments or text.members):
                self._check_connection(step, text.name)
        step.values = tuple(
            (str(each.port.names[-1]), self._data.get(each.value, Datum(each.value)))
            for each in text.assignments
        )
        own = self._named(text, "satisfies", self._requirements, "a requirement")
        step.requirements = tuple(dict.fromkeys([*(parent.requirements if parent else ()), *own]))
        step.is_safety = (
            text.is_safety
            or bool(parent and parent.is_safety)
            or any(self._requirements[name] for name in own)
            or any(datum.is_safety for _, datum in step.values)
        )
        step.members = self._steps(text.members, step, scope)
        if step.kind is not Kind.TEST:
            self._check_refinement(step)
        elif not step.actors and len(deciders := {each.actors for each in step.members}) == 1:
            (step.actors,) = deciders
        return step

    def _named(self, text: StepText, clause: str, known: Collection[str], what: str) -> list[str]:
        names = []
        for reference in text.clauses.get(clause, ()):
            if str(reference) in known:
                names.append(str(reference))
            else:
                self._problems.unknown(reference.names[0], f"'{reference}' is not {what}", known)
        return names

    def _allocate(self, step: Step, text: StepText, scope: list[str]) -> bool:
        """Whether all its components are known. A scenario that is not refined takes their kind."""
        given = {key: text.clauses.get(key, []) for key in ("by", "from", "to")}
        found = {
            key: [self._architecture.actor(each, scope) for each in references]
            for key, references in given.items()
        }
        step.actors = tuple(filter(None, found["by"] + found["from"]))
        step.receivers = tuple(filter(None, found["to"]))
        keys = {key for key, references in given.items() if references}
        if step.kind is Kind.SCENARIO and keys and not text.members:
            step.kind = Kind.ACTION if "by" in keys else Kind.TRANSFER
        cause = ""
        if step.kind is Kind.TRANSFER and (keys != {"from", "to"} or len(given["from"]) > 1):
            cause = "goes 'from' one component 'to' others"
        elif step.kind is Kind.ACTION and (keys != {"by"} or len(given["by"]) > 1):
            cause = "is done 'by' one component"
        elif step.kind is Kind.TEST and keys - {"by"}:
            cause = "is made 'by' a component, and transfers nothing"
        elif keys not in (set(), {"by"}, {"from", "to"}):
            cause = "takes either 'by', or 'from' and 'to'"
        elif set(step.actors) & set(step.receivers):
            cause = "goes from a component to itself"
        elif text.assignments and not keys:
            cause = "sets a port, but names no component"
        if cause:
            self._problems.error(text.name, f"the {text.keyword} '{text.name}' {cause}")
        return not cause and all(all(actors) for actors in found.values())

    def _check_port(self, step: Step, assignment: Assignment, scope: list[str]) -> None:
        """It leaves the sender and enters each receiver. An action may name any port of its own."""
        architecture, (*names, port) = self._architecture, assignment.port.names
        ends = [(each, "out") for each in step.actors] + [(each, "in") for each in step.receivers]
        if names and (owner := architecture.actor(Reference(tuple(names)), scope)):
            if not any(each.contains(owner) for each in step.everyone):
                self._problems.error(names[0], f"{owner.name} takes no part in '{step.name}'")
                return
            ends = [(owner if each.contains(owner) else each, way) for each, way in ends]
        if not step.receivers:
            ways = ("in", "out")
            known = [p for each, _ in ends for way in ways for p in architecture.ports(each, way)]
            if port not in known:
                self._problems.unknown(port, f"{step.who} has no port '{port}'", known)
            return
        is_declared = any(port in architecture.ports(*end) for end in ends)
        for actor, way in ends:
            if port not in (ports := architecture.ports(actor, way)):
                cause = f"{actor.name} has no {way} port '{port}'"
                if is_declared and not architecture.has_ports(actor):
                    self._problems.warn(port, cause)
                else:
                    self._problems.unknown(port, cause, ports)

    def _check_connection(self, step: Step, at: Token) -> None:
        architecture, sender = self._architecture, step.actors[0]
        for receiver in step.receivers:
            shared = architecture.ports(sender, "out").keys() & architecture.ports(receiver, "in")
            if not shared and architecture.has_ports(sender) and architecture.has_ports(receiver):
                self._problems.warn(at, f"no port leads from {sender.name} to {receiver.name}")

    def _check_refinement(self, step: Step) -> None:
        """What is done by a component is refined within it. A transfer may pass through others."""
        inner = list(step.family())[1:]
        if step.receivers:
            for end, side in ((step.actors, "actors"), (step.receivers, "receivers")):
                involved: list[Actor] = [actor for each in inner for actor in getattr(each, side)]
                for actor in end if any(each.everyone for each in inner) else ():
                    if not any(map(actor.contains, involved)):
                        verb = "comes from" if side == "actors" else "reaches"
                        cause = f"nothing in the refinement of '{step.name}' {verb} {actor.name}"
                        self._problems.error(self._texts[step].name, f"{cause} or a part of it")
        elif step.actors:
            for each in inner:
                for actor in each.everyone:
                    if not any(whole.contains(actor) for whole in step.actors):
                        cause = f"'{each.name}' refines '{step.name}', but {actor.name} is no part"
                        self._problems.error(self._texts[each].name, f"{cause} of {step.who}")
