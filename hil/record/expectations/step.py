"""One subject in its window: an expectation by itself, or a step of a sequence."""

from collections.abc import Iterator

from msgspec import structs

from etcs.entries import Entry
from etcs.terms import Mode
from hil.record.expectations import happenings, readings, states
from hil.record.expectations.scene import Scene
from hil.record.expectations.subject import MOST_TOLD, Subject
from hil.record.history import Moment
from hil.scenario.model import LAYOUT_SUBJECTS, Expectation, named
from trackside.interlocking.entries import InterlockingEntry

_INHERITED = ("after_s", "by_s", "from_m", "to_m")  # by the steps of a sequence
_REACTIONS_TO_A_LOSS = ("condition 41", "system failure", "kernel silent", "radio contact lost")


def _subjects(expected: Expectation, scene: Scene) -> Iterator[Subject]:
    if expected.mode:
        yield states.InMode(scene, expected.mode, expected.condition)
    if expected.level:
        yield states.InLevel(scene, expected.level)
    if expected.brake:
        yield states.Braking(scene, expected.brake, expected.reason)
    for key, subject in named(expected, LAYOUT_SUBJECTS).items():
        yield states.OnLayout(scene, key, subject)
    if expected.standstill:
        yield readings.Standstill(scene)
    if expected.speed_kmh is not None:
        yield readings.TrueSpeed(scene, expected.speed_kmh)
    if expected.position_error_m:
        yield readings.PositionError(scene, expected.position_error_m)
    if expected.text:
        yield readings.Readings(scene, [readings.on_dmi(scene, "text", expected.text)])
    if expected.dmi:
        shown = named(expected.dmi, expected.dmi.__struct_fields__).items()
        yield readings.Readings(scene, [readings.on_dmi(scene, *each) for each in shown], "DMI ")
    if expected.message is not None:
        yield happenings.Message(scene, expected.message, expected.direction, expected.fields)
    if expected.balise:
        yield happenings.Balise(scene, expected.balise, expected.fields)
    if expected.virtual_balise:
        yield happenings.VirtualBalise(scene, expected.virtual_balise)
    if expected.event:
        yield happenings.Action(scene, expected.event)


class Step:
    """It is `found` at the first moment that meets it or, with never and always, that breaks it."""

    def __init__(self, given: Expectation, whole: Expectation, scene: Scene) -> None:
        expected = structs.replace(given, **named(whole, _INHERITED) | named(given, _INHERITED))
        self.expected, self.scene, self.place = expected, scene, given.place
        (self.subject,) = _subjects(expected, scene)
        self.is_guard = expected.never or expected.always
        self.has_own_end = bool(named(given, ("by_s", "to_m", "within_s", "within_m")))
        self.found: Moment | None = None
        self.was_tried = False  # in its window
        self._during = list(_subjects(expected.during, scene)) if expected.during else []
        self._start_s = self._start_m = 0.0
        self._cause = ""
        self._held = self._was_in_window = False
        self._outside: list[str] = []  # when it began to hold, but not in the window

    def begin(self, t: float) -> None:
        self._start_s, self._start_m = t, self.scene.travelled_m

    def add(self, entry: Entry) -> None:
        scene, subject = self.scene, self.subject
        if isinstance(entry, InterlockingEntry):
            if not (isinstance(subject, states.OnLayout) and subject.is_news(entry)):
                return
        elif entry.train != scene.train:
            return
        is_in_window = self._is_in_window(entry)
        self._was_in_window |= is_in_window
        if not self.is_guard:
            subject.note(entry, is_in_window=is_in_window)
        if (holds := subject.holds(entry)) is None:
            return
        self.was_tried |= is_in_window
        if is_in_window and holds != self.expected.always:
            self.found = scene.moment
            self._cause = subject.cause(entry) if holds else subject.actual(entry)
        elif holds and not (self._held or self.is_guard) and len(self._outside) < MOST_TOLD:
            self._outside.append(f"{scene.moment}{self._lateness()}")
        self._held = holds and not subject.is_momentary

    @property
    def is_over(self) -> bool:
        """Its window cannot come again."""
        expected, scene = self.expected, self.scene
        return (
            (expected.by_s is not None and scene.t > expected.by_s)
            or (expected.within_s is not None and self._elapsed_s > expected.within_s)
            or (expected.within_m is not None and self._travelled_m > expected.within_m)
        )

    @property
    def _elapsed_s(self) -> float:
        return round(self.scene.t - self._start_s, 6)

    @property
    def _travelled_m(self) -> float:
        return self.scene.travelled_m - self._start_m

    def _is_in_window(self, entry: Entry) -> bool:
        expected, scene = self.expected, self.scene
        return (
            (expected.after_s is None or scene.t >= expected.after_s)
            and (expected.from_m is None or scene.place_m >= expected.from_m)
            and (expected.to_m is None or scene.place_m <= expected.to_m)
            and not self.is_over
            and (not self._during or all(e.holds(scene.state or entry) for e in self._during))
        )

    def _lateness(self) -> str:
        parts = [f"{self._elapsed_s:.1f} s"] if self.expected.within_s is not None else []
        parts += [f"{self._travelled_m:.0f} m"] if self.expected.within_m is not None else []
        return f" (after {' and '.join(parts)})" if parts else ""

    def was_met_by_a_loss(self, from_s: float) -> bool:
        """By the on-board's reaction to losing some equipment, from that time on."""
        if self.is_guard or self.found is None or self.found.t < from_s:
            return False
        if self.expected.mode is Mode.SF or self.expected.condition == 41:
            return True
        return any(reaction in self._cause for reaction in _REACTIONS_TO_A_LOSS)

    @property
    def wording(self) -> str:
        expected = self.expected
        parts = (
            ("never" if expected.never else "always" if expected.always else None, "{}"),
            (self.subject.wording, "{}"),
            (" and ".join(each.wording for each in self._during) or None, "during {}"),
            (expected.after_s, "after {:.10g} s"),
            (expected.by_s, "by {:.10g} s"),
            (expected.from_m, "from {:.10g} m"),
            (expected.to_m, "up to {:.10g} m"),
            (expected.within_s, "within {:.10g} s"),
            (expected.within_m, "within {:.10g} m"),
        )
        return " ".join(form.format(value) for value, form in parts if value is not None)

    def told(self, ending: str) -> str:
        """What became of it. `ending` opens the sentence on how things stand."""
        if self.found and self.expected.always:
            return f"instead: {self._cause} at {self.found}"
        if self.found:
            return f"it happened at {self.found}" + (f" ({self._cause})" if self._cause else "")
        if self.expected.never:
            return "it did not happen"
        if self.expected.always and self.was_tried:
            return "it held throughout"
        if self._outside:
            return "it happened only outside the window, at " + "; ".join(self._outside)
        if not self._was_in_window:
            what = "the window was never reached"
        elif self.expected.always:
            what = "there was nothing to judge in the window"
        else:
            what = f"instead: {self.subject.instead()}"
        return f"{what}. {ending} in {self.scene.mode} at {self.scene.moment}"
