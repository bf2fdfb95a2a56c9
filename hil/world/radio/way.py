"""One direction of a call: its frames in order, and the link layer's repetitions."""

from collections import deque
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from etcs.signals import Frame
from etcs.units import microseconds
from hil.world.radio.agenda import Action, Agenda
from hil.world.radio.air import Air
from hil.world.radio.entries import Cause, Tampering
from hil.world.radio.settings import Network


@dataclass
class Passage:
    frame: Frame  # as it will arrive
    sent_at: int
    fault: Tampering | None = None
    attempts: int = 0
    cause: Cause | None = None
    started_at: int = 0  # the last attempt
    arrives_at: int = 0


class Owner(Protocol):
    silence: Cause | None  # why nothing will ever pass again

    def on_arrival(self, now: int, passage: Passage) -> None: ...

    def on_loss(self, now: int, passage: Passage) -> None: ...

    def lose(self, now: int, cause: Cause) -> None: ...


class Way:
    """A frame waits until the one before it has got through, or has been given up."""

    def __init__(self, call: Owner, network: Network, air: Air, agenda: Agenda) -> None:
        self._call, self._network, self._air, self._agenda = call, network, air, agenda
        self._waiting: deque[Passage] = deque()
        self._flying: deque[Passage] = deque()  # past the air, and still in the fixed network
        self._turn = 0  # only the timer that was booked last counts

    def send(self, now: int, passage: Passage) -> None:
        self._waiting.append(passage)
        if len(self._waiting) == 1:
            self._attempt(now)

    def recall(self, now: int, cause: Cause) -> None:
        """The attempts that have not yet arrived have failed after all."""
        recalled, self._flying = self._flying, deque()
        for passage in recalled:
            passage.cause = cause
            if not self._network.retransmission:
                self._call.on_loss(now, passage)
        if recalled and self._network.retransmission:
            self._waiting = recalled + self._waiting
            self._await_t1(now, cause)

    def clear(self, now: int, cause: Cause) -> None:
        given_up = self._flying + self._waiting
        self._flying, self._waiting = deque(), deque()
        self._turn += 1
        for passage in given_up:
            passage.cause = cause
            self._call.on_loss(now, passage)

    def _book(self, at: int, action: Action) -> None:
        self._turn += 1
        self._agenda.book(at, partial(self._in_turn, self._turn, action))

    def _in_turn(self, turn: int, action: Action, now: int) -> None:
        if turn == self._turn:
            action(now)

    def _attempt(self, now: int) -> None:
        passage = self._waiting[0]
        passage.attempts, passage.started_at = passage.attempts + 1, now
        if air_time := self._air.air_time(passage.frame.sapdu):
            self._book(now + air_time, self._leave_air)
        elif len(self._waiting) > 1:  # by the agenda, so that a long queue does not recurse
            self._book(now, self._leave_air)
        else:
            self._leave_air(now)

    def _leave_air(self, now: int) -> None:
        passage = self._waiting[0]
        cause = self._call.silence or self._air.harm(passage.started_at, now, passage.frame.sapdu)
        passage.cause = cause or passage.cause
        if cause and self._network.retransmission:
            self._await_t1(now, cause)
            return
        self._waiting.popleft()
        if cause:
            self._call.on_loss(now, passage)
        else:
            passage.arrives_at = now + self._air.delay()
            self._flying.append(passage)
            self._agenda.book(passage.arrives_at, self._arrive)
        if self._waiting:
            self._attempt(now)

    def _await_t1(self, now: int, cause: Cause) -> None:
        """A frame is sent N2 + 1 times at most (SUBSET-037-1 table 8, 6.3.3.1.2 h)."""
        passage, network = self._waiting[0], self._network
        expiry = max(now, passage.started_at + microseconds(network.t1_s))
        is_last = passage.attempts > network.n2
        self._book(expiry, partial(self._call.lose, cause=cause) if is_last else self._attempt)

    def _arrive(self, now: int) -> None:
        while self._flying and self._flying[0].arrives_at <= now:
            self._call.on_arrival(now, self._flying.popleft())
