"""Which of the far end's frames are news, and when it has restarted."""

from collections import deque
from typing import NamedTuple

from etcs.units import MILLISECOND, SECOND
from hil.profiles.native.frames import ALL_FRAMES, Frame, Numbering
from hil.profiles.profile import LONGEST_SILENCE

# Old numbers that keep rising for this long, with no news among them, show a restart.
_PATIENCE = 2 * SECOND
_PATIENCE_WITHOUT_SESSION = 300 * MILLISECOND


class Verdict(NamedTuple):
    is_news: bool
    lost: int = 0
    has_started: bool = False  # the far end is heard for the first time, or has restarted


class _Mark(NamedTuple):
    sequence: int
    at: int


def _ahead(sequence: int, mark: _Mark, numbering: Numbering) -> int:
    half = numbering.modulus // 2
    return (sequence - mark.sequence + half) % numbering.modulus - half


class Order:
    def __init__(self) -> None:
        self._session: int | None = None
        self._past_sessions: deque[int | None] = deque(maxlen=8)
        self._newest: dict[Numbering, _Mark] = {}
        self._rising: dict[Numbering, _Mark] = {}  # the last old number, and when they began

    def judge(self, now: int, frame: Frame, numbering: Numbering) -> Verdict:
        if frame.session not in (None, self._session):
            if frame.session in self._past_sessions:
                return self._judge_old(now, frame, numbering)
            return self._start(now, frame, numbering)
        lost = 0
        if newest := self._newest.get(numbering):
            ahead = _ahead(frame.sequence, newest, numbering)
            may_have_wrapped = numbering != ALL_FRAMES and now - newest.at > LONGEST_SILENCE
            if ahead <= 0 and not may_have_wrapped:
                return self._judge_old(now, frame, numbering)
            lost = max(ahead - 1, 0)
        self._newest[numbering] = _Mark(frame.sequence, now)
        self._rising.pop(numbering, None)
        return Verdict(True, lost)

    def _judge_old(self, now: int, frame: Frame, numbering: Numbering) -> Verdict:
        last = self._rising.get(numbering)
        since = last.at if last and _ahead(frame.sequence, last, numbering) > 0 else now
        if now - since >= (_PATIENCE if self._session else _PATIENCE_WITHOUT_SESSION):
            return self._start(now, frame, numbering)
        self._rising[numbering] = _Mark(frame.sequence, since)
        return Verdict(False)

    def _start(self, now: int, frame: Frame, numbering: Numbering) -> Verdict:
        if frame.session is not None:
            self._past_sessions.append(self._session)
            self._session = frame.session
        self._newest = {numbering: _Mark(frame.sequence, now)}
        self._rising.clear()
        return Verdict(True, has_started=True)
