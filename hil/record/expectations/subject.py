"""What an expectation is about."""

from abc import ABC, abstractmethod
from collections import deque

from etcs.entries import Entry
from hil.record.expectations.scene import Scene

MOST_TOLD = 8


class Subject(ABC):
    is_momentary = False  # something that happens, and not a state
    nothing = "nothing"  # told when `news` never had any

    def __init__(self, scene: Scene, wording: str) -> None:
        self.wording = wording
        self._scene = scene
        self._log: deque[str] = deque(maxlen=MOST_TOLD)

    @abstractmethod
    def holds(self, entry: Entry) -> bool | None:
        """None: this entry says nothing on the subject."""

    @abstractmethod
    def actual(self, entry: Entry) -> str:
        """How things stand, at an entry on which `holds` has an answer."""

    def cause(self, entry: Entry) -> str:
        """What to add about an entry at which it holds."""
        return ""

    def is_news(self, entry: Entry) -> bool:
        return False

    def note(self, entry: Entry, *, is_in_window: bool) -> None:
        """Keeps what `instead` tells."""
        if self.is_news(entry):
            self._log.append(f"{self.actual(entry)} at {self._scene.moment}")

    def instead(self) -> str:
        return "; ".join(self._log) or self.nothing
