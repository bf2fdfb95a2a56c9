"""Judging a scenario's expectations as the entries come."""

from typing import NamedTuple

from etcs.entries import Entry, ModeEntry, RadioEntry
from etcs.terms import Mode
from hil.record.entries import RECORDED_LEVELS, StateEntry
from hil.record.history import History, Moment
from hil.record.virtual_balises import VirtualBaliseEntry
from hil.scenario.model import Expectation

INCONCLUSIVE = "inconclusive"  # it opens the detail of a check that the host has spoilt
VERDICTS = ("fail", INCONCLUSIVE, "warning", "excused", "pass")  # the gravest first
_MOST_TOLD = 8
_REACTIONS_TO_A_LOSS = ("condition 41", "system failure", "kernel silent", "radio contact lost")


class Finding(NamedTuple):
    """`passed` is None where the check does not count towards the verdict."""

    train: str
    check: str
    passed: bool | None
    detail: str

    @property
    def has_failed(self) -> bool:
        return self.passed is False

    @property
    def is_inconclusive(self) -> bool:
        return self.passed is None and self.detail.startswith(INCONCLUSIVE)

    def judged(self, verdict: str, reason: str) -> "Finding":
        """A failure, with its circumstances weighed."""
        detail = f"{self.detail}; {reason}" if reason else self.detail
        if verdict == INCONCLUSIVE:
            detail = f"{INCONCLUSIVE}: {detail}"
        return self._replace(passed=False if verdict == "fail" else None, detail=detail)


class ExpectationCheck:
    def __init__(self, expected: Expectation, train: str, history: History) -> None:
        self._expected = expected
        self._train = train
        self._history = history
        self._met: Moment | None = None
        self._held = False
        self._outside: list[Moment] = []  # when it began to hold, but not in the window
        self._texts: dict[str, None] = {}  # those shown, in order

    def add(self, entry: Entry) -> None:
        if self._met or (holds := self._holds(entry)) is None:
            return
        moment = self._history.moment
        if holds and self._is_in_window(moment):
            self._met = moment
        elif holds and not self._held and len(self._outside) < _MOST_TOLD:
            self._outside.append(moment)
        self._held = holds

    def finding(self, *, is_complete: bool) -> Finding:
        passed: bool | None = (self._met is None) == self._expected.never
        if self._met:
            detail = f"it happened at {self._met}{self._cause()}"
        elif not is_complete:
            passed, detail = None, "it had not happened when the run was cut short"
        else:
            detail = "it did not happen" if passed else self._instead()
        return Finding(self._train, self._wording(), passed, detail)

    def was_met_by_a_loss(self, from_s: float) -> bool:
        """By the on-board's reaction to losing some equipment, from that time on."""
        expected = self._expected
        if expected.never or self._met is None or self._met.t < from_s:
            return False
        if expected.mode is Mode.SF or expected.condition == 41:
            return True
        return any(reaction in self._cause() for reaction in _REACTIONS_TO_A_LOSS)

    def _holds(self, entry: Entry) -> bool | None:
        """None: this entry says nothing on the subject."""
        expected, history = self._expected, self._history
        if expected.message is not None:
            return isinstance(entry, RadioEntry) and entry.message == expected.message
        if expected.virtual_balise:
            return (
                isinstance(entry, VirtualBaliseEntry) and entry.integrity is expected.virtual_balise
            )
        if expected.condition is not None:
            is_change = isinstance(entry, ModeEntry) and entry.condition == expected.condition
            return is_change and history.mode is expected.mode
        if expected.mode:
            return history.mode is expected.mode
        if expected.level:
            return history.level == RECORDED_LEVELS[expected.level]
        if expected.brake:
            service = history.service and expected.brake != "emergency"
            return service or (history.emergency and expected.brake != "service")
        if not isinstance(entry, StateEntry):
            return None
        if expected.text:
            self._texts.update(dict.fromkeys(entry.texts))
            return any(expected.text.casefold() in text.casefold() for text in entry.texts)
        return entry.true_kmh == 0

    def _is_in_window(self, moment: Moment) -> bool:
        expected = self._expected
        return (
            (expected.after_s is None or moment.t >= expected.after_s)
            and (expected.by_s is None or moment.t <= expected.by_s)
            and (expected.from_m is None or moment.place_m >= expected.from_m)
            and (expected.to_m is None or moment.place_m <= expected.to_m)
        )

    def _wording(self) -> str:
        expected = self._expected
        parts = (
            ("never" if expected.never else None, "{}"),
            (expected.mode, "mode {}"),
            (expected.condition, "by condition {}"),
            (expected.level, "level {}"),
            (expected.text, "text {!r}"),
            (expected.brake, "{} brake"),
            (expected.message, "message {}"),
            (expected.standstill or None, "standstill"),
            (expected.virtual_balise, "{} virtual balise"),
            (expected.after_s, "after {:.10g} s"),
            (expected.by_s, "by {:.10g} s"),
            (expected.from_m, "from {:.10g} m"),
            (expected.to_m, "up to {:.10g} m"),
        )
        return " ".join(form.format(value) for value, form in parts if value is not None)

    def _cause(self) -> str:
        assert self._met
        if self._expected.brake:
            reasons = [e.reason for at, e in self._history.brakes.items if at.t <= self._met.t]
            return f" ({reasons[-1]})" if reasons else ""
        if self._expected.mode and self._expected.condition is None:
            numbers = [e.condition for at, e in self._history.modes.items if at.t <= self._met.t]
            return f" (condition {numbers[-1]})" if numbers else ""
        return ""

    def _instead(self) -> str:
        history = self._history
        if self._outside:
            return "it happened only outside the window, at " + "; ".join(map(str, self._outside))
        if self._expected.brake:
            nothing = "no brake command"
            events = [
                f"{'emergency' if e.emergency else 'service'} brake for {e.reason} at {at}"
                for at, e in history.brakes.items
                if e.service or e.emergency
            ]
        elif self._expected.level:
            nothing = "no level"
            events = [f"level {e.to} at {at}" for at, e in history.levels.items if e.to is not None]
        elif self._expected.virtual_balise:
            nothing = "no virtual group was passed"
            events = [f"{count} {kind}" for kind, count in history.detections.counts.items()]
        elif self._expected.text:
            nothing, events = "no text", list(map(repr, self._texts))
        else:
            nothing = "no change of mode"
            events = [f"{e.to} by condition {e.condition} at {at}" for at, e in history.modes.items]
        told = "; ".join(events[-_MOST_TOLD:]) or nothing
        return f"instead: {told}. The run ended in {history.mode} at {history.moment}"
