"""A test's place in its run.

A test reads the entries one by one, and each call goes on where the last one stopped. So it misses
nothing while a live run goes ahead of it, and sees the same in every runtime.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError

from etcs.component import CYCLE
from etcs.entries import Entry, seconds
from etcs.units import NEVER, SECOND, microseconds
from hil.record.entries import StateEntry
from hil.record.expectations.judge import Judge
from hil.testing.session import Session
from hil.testing.state import State, state_of

_LONGEST_STRIDE = 5 * SECOND


class Cursor:
    def __init__(self, session: Session) -> None:
        self.t = 0.0
        self.is_cancelled = False  # another thread may set it
        self.judge = Judge(session.scenario)
        self._session = session
        self._backlog = deque[Entry]()
        self._samples: dict[str, StateEntry] = {}
        for train in session.scenario.trains:
            self.judge.scene_of(train.id)

    def state_of(self, train: str) -> State:
        return state_of(self.t, self.judge.scene_of(train), self._samples[train])

    def advance(self, stops_at: Callable[[Entry], bool], goal: int = NEVER) -> bool:
        """To that entry, or to the goal. False: the run has ended before."""
        session = self._session
        while self._backlog or session.reached < goal:
            if not self._backlog:
                if not self._read(None if goal == NEVER else goal):
                    self.t = max(self.t, seconds(session.reached))
                    return False
                continue
            if microseconds(self._backlog[0].t) > goal:
                break
            entry = self._backlog.popleft()
            self.t = max(self.t, entry.t)
            self.judge.add(entry)
            if isinstance(entry, StateEntry):
                self._samples[entry.train] = entry
            if stops_at(entry):
                if not isinstance(entry, StateEntry) and entry.train in self._samples:
                    self.look_ahead(entry.train)
                return True
        self.t = seconds(goal)
        return True

    def look_ahead(self, train: str) -> bool:
        """A change is recorded before the `state` line of its cycle, which shows its effects."""
        while True:
            for entry in self._backlog:
                if isinstance(entry, StateEntry) and entry.train == train:
                    self._samples[train] = entry
                    return True
            if not self._read(None):
                return False

    def _read(self, goal: int | None) -> bool:
        """Without a goal, one cycle."""
        session = self._session
        if self.is_cancelled:
            raise CancelledError
        if session.has_ended:
            return False
        if goal is None:
            goal = (session.reached // CYCLE + 1) * CYCLE
        self._backlog += session.read(min(goal, session.reached + _LONGEST_STRIDE))
        return True
