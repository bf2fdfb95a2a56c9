"""From the cause of a failure in the model to the faults that stand for it in the emulator."""

from dataclasses import dataclass, replace
from typing import Literal

from etcs.signals import RadioIndication
from hil.safety.scola.bindings import Bindings, StepBinding
from hil.safety.scola.equipment import Unit, named_parts
from hil.safety.scola.model import Kind, Step
from hil.safety.scola.propagation import Cause

_BEHIND_THE_MAC = {"kernel", "rtm"}
_AUTHORS = {"kernel", "rbc"}  # of radio messages


class NotInjectable(Exception):
    """The text says what the binding file lacks."""


@dataclass(frozen=True)
class Site:
    """Where a step shows in the emulator."""

    side: Literal["in", "out", "air"]
    units: tuple[Unit, ...]
    train: str
    binding: StepBinding


@dataclass(frozen=True)
class Fault:
    """It begins when its site is first used, or with no site, at `from_s`."""

    site: Site | None
    from_s: float
    is_silent: bool
    is_lasting: bool
    cuts_the_site: bool = False  # all that passes there is hit, whatever its number or its values
    failed: tuple[Unit, ...] = ()  # silent from then on; or, with no site, wrong in all
    later: tuple[Site, ...] = ()  # hit as well, from then on


class Planner:
    def __init__(self, bindings: Bindings) -> None:
        self._bindings = bindings
        self._parts = named_parts(bindings.scenario)

    def fault(self, cause: Cause, later: list[Step]) -> Fault:
        """`later` has the other steps that fail with it. Raises NotInjectable."""
        bindings, step = self._bindings, cause.step
        units = tuple(bindings.units(cause.component)) if cause.component else ()
        if cause.component and cause.is_lasting and not units:
            raise NotInjectable(f"{cause.component.name} is not bound to any equipment")
        if step not in bindings.steps:
            if not (units and cause.is_lasting):
                raise NotInjectable(f"{step.name} is not bound to a message or a signal")
            return Fault(None, bindings.from_s, cause.mode.is_silent, True, failed=units)
        site = self._site(step, cause)
        is_silent = cause.mode.is_silent or (step.kind is Kind.TEST and not site.binding.wrong)
        fault = Fault(site, site.binding.from_s, is_silent, cause.is_lasting)
        if not cause.is_lasting:
            return fault
        if cause.component and cause.mode.is_silent:
            return replace(fault, failed=units)
        bound = (each for each in later if each in bindings.steps and cause.mode_of(each))
        sites = tuple(self._site(each, cause) for each in bound)
        is_whole = cause.is_of_interface and (is_silent or site.side == "air")
        return replace(fault, cuts_the_site=is_whole, later=sites)

    def _site(self, step: Step, cause: Cause) -> Site:
        bindings, binding = self._bindings, self._bindings.steps[step]
        doers, receivers = bindings.units(*step.actors), bindings.units(*step.receivers)
        trains = (unit.train for unit in receivers + doers if unit.train)
        train = next(trains, bindings.scenario.trains[0].id)
        if binding.message is not None:
            names = {unit.name for unit in doers + receivers}
            is_authored = cause.component is not None and any(u.name in _AUTHORS for u in doers)
            is_wrong_at_source = is_authored and not cause.mode.is_silent
            is_on_board = all(map(bindings.units, step.everyone)) and names <= _BEHIND_THE_MAC
            if not (is_wrong_at_source or (names and is_on_board)):
                return Site("air", (Unit("channel", train),), train, binding)
            receiver = "kernel" if binding.signal is RadioIndication else "rtm"
            return Site("in", (Unit(receiver, train),), train, binding)
        if listening := self._listening(receivers or doers, binding):
            return Site("in", listening, train, binding)
        if not doers:
            raise NotInjectable(f"no equipment that is bound to {step.name} has its signal")
        return Site("out", tuple(doers), train, binding)

    def _listening(self, units: list[Unit], binding: StepBinding) -> tuple[Unit, ...]:
        return tuple(u for u in units if binding.signal in self._parts[u].component.handlers)
