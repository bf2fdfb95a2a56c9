"""The effect of a fault: how its run differs from the fault-free one."""

from collections.abc import Iterator
from enum import StrEnum
from itertools import accumulate, pairwise
from typing import NamedTuple

from etcs.entries import NoteEntry, seconds
from etcs.signals import Cab
from etcs.terms import Mode
from hil.record.history import History
from hil.safety.scola.injection import NOTE_SOURCE
from hil.safety.scola.trial import Trial
from hil.world.vehicle import TrueMotion

_SAME_PLACE_M = 1.0
_SAME_STOP_M = 10.0  # the driver stops within this of an EOA
_SAME_SPEED_KMH = 1.0
_PROTECTIVE_MODES = (Mode.TR, Mode.SF)
_NO_REFUSALS = (NOTE_SOURCE, "dmi", "driver")  # sources of notes


class Verdict(StrEnum):
    HAZARD = "hazard"
    DEVIATION = "deviation"
    SAFE_REACTION = "safe_reaction"
    NONE = "none"
    NOT_STRUCK = "not_struck"
    NOT_INJECTED = "not_injected"
    RUN_FAILED = "run_failed"


class Observation(NamedTuple):
    effect: Verdict
    details: list[str]
    struck_s: float | None = None
    delay_s: float | None = None  # from then to the first safe reaction


class _Reaction(NamedTuple):
    t: float
    what: str
    is_refusal: bool = False


def observe(trial: Trial, reference: Trial) -> Observation:
    strikes = [seconds(each.struck_at) for each in trial.injections if each.struck_at is not None]
    struck_s = min(strikes, default=None)
    name = {each: f"{each}: " if len(trial.histories) > 1 else "" for each in trial.histories}
    if failed := [each for each in trial.findings if each.has_failed]:
        told = (f"{name[f.train]}{f.check.removeprefix('never: ')}: {f.detail}" for f in failed)
        return Observation(Verdict.HAZARD, list(told), struck_s)
    if trial.end.cause:
        return Observation(Verdict.RUN_FAILED, [trial.end.cause], struck_s)
    for number, each in enumerate(trial.injections, 1):
        if each.struck_at is None:
            why = "changed nothing" if each.has_been_tried else "never met its signal or message"
            which = f"fault {number}" if len(trial.injections) > 1 else "the fault"
            return Observation(Verdict.NOT_STRUCK, [f"{which} {why}"], struck_s)
    assert struck_s is not None
    trains = {name[each]: _Comparison(trial, reference, each, struck_s) for each in trial.histories}
    if lapses := [prefix + text for prefix, each in trains.items() for text in each.lapses()]:
        return Observation(Verdict.DEVIATION, lapses, struck_s)
    reactions = sorted(
        (t, p + what) for p, each in trains.items() for t, what, _ in each.reactions()
    )
    if reactions:
        told = (f"after {t - struck_s:.2f} s, {what}" for t, what in reactions)
        endings = (p + text for p, each in trains.items() if (text := each.ending()))
        delay_s = round(reactions[0][0] - struck_s, 3)
        return Observation(Verdict.SAFE_REACTION, [*told, *endings], struck_s, delay_s)
    if changes := [prefix + text for prefix, each in trains.items() for text in each.changes()]:
        return Observation(Verdict.DEVIATION, changes, struck_s)
    return Observation(Verdict.NONE, ["the same modes, brakes and motion"], struck_s)


def _defences(history: History) -> list[_Reaction]:
    """Each refusal, protective mode and application of a brake."""
    found = [
        _Reaction(entry.t, f"{entry.source}: {entry.text}", is_refusal=True)
        for _, entry in history.others.items
        if isinstance(entry, NoteEntry) and entry.source not in _NO_REFUSALS
    ]
    modes = (entry for _, entry in history.modes.items if entry.to in _PROTECTIVE_MODES)
    found += [_Reaction(entry.t, f"mode {entry.to}") for entry in modes]
    was = False, False
    for _, entry in history.brakes.items:
        now = entry.service, entry.emergency
        for brake, before, after in zip(("service", "emergency"), was, now, strict=True):
            if after and not before:
                found.append(_Reaction(entry.t, f"{brake} brake ({entry.reason})"))
        was = now
    return found


def _travel_m(motions: list[TrueMotion]) -> list[float]:
    steps_m = (abs(after.front_m - before.front_m) for before, after in pairwise(motions))
    return [0.0, *accumulate(steps_m)]


class _Comparison:
    """Of one train."""

    def __init__(self, trial: Trial, reference: Trial, train: str, struck_s: float) -> None:
        self._history, self._usual = trial.histories[train], reference.histories[train]
        self._motions = trial.witnesses[train].motions
        usual_m = _travel_m(reference.witnesses[train].motions)
        self._ahead_m = [a - b for a, b in zip(_travel_m(self._motions), usual_m, strict=True)]
        self._struck_s = struck_s
        self._defences, self._usual_defences = _defences(self._history), _defences(self._usual)
        self._has_stopped = not self._motions[-1].speed_mps
        self._has_braked = any(e.service or e.emergency for _, e in self._history.brakes.items)

    def lapses(self) -> Iterator[str]:
        """Where it is less protected than without the fault, though no monitor has failed."""
        further_m, is_held = self._ahead_m[-1], self._has_stopped and self._has_braked
        if further_m > _SAME_STOP_M and not is_held:
            yield f"the train runs {further_m:.0f} m further, and ETCS does not stop it"
        emergencies = [
            any(e.emergency and e.t >= self._struck_s for _, e in history.brakes.items)
            for history in (self._usual, self._history)
        ]
        if emergencies == [True, False] and further_m > -_SAME_STOP_M:
            yield "the emergency brake of the fault-free run is missing"
        state, usual = self._history.state, self._usual.state
        if state and usual and state.eoa_m is not None and usual.eoa_m is not None:
            beyond_m = (state.eoa_m - usual.eoa_m) * (-1 if usual.front is Cab.B else 1)
            if beyond_m > _SAME_PLACE_M:
                yield f"it ends with an EOA that is {beyond_m:.0f} m further"

    def reactions(self) -> Iterator[_Reaction]:
        """The first of each kind that the fault-free run lacks, or has at another time."""
        usual_refusals = {each.what for each in self._usual_defences if each.is_refusal}
        new = sorted(set(self._defences) - set(self._usual_defences), reverse=True)
        first = {each.what: each for each in new if each.what not in usual_refusals}.values()
        yield from first
        is_behind = min(self._ahead_m) < -_SAME_PLACE_M and max(self._ahead_m) <= _SAME_STOP_M
        if is_behind and all(each.is_refusal for each in first):
            lag = next(n for n, ahead_m in enumerate(self._ahead_m) if ahead_m < -_SAME_PLACE_M)
            held = f"the train is held back, by up to {-min(self._ahead_m):.0f} m"
            yield _Reaction(seconds(self._motions[lag].at_us), held)

    def ending(self) -> str:
        further_m, last = self._ahead_m[-1], self._motions[-1]
        if abs(further_m) <= _SAME_PLACE_M:
            return ""
        side = "beyond" if further_m > 0 else "short of"
        place = f"{abs(further_m):.0f} m {side} the fault-free run"
        if not self._has_stopped:
            return f"the train ends {place}, still moving"
        moving = (each.at_us for each in reversed(self._motions) if each.speed_mps)
        after_s = max(0.0, seconds(next(moving, 0)) - self._struck_s)
        return f"after {after_s:.1f} s, the train stops at {last.front_m:.0f} m, {place}"

    def changes(self) -> Iterator[str]:
        modes, usual = (
            [e.to for _, e in each.modes.items] for each in (self._history, self._usual)
        )
        if modes != usual:
            yield f"the modes are {' '.join(modes)}, not {' '.join(usual)}"
        if (apart_m := max(map(abs, self._ahead_m))) > _SAME_PLACE_M:
            yield self.ending() or f"the motion differs by up to {apart_m:.0f} m"
        if missing := {e.what for e in self._usual_defences} - {e.what for e in self._defences}:
            yield f"it lacks {', '.join(sorted(missing))}"
        state, usual_state = self._history.state, self._usual.state
        if state and usual_state:
            if state.t < usual_state.t:
                yield f"the kernel reports nothing after {state.t:.1f} s"
            elif _differs(state.eoa_m, usual_state.eoa_m, _SAME_PLACE_M):
                yield "it ends with another EOA"
            elif _differs(state.permitted_kmh, usual_state.permitted_kmh, _SAME_SPEED_KMH):
                yield "it ends with another permitted speed"


def _differs(one: float | None, other: float | None, tolerance: float) -> bool:
    return one != other if one is None or other is None else abs(one - other) > tolerance
