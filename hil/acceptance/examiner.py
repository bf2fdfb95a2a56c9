"""Stands where the kernel would: it shows the DMI each step, and judges what comes back."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from etcs.component import CYCLE, Component, Signal, Tick
from etcs.dmi import Button, Display, DriverInput
from etcs.entries import seconds
from etcs.units import MILLISECOND, NEVER, SECOND
from hil.acceptance.tour import Step
from onboard.dmi import Touch

_LEAD = 300 * MILLISECOND  # for a display to reach the screen before it is touched
_LEAD_INTO_SILENCE = 2 * SECOND  # for a DMI to notice that the kernel is lost
_TRIAL = 3 * SECOND
_LATE_UP_TO = 2 * SECOND  # beyond the limit; after that the DMI counts as silent
_MOST_UNANSWERED = 5  # in a row, by hand
_MOST_FAULTS = 10  # of one step


class Cause(StrEnum):
    WRONG_BUTTON = "wrong button"
    WRONG_FIELDS = "wrong fields"
    LATE = "late"
    SILENT = "silent"
    DOUBLE_PRESS = "double press"
    UNASKED = "unasked for"
    WHILE_DISABLED = "while disabled"
    LINK_LOST = "link lost"
    BAD_FRAMES = "bad frames"
    OPERATOR = "operator"


class Fault(Signal, frozen=True):
    """The examiner finds most itself, and is told of those of the link."""

    cause: Cause
    detail: str

    def __str__(self) -> str:
        return f"{self.cause}: {self.detail}"


class LinkState(Signal, frozen=True):
    trouble: str  # empty: the link is up


class Remark(Signal, frozen=True):
    """A line from the operator: empty to go on, "skip", or what is wrong."""

    text: str


class Pace(NamedTuple):
    """How long a reply may take, a step without one lasts, and a second reply is looked for."""

    reply: int
    look: int
    settle: int


BY_TOUCH = Pace(500 * MILLISECOND, 700 * MILLISECOND, 500 * MILLISECOND)
BY_HAND = Pace(60 * SECOND, 5 * SECOND, 1 * SECOND)


@dataclass
class Result:
    step: Step
    faults: list[Fault] = field(default_factory=list)
    reply: DriverInput | None = None
    reply_s: float | None = None
    is_done: bool = False
    is_skipped: bool = False

    @property
    def verdict(self) -> str:
        if self.faults:
            return "fail"
        return "skipped" if self.is_skipped else "pass" if self.is_done else "not run"


class Examiner(Component):
    """With `trial`, that step's touch is tried first: a DMI that ignores it is worked by hand.

    Without, it is worked by hand. With `awaits_operator`, a step that has no reply then lasts
    until their remark.
    """

    def __init__(
        self,
        steps: Sequence[Step],
        trial: Step | None,
        *,
        reply_limit: int | None = None,
        awaits_operator: bool = False,
    ) -> None:
        super().__init__()
        self.results = [Result(step) for step in steps]
        self.current: Result | None = None
        self.is_by_hand = trial is None
        self.is_over = False
        self.why_abandoned = ""
        self._reply_limit, self._awaits_operator = reply_limit, awaits_operator
        self._trial, self._ahead = trial, deque(self.results)
        self._shown: Display | None = None
        self._asked_at: int | None = None
        self._unanswered = 0
        self._is_link_up = True
        self._next: Callable[[int], None] = self._begin_trial if trial else self._begin_step
        self._next_at = self.due = 0
        self.handlers = {
            Tick: self._on_tick,
            DriverInput: self._on_input,
            Remark: self._on_remark,
            LinkState: self._on_link_state,
            Fault: lambda now, fault: self._blame(fault.cause, fault.detail),
        }

    @property
    def pace(self) -> Pace:
        pace = BY_HAND if self.is_by_hand else BY_TOUCH
        if self.is_by_hand and self._awaits_operator:
            pace = pace._replace(look=NEVER)
        return pace._replace(reply=self._reply_limit or pace.reply)

    def _then(self, at: int, action: Callable[[int], None]) -> None:
        self._next_at, self._next = at, action

    def _on_tick(self, now: int, _: Tick) -> None:
        if now >= self._next_at:
            self._next(now)
        if self._shown:
            self.emit(self._shown)
        self.due = NEVER if self.is_over else min(now + CYCLE, self._next_at)

    def _begin_trial(self, now: int) -> None:
        assert self._trial
        self._shown = self._trial.display
        self._then(now + 1 * SECOND, self._touch_on_trial)

    def _touch_on_trial(self, now: int) -> None:
        assert self._trial and self._trial.press
        self.is_by_hand, self._asked_at = True, now
        self.emit(Touch(self._trial.press))
        self._then(now + _TRIAL, self._begin_step)

    def _begin_step(self, now: int) -> None:
        if not self._is_link_up and self._ahead:
            self._then(now + CYCLE, self._begin_step)
            return
        if self.current:
            self.current.is_done = True
        if self.is_by_hand and self._unanswered >= _MOST_UNANSWERED and self._ahead:
            self.why_abandoned = f"{_MOST_UNANSWERED} steps in a row had no reply"
        if self.why_abandoned or not self._ahead:
            self.current, self.is_over = None, True
            return
        self.current, self._asked_at = self._ahead.popleft(), None
        self._shown = self.current.step.display
        if self.is_by_hand:
            self._ask(now)
        else:
            self._then(now + (_LEAD if self._shown else _LEAD_INTO_SILENCE), self._ask)

    def _ask(self, now: int) -> None:
        assert self.current
        step, self._asked_at = self.current.step, now
        if step.press and not self.is_by_hand:
            self.emit(Touch(step.press))
        if step.reply:
            self._then(now + self.pace.reply + _LATE_UP_TO, self._give_up)
        else:
            wait = max(self.pace.look, self.pace.reply if step.press and not self.is_by_hand else 0)
            self._then(now + wait, self._begin_step)

    def _give_up(self, now: int) -> None:
        assert self.current and self.current.step.reply and self._asked_at is not None
        wanted, waited = self.current.step.reply.button, seconds(now - self._asked_at)
        self._blame(Cause.SILENT, f"no {wanted} came in {waited:.1f} s")
        self._unanswered += 1
        self._settle(now)

    def _settle(self, now: int) -> None:
        assert self.current
        self._shown, self._asked_at, self.due = self.current.step.answer or self._shown, None, now
        self._then(now + self.pace.settle, self._begin_step)

    def _on_input(self, now: int, given: DriverInput) -> None:
        result, button = self.current, given.button
        if result is None:
            if self._asked_at is not None and not self.is_over:  # the trial's reply
                self.is_by_hand = False
                self._then(min(self._next_at, now + BY_TOUCH.settle), self._begin_step)
            return
        step, self._unanswered = result.step, 0
        if step.reply and self._asked_at is not None:
            self._judge(result, given, now - self._asked_at)
            self._settle(now)
        elif result.reply and button is result.reply.button:
            self._blame(Cause.DOUBLE_PRESS, f"{button} came again")
        elif not _is_offered(self._shown, button):
            self._blame(Cause.WHILE_DISABLED, f"{button} came, which was not offered")
        else:
            self._blame(Cause.UNASKED, f"{button} came")

    def _judge(self, result: Result, given: DriverInput, took: int) -> None:
        wanted, display = result.step.reply, result.step.display
        assert wanted and display
        result.reply, result.reply_s = given, seconds(took)
        if given.button is not wanted.button:
            self._blame(Cause.WRONG_BUTTON, f"{given.button} came instead of {wanted.button}")
        elif wanted.button is Button.ENTER and (
            wrong := _differences(display.window.fields, wanted.fields, given.fields)
        ):
            self._blame(Cause.WRONG_FIELDS, wrong)
        if took > (limit := self.pace.reply):
            self._blame(Cause.LATE, f"{seconds(took):.2f} s, where {seconds(limit):g} s is allowed")

    def _on_remark(self, now: int, remark: Remark) -> None:
        result, text = self.current, remark.text.strip()
        if result is None or self._asked_at is None or (result.step.reply and not text):
            return
        if text.casefold() == "skip":
            result.is_skipped = True
        elif text:
            self._blame(Cause.OPERATOR, text)
        self._asked_at, self._unanswered, self.due = None, 0, now
        self._then(now, self._begin_step)

    def _on_link_state(self, now: int, state: LinkState) -> None:
        self._is_link_up = not state.trouble
        if state.trouble:
            self._blame(Cause.LINK_LOST, state.trouble)

    def _blame(self, cause: Cause, detail: str) -> None:
        """What goes wrong before the first step counts against that."""
        if not self.is_over:
            faults = (self.current or self.results[0]).faults
            if (fault := Fault(cause, detail)) not in faults and len(faults) < _MOST_FAULTS:
                faults.append(fault)


def _is_offered(display: Display | None, button: Button) -> bool:
    if display is None:
        return False
    if button is Button.ACKNOWLEDGE:
        return bool(display.acknowledgement)
    return button in display.window.buttons


def _differences(shown: dict[str, str], wanted: dict[str, str], given: dict[str, str]) -> str:
    """As for the kernel, a field that is left out keeps the value that was shown."""
    expected, got = shown | wanted, shown | given
    return "; ".join(
        f"{name} is {value[:40]!r}, not {expected[name]!r}"
        if name in expected
        else f"the window has no field {name[:40]!r}"
        for name, value in got.items()
        if name not in expected or value.casefold() != expected[name].casefold()
    )
