"""The subjects whose every change is a line of the record: modes, levels, brakes, the layout."""

from etcs.entries import BrakeEntry, Entry, ModeEntry
from etcs.terms import Level, Mode
from hil.record.entries import RECORDED_LEVELS, LevelEntry
from hil.record.expectations.scene import Scene
from hil.record.expectations.subject import Subject
from hil.record.interlocking import KINDS, describe
from hil.scenario.layout_subjects import ExpectedPoints, ExpectedRoute, ExpectedSignal
from trackside.interlocking.entries import InterlockingEntry, RouteState


class InMode(Subject):
    nothing = "no change of mode"

    def __init__(self, scene: Scene, mode: Mode, condition: int | None) -> None:
        self.is_momentary = condition is not None
        super().__init__(scene, f"mode {mode}" + f" by condition {condition}" * self.is_momentary)
        self._mode, self._condition = mode, condition

    def holds(self, entry: Entry) -> bool:
        if self.is_momentary and not isinstance(entry, ModeEntry):
            return False
        return self._scene.mode is self._mode and self._condition in (None, self._scene.condition)

    def actual(self, entry: Entry) -> str:
        scene = self._scene
        return f"{scene.mode} by condition {scene.condition}" if scene.condition else scene.mode

    def cause(self, entry: Entry) -> str:
        number = self._scene.condition
        return f"condition {number}" if number and not self.is_momentary else ""

    def is_news(self, entry: Entry) -> bool:
        return isinstance(entry, ModeEntry)


class InLevel(Subject):
    nothing = "no change of level"

    def __init__(self, scene: Scene, level: Level) -> None:
        super().__init__(scene, f"level {level}")
        self._level = RECORDED_LEVELS[level]

    def holds(self, entry: Entry) -> bool:
        return self._scene.level == self._level

    def actual(self, entry: Entry) -> str:
        return "no level" if self._scene.level is None else f"level {self._scene.level}"

    def is_news(self, entry: Entry) -> bool:
        return isinstance(entry, LevelEntry)


class Braking(Subject):
    def __init__(self, scene: Scene, brake: str, reason: str | None) -> None:
        wording = "no brake" if brake == "none" else f"{brake} brake"
        super().__init__(scene, wording + (f" for {reason!r}" if reason else ""))
        self._brake, self._reason = brake, (reason or "").casefold()
        self.nothing = "no release" if brake == "none" else "no brake command"

    def holds(self, entry: Entry) -> bool:
        now = self._scene.brake
        if self._brake == "none":
            return not (now.service or now.emergency)
        is_service = now.service and self._brake != "emergency"
        is_emergency = now.emergency and self._brake != "service"
        return (is_service or is_emergency) and self._reason in now.reason.casefold()

    def actual(self, entry: Entry) -> str:
        now = self._scene.brake
        if not (now.service or now.emergency):
            return "brakes released"
        return f"{'emergency' if now.emergency else 'service'} brake for {now.reason}"

    def cause(self, entry: Entry) -> str:
        return "" if self._brake == "none" else self._scene.brake.reason

    def is_news(self, entry: Entry) -> bool:
        return isinstance(entry, BrakeEntry)


class OnLayout(Subject):
    """A state holds until its subject's next entry. A refusal holds only at its moment."""

    nothing = "it was never commanded"

    def __init__(
        self, scene: Scene, key: str, subject: ExpectedRoute | ExpectedPoints | ExpectedSignal
    ) -> None:
        self._kind, self._id = KINDS[key], subject.id
        self._attribute = "aspect" if key == "signal" else "state"
        self._wanted = getattr(subject, self._attribute)
        self._reason = getattr(subject, "reason", "")
        self.is_momentary = self._wanted is RouteState.REFUSED
        reason = f" ({self._reason})" if self._reason else ""
        super().__init__(scene, f"{key} {self._id} {self._wanted.replace('_', ' ')}{reason}")

    def holds(self, entry: Entry) -> bool | None:
        is_refusal = self.is_news(entry) and getattr(entry, "state", None) is RouteState.REFUSED
        if is_refusal and not self.is_momentary:
            return None
        if (latest := self._latest(entry)) is None:
            return self._wanted is RouteState.RELEASED and not self._reason
        has_reason = self._reason.casefold() in getattr(latest, "reason", "").casefold()
        return bool(getattr(latest, self._attribute) == self._wanted and has_reason)

    def actual(self, entry: Entry) -> str:
        return describe(latest) if (latest := self._latest(entry)) else "released"

    def is_news(self, entry: Entry) -> bool:
        return isinstance(entry, self._kind) and entry.id == self._id

    def _latest(self, entry: Entry) -> InterlockingEntry | None:
        if isinstance(entry, InterlockingEntry) and self.is_news(entry):
            return entry
        return self._scene.layout.get(self._kind, self._id)
