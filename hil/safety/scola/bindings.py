"""The binding file, which ties a model to the emulator. docs/scola.md explains each key."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from etcs.component import Signal, Tick
from etcs.entries import Entry
from etcs.language.codec import TRACK_TO_TRAIN, TRAIN_TO_TRACK
from etcs.signals import RadioIndication, RadioRequest
from hil.errors import InputError
from hil.safety.scola import alteration
from hil.safety.scola.equipment import Unit, named_parts
from hil.safety.scola.model import Actor, Model, Step, suggestion
from hil.safety.scola.reading import load_model
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.loading import load_scenario
from hil.scenario.model import MessageNumber, Scenario, Time
from hil.scenario.rig import event_fault
from hil.scenario.scalars import folded
from trackside.line import Name, Place


class Hazard(Struct, frozen=True):
    """The true motion must never meet all of these at once."""

    name: Annotated[str, Meta(min_length=1, max_length=200)]
    train: Name | None = None
    from_m: Place | None = None
    to_m: Place | None = None
    after_s: Time | None = None
    above_kmh: Annotated[float, Meta(ge=0)] | None = None


class _StepKeys(Struct, frozen=True):
    message: MessageNumber | None = None
    signal: str | None = None
    when: dict[str, str] = {}
    wrong: dict[str, str] = {}
    from_s: Time | None = None
    for_s: Time = 0


class BindingFile(Struct, frozen=True):
    format: Literal[1]
    model: str
    scenario: str
    components: dict[str, str | tuple[str, ...]]
    steps: dict[str, _StepKeys] = {}
    from_s: Time = 0
    hazards: tuple[Hazard, ...] = ()


@dataclass(frozen=True)
class StepBinding:
    signal: type[Signal]  # for a message, the one between the kernel and the radio module
    message: int | None
    when: alteration.Values
    wrong: alteration.Values
    from_s: float
    for_s: float


@dataclass
class Bindings:
    model: Model
    scenario: Scenario
    from_s: float
    hazards: tuple[Hazard, ...]
    components: dict[Actor, list[Unit]]
    steps: dict[Step, StepBinding]

    def units(self, *actors: Actor) -> list[Unit]:
        """Their own and those of their parts."""
        inside = (units for each, units in self.components.items() for actor in actors
                  if actor.contains(each))  # fmt: skip
        return list(dict.fromkeys(unit for units in inside for unit in units))


def load_bindings(path: Path) -> Bindings:
    if path.suffix.lower() == ".scola":
        raise InputError(f"{path}: this is a model; give the binding file that names it")
    binder = Binder()
    return _Loader(binder, binder.load(path, BindingFile)).bindings


class _Loader:
    def __init__(self, binder: Binder, file: BindingFile) -> None:
        self._binder, self._file = binder, file
        model = load_model(binder.file_at(("model",), file.model))
        scenario = load_scenario(binder.file_at(("scenario",), file.scenario))
        if cause := event_fault(scenario, None):
            binder.fail(("scenario",), cause)
        self._parts = named_parts(scenario)
        self.bindings = Bindings(model, scenario, file.from_s, file.hazards, {}, {})
        self._in_time(("from_s",), file.from_s)
        for name, units in file.components.items():
            path: KeyPath = ("components", folded(name))
            actor = self._find(path, name, model.instances, "an instance in the model")
            names = [units] if isinstance(units, str) else units
            self.bindings.components[actor] = [self._unit(path, each) for each in names]
        atomic = {name: step for name, step in model.steps.items() if step.modes}
        atomic = {n: s for n, s in atomic.items() if s.kind == "test" or not s.members}
        for name, keys in file.steps.items():
            path = ("steps", folded(name))
            step = self._find(path, name, atomic, "an action, a transfer or a test of the model")
            self.bindings.steps[step] = self._step(path, step, keys)
        for index, hazard in enumerate(file.hazards):
            self._hazard(("hazards", index), hazard)

    def _find(self, path: KeyPath, name: str, known: dict[str, Any], what: str) -> Any:
        matches = [each for each in known if folded(each) == folded(name)]
        if not matches:
            self._binder.fail(path, f"'{name}' is not {what}{suggestion(name, known)}")
        return known[name if name in known else matches[0]]

    def _in_time(self, path: KeyPath, time_s: float) -> None:
        if time_s >= (end_s := self.bindings.scenario.duration_s):
            self._binder.fail(path, f"the scenario has ended by then: it lasts {end_s:g} s")

    def _train(self, path: KeyPath, name: str | None) -> str:
        trains = {train.id: train.id for train in self.bindings.scenario.trains}
        return str(self._find(path, name or next(iter(trains)), trains, "a train of the scenario"))

    def _unit(self, path: KeyPath, text: str) -> Unit:
        train, _, name = text.rpartition(".")
        train = self._train(path, train)
        known = {unit.name: unit for unit in self._parts if unit.train in (None, train)}
        unit: Unit = self._find(path, name, known, "equipment of this scenario")
        return unit

    def _step(self, path: KeyPath, step: Step, keys: _StepKeys) -> StepBinding:
        if (keys.message is None) == (keys.signal is None):
            self._binder.fail(path, f"{step.name} needs either a message or a signal")
        from_s = self._file.from_s if keys.from_s is None else keys.from_s
        self._in_time((*path, "from_s"), from_s)
        signal: type[Signal] = RadioIndication
        if keys.signal is not None:
            handled = (kind for part in self._parts.values() for kind in part.component.handlers)
            kinds = {k.__name__: k for k in handled if not issubclass(k, Tick | Entry)}
            signal = self._find((*path, "signal"), keys.signal, kinds, "a signal in this scenario")
        elif keys.message in TRAIN_TO_TRACK.messages:
            signal = RadioRequest
        elif keys.message not in TRACK_TO_TRAIN.messages:
            self._binder.fail((*path, "message"), f"there is no radio message {keys.message}")
        when, wrong = (
            tuple(self._value((*path, key, folded(name)), signal, keys, name, text)
                  for name, text in given.items())
            for key, given in (("when", keys.when), ("wrong", keys.wrong))
        )  # fmt: skip
        return StepBinding(signal, keys.message, when, wrong, from_s, keys.for_s)

    def _value(
        self, path: KeyPath, signal: type[Signal], keys: _StepKeys, name: str, text: str
    ) -> tuple[str, object]:
        try:
            if keys.message is None:
                return alteration.signal_value(signal, name, text)
            return alteration.message_value(name, text)
        except ValueError as error:
            self._binder.fail(path, str(error))

    def _hazard(self, path: KeyPath, hazard: Hazard) -> None:
        self._train((*path, "train"), hazard.train)
        if {hazard.from_m, hazard.to_m, hazard.above_kmh} == {None}:
            self._binder.fail(path, "a hazard needs from_m, to_m or above_kmh")
        if hazard.to_m is not None and hazard.to_m < (hazard.from_m or 0):
            self._binder.fail((*path, "to_m"), "to_m must not be less than from_m")
