"""Expectations, each a sequence of one step or more. What is kept does not grow with the run."""

from collections import deque
from collections.abc import Iterable

from etcs.entries import Entry
from hil.record.expectations import Finding
from hil.record.expectations.scene import Layout, Scene
from hil.record.expectations.step import Step
from hil.scenario.model import Expectation, Scenario
from trackside.interlocking.entries import InterlockingEntry


class Check:
    """A step is met at its first chance. One with never or always guards the way to the next."""

    def __init__(self, steps: list[Step], place: str, t: float) -> None:
        self.steps, self._place = steps, place
        self._ahead = deque(steps)
        self._guards: list[Step] = []
        self._awaited: Step | None = None
        self._broken: Step | None = None
        self._move_on(t)

    def _move_on(self, t: float) -> None:
        self._guards = [guard for guard in self._guards if guard.has_own_end]
        self._awaited = None
        while self._ahead and not self._awaited:
            (step := self._ahead.popleft()).begin(t)
            if step.is_guard:
                self._guards.append(step)
            else:
                self._awaited = step

    def add(self, entry: Entry) -> None:
        if self._broken:
            return
        used: Step | None = None  # one message cannot meet two steps
        while (step := self._awaited) and not (used and step.subject.is_momentary):
            step.add(entry)
            if not step.found:
                break
            used = step if step.subject.is_momentary else used
            self._move_on(entry.t)
        for guard in self._guards:
            if not (used and guard.subject.is_momentary and self._follows(guard, used)):
                guard.add(entry)
            if guard.found:
                self._broken = guard
                return

    def _follows(self, step: Step, other: Step) -> bool:
        return self.steps.index(step) > self.steps.index(other)

    def failed_step(self, *, is_complete: bool) -> Step | None:
        """An `always` whose window never came has shown nothing, so it fails."""
        if self._broken:
            return self._broken
        if self._awaited and (is_complete or self._awaited.is_over):
            return self._awaited
        untried = (each for each in self._guards if each.expected.always and not each.was_tried)
        return next((guard for guard in untried if is_complete or guard.is_over), None)

    @property
    def is_decided(self) -> bool:
        if self.failed_step(is_complete=False):
            return True
        return not self._awaited and all(guard.is_over for guard in self._guards)

    def finding(self, *, is_complete: bool, ending: str = "The run ended") -> Finding:
        steps = self.steps
        wording = ", then ".join(step.wording for step in steps)
        if failed := self.failed_step(is_complete=is_complete):
            if len(steps) > 1:
                number = steps.index(failed)
                wording = f"{failed.wording} (step {number + 1} of {len(steps)})"
                for before in [each for each in steps[:number] if not each.is_guard][-1:]:
                    wording += f", following {before.subject.wording} at {before.found}"
            return Finding(failed.scene.train, wording, False, failed.told(ending), failed.place)
        passed: bool | None = True
        if not (is_complete or self.is_decided):
            state = "had held" if steps[-1].expected.always else "had not happened"
            passed, detail = None, f"it {state} when the run was cut short"
        elif len(steps) > 1 and (met := [str(step.found) for step in steps if step.found]):
            detail = "it happened at " + "; ".join(met)
        else:
            detail = steps[0].told(ending)
        return Finding(steps[0].scene.train, wording, passed, detail, self._place)


class Judge:
    def __init__(self, scenario: Scenario, expectations: Iterable[Expectation] = ()) -> None:
        self._scenario = scenario
        self._layout = Layout()
        self._scenes: dict[str, Scene] = {}
        self.checks = [self.check_for(expected, 0) for expected in expectations]

    def scene_of(self, train: str) -> Scene:
        """It follows that train from the first time that it is asked for."""
        if train not in self._scenes:
            start_m = next((each.start_m for each in self._scenario.trains if each.id == train), 0)
            self._scenes[train] = Scene(train, start_m, self._layout)
        return self._scenes[train]

    def check_for(self, expected: Expectation, t: float) -> Check:
        """From that time on, once it is among the `checks`."""
        given = zip(
            expected.sequence or [expected], self._scenario.trains_of(expected), strict=True
        )
        steps = [Step(step, expected, self.scene_of(train)) for step, train in given]
        return Check(steps, expected.place, t)

    def add(self, entry: Entry) -> None:
        if isinstance(entry, InterlockingEntry):
            self._layout.add(entry)
            for each in self._scenes.values():
                each.t = entry.t
        elif scene := self._scenes.get(entry.train):
            scene.add(entry)
        else:
            return
        for check in self.checks:
            check.add(entry)

    def expects_reaction(self, train: str, from_s: float) -> bool:
        steps = (step for check in self.checks for step in check.steps)
        return any(step.scene.train == train and step.was_met_by_a_loss(from_s) for step in steps)
