"""What follows from failures: the later steps that share their cause, or use their data.

One walk serves all paths: where alternatives join, the worse of what they leave counts.
"""

from collections.abc import Collection, Iterable
from enum import StrEnum
from typing import NamedTuple

from hil.safety.scola.model import (
    Actor,
    Choice,
    FailureMode,
    Flow,
    Kind,
    Parallel,
    Refinement,
    Step,
    steps_of,
)


class Cause(NamedTuple):
    """A step's failure and its origin: a component, or else the transfer's interface."""

    step: Step
    mode: FailureMode
    component: Actor | None
    is_lasting: bool

    @property
    def origin(self) -> str:
        if self.component:
            return self.component.name
        return ", ".join(port for port, _ in self.step.values) or self.step.who or self.step.name

    @property
    def is_of_interface(self) -> bool:
        return self.component is None and self.step.kind is Kind.TRANSFER

    def __str__(self) -> str:
        origin = f"interface {self.origin}" if self.is_of_interface else self.origin
        how = "fails" if self.mode.is_silent else "goes wrong"
        return f"{origin} {how} {'for good' if self.is_lasting else 'once'}"

    def mode_of(self, later: Step) -> FailureMode | None:
        """How a later step fails while this cause lasts."""
        if self.component is None:
            is_hit = _share_an_interface(self.step, later)
        else:
            users = later.everyone if self.mode.is_silent else later.actors
            is_hit = any(map(self.component.overlaps, users))
        modes = (mode for mode in later.modes if mode.is_silent == self.mode.is_silent)
        return next(modes, None) if is_hit else None


def _share_an_interface(one: Step, other: Step) -> bool:
    """They join the same components in the same direction, by one port where both name theirs."""
    ports, others = ({port for port, _ in step.values} for step in (one, other))
    return (
        any(a.overlaps(b) for a in one.actors for b in other.actors)
        and any(a.overlaps(b) for a in one.receivers for b in other.receivers)
        and (not ports or not others or bool(ports & others))
    )


class Effect(StrEnum):
    """On a step that has not failed itself. The worst stands last."""

    OUTDATED = "outdated"
    WRONG = "wrong"
    BLOCKED = "blocked"


class Result(StrEnum):
    STOP = "stop"
    WRONG_DECISION = "wrong_decision"
    WRONG_INFORMATION = "wrong_information"
    OMISSION = "omission"


class _Flaw(NamedTuple):
    """In what a component holds."""

    holder: Actor
    datum: str | None
    effect: Effect | None  # None: this datum has arrived sound
    is_missed: bool = False  # it was the latest input, and did not come


class _State(NamedTuple):
    lasting: frozenset[Cause] = frozenset()
    flaws: frozenset[_Flaw] = frozenset()
    has_stopped: bool = False
    has_begun: bool = False  # a failure has happened


def _worst(effects: Iterable[Effect | None]) -> Effect | None:
    return max(filter(None, effects), key=list(Effect).index, default=None)


class Propagation:
    def __init__(self, flow: Flow, causes: Collection[Cause], contents: "Contents") -> None:
        self._causes = {cause.step: cause for cause in causes}
        self._contents = contents
        self._reached: set[Step] = set()
        self.failures: dict[Step, tuple[FailureMode, Cause]] = {}
        self.effects: dict[Step, Effect] = {}
        self._results: set[Result] = set()
        if any(flaw.effect is Effect.BLOCKED for flaw in self._walk(flow, _State()).flaws):
            self._results.add(Result.STOP)

    @property
    def is_possible(self) -> bool:
        """Not if the failures exclude each other, or if one leaves another nothing to do."""
        return self._reached == self._causes.keys()

    @property
    def results(self) -> list[Result]:
        return [each for each in Result if each in self._results] or [Result.OMISSION]

    def _roots_in(self, flow: Flow) -> set[Step]:
        return self._causes.keys() & self._contents[flow]

    def _walk(self, flow: Flow, state: _State) -> _State:
        if not state.has_begun and not self._roots_in(flow):
            return state
        if isinstance(flow, Step):
            return self._do(flow, state)
        if isinstance(flow, Refinement):
            return self._walk(flow.inner, state)
        if isinstance(flow, Choice):
            return self._choose(flow, state)
        if isinstance(flow, Parallel):
            return self._do_together(flow, state)
        for part in flow.parts:
            state = self._walk(part, state)
        return state

    def _choose(self, choice: Choice, state: _State) -> _State:
        if choice.test:
            state = self._do(choice.test, state)
        roots = {root for part in choice.parts for root in self._roots_in(part)} - self._reached
        ends = [self._walk(part, state) for part in choice.parts if self._roots_in(part) >= roots]
        going_on = [end for end in ends if not end.has_stopped] or ends or [state]
        flaws = frozenset().union(*(end.flaws for end in going_on))
        lasting = frozenset().union(*(end.lasting for end in going_on))
        return _State(lasting, flaws, going_on[0].has_stopped, True)

    def _do_together(self, flow: Parallel, state: _State) -> _State:
        """A lasting failure in one part may come before any step of the others."""
        ends = []
        for part in flow.parts:
            beside = (self._causes[root] for root in self._roots_in(flow) - self._roots_in(part))
            lasting = state.lasting.union(cause for cause in beside if cause.is_lasting)
            ends.append(self._walk(part, state._replace(lasting=lasting, has_begun=True)))
        kept = state.flaws.intersection(*(end.flaws for end in ends))
        flaws = kept.union(*(end.flaws - state.flaws for end in ends))
        lasting = frozenset().union(*(end.lasting for end in ends))
        return _State(lasting, flaws, any(end.has_stopped for end in ends), True)

    def _do(self, step: Step, state: _State) -> _State:
        active = [cause for cause in self._causes.values() if cause in state.lasting]
        failure = next(((mode, each) for each in active if (mode := each.mode_of(step))), None)
        if (own := self._causes.get(step)) and not failure and not state.has_stopped:
            self._reached.add(step)
            failure = own.mode, own
            state = state._replace(lasting=state.lasting | ({own} if own.is_lasting else set()))
        if failure:
            self.failures.setdefault(step, failure)
        if state.has_stopped:
            return state
        state = state._replace(has_begun=True)
        if failure:
            return self._fail(step, failure[0], state)
        is_dead = any(
            cause.mode.is_silent and cause.component and cause.component.overlaps(actor)
            for cause in active
            for actor in step.actors
        )
        effect = Effect.BLOCKED if is_dead else self._input_of(step, state)
        if effect:
            self.effects[step] = _worst([effect, self.effects.get(step)]) or effect
            self._results.add(Result.STOP if effect is Effect.BLOCKED else Result.WRONG_INFORMATION)
        if effect is Effect.BLOCKED:
            return state._replace(has_stopped=True)
        return self._leave(step, step.receivers, effect, state)

    def _input_of(self, step: Step, state: _State) -> Effect | None:
        """A step that passes a datum on depends on that. Any other depends on all that is held."""
        held = [flaw for flaw in state.flaws if any(map(flaw.holder.overlaps, step.actors))]
        names = {datum.name for _, datum in step.values}
        is_passed_on = names and names <= {flaw.datum for flaw in held}
        return _worst(flaw.effect for flaw in held if not is_passed_on or flaw.datum in names)

    def _fail(self, step: Step, mode: FailureMode, state: _State) -> _State:
        if mode is FailureMode.WRONG_DECISION:
            self._results.add(Result.WRONG_DECISION)
            return state
        holders = step.receivers or step.actors
        if not mode.is_silent:
            self._results.add(Result.WRONG_INFORMATION)
            return self._leave(step, holders, Effect.WRONG, state)
        has_missed = any(flaw.is_missed and flaw.holder in holders for flaw in state.flaws)
        is_event = any(datum.is_event for _, datum in step.values)
        effect = Effect.BLOCKED if has_missed or is_event else Effect.OUTDATED
        return self._leave(step, holders, effect, state, is_missed=True)

    def _leave(
        self,
        step: Step,
        holders: tuple[Actor, ...],
        effect: Effect | None,
        state: _State,
        *,
        is_missed: bool = False,
    ) -> _State:
        """A datum that arrives replaces the one of its name."""
        names: list[str | None] = [datum.name for _, datum in step.values]
        kept = {
            flaw._replace(is_missed=False) if flaw.holder in holders else flaw
            for flaw in state.flaws
            if flaw.holder not in holders or flaw.datum not in names
        }
        new = {_Flaw(each, name, effect, is_missed) for each in holders for name in names or [None]}
        return state._replace(flaws=frozenset(kept | new))


class Contents(dict[Flow, frozenset[Step]]):
    """The steps in each part of a flow, found once."""

    def __missing__(self, flow: Flow) -> frozenset[Step]:
        self[flow] = frozenset(steps_of(flow))
        return self[flow]
