"""One communication session, over however many safe connections it takes (3.5)."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from etcs.component import Signal
from etcs.dmi import RadioStatus
from etcs.language.codec import VERSION_2_0, encode_message, train_to_track
from etcs.language.content import Message
from etcs.language.quantities import T_TRAIN_UNIT, time_stamp
from etcs.language.translation import UNKNOWN_RUNNING_NUMBER, to_version_1, to_version_2_0
from etcs.signals import Primitive, RadioRequest
from etcs.terms import SYSTEM_VERSION
from etcs.units import SECOND
from onboard.kernel.clock import Clock

# A.3.1
SET_UP_ATTEMPTS = 3
_REPETITIONS = 3
_REPEAT_AFTER = 15 * SECOND
_KEPT_WITHOUT_CONNECTION = 300 * SECOND
_CONNECTION_STATUS_TIMER = 45 * SECOND

_ASKED_ON_CONNECTION = (129, 155)  # so they are not repeated without one


class Contact(NamedTuple):
    rbc: int | None  # None: whichever answers the short number
    phone_number: str = ""


class Phase(Enum):
    OPENING = auto()
    ESTABLISHED = auto()
    TERMINATING = auto()
    FAILED = auto()  # could not be opened
    LOST = auto()  # the connection stayed away for too long
    TERMINATED = auto()


_ESTABLISHED = Phase.ESTABLISHED
_OVER = (Phase.FAILED, Phase.LOST, Phase.TERMINATED)


class Transmitter:
    """What all sessions share: the on-board's identity, its time stamps and the radio module."""

    def __init__(
        self, engine: int, clock: Clock, emit: Callable[[Signal], None], *, is_single: bool
    ) -> None:
        self.clock = clock
        self.emit = emit
        self.is_in_radio_hole = False
        self._is_single = is_single
        self._user: Session | None = None
        self._engine = engine
        self._ticks = -1
        self._connections = 0

    def claim(self, session: "Session") -> bool:
        """Whether it may call now. A single radio serves one session to its end (3.15.1.3.2)."""
        user = self._user
        is_taken = self._is_single and user is not None and user is not session and not user.is_over
        if is_taken or self.is_in_radio_hole:
            return False
        self._user = session
        return True

    def new_connection(self) -> int:
        self._connections += 1
        return self._connections

    def send(self, connection: int, message: Message, version: int) -> int:
        self._ticks = max(self.clock.now // T_TRAIN_UNIT, self._ticks + 1)  # 3.16.3.3.2
        stamp = time_stamp(self._ticks)
        values = {**message.values, "T_TRAIN": stamp, "NID_ENGINE": self._engine}
        message = Message(message.number, values, message.packets)
        data = encode_message(message, train_to_track(version))
        self.emit(RadioRequest(Primitive.DATA, connection, data))
        return stamp


@dataclass
class _Unanswered:
    compose: Callable[[], Message]
    due: int
    stamps: list[int | None]  # of each sending


class Session:
    def __init__(self, transmitter: Transmitter, contact: Contact, attempts: int | None) -> None:
        self.contact = contact
        self.phase = Phase.OPENING
        self.connection = 0
        self.is_connected = False
        self.version = SYSTEM_VERSION  # the RBC's
        self.running_number = UNKNOWN_RUNNING_NUMBER  # as last sent with the train data
        self.last_stamp: int | None = None
        self.last_message_at: int | None = None
        self._must_call = False  # once the radio hole is left and the radio is free
        self._transmitter = transmitter
        self._clock = transmitter.clock
        self._attempts_left = attempts
        self._disconnected_at = self._clock.now
        self._status_until_timeout = RadioStatus.NO_CONNECTION
        self._status_timeout = self._clock.now + _CONNECTION_STATUS_TIMER
        self._unanswered: dict[int | str, _Unanswered] = {}
        self._call()

    @property
    def is_established(self) -> bool:
        return self.phase is _ESTABLISHED

    @property
    def is_over(self) -> bool:
        return self.phase in _OVER

    @property
    def is_ending(self) -> bool:
        return self.is_over or self.phase is Phase.TERMINATING

    @property
    def is_version_1(self) -> bool:
        return self.version < VERSION_2_0

    @property
    def status(self) -> RadioStatus:
        """3.5.7."""
        if self.is_connected:
            return RadioStatus.UP
        if self._must_call:
            return RadioStatus.NO_CONNECTION
        if self._clock.has_reached(self._status_timeout):
            return RadioStatus.LOST
        return self._status_until_timeout

    def renewed(self) -> "Session":
        """The session that follows this lost one. The driver sees no change (3.5.3.4 f)."""
        session = Session(self._transmitter, self.contact, None)
        session._status_timeout = self._status_timeout
        return session

    def send(self, message: Message) -> int | None:
        """With no connection the message still counts as sent (3.5.4.5)."""
        if not self.is_connected or (self.phase is Phase.TERMINATING and message.number != 156):
            return None
        if self.is_version_1:
            message = to_version_1(message, self.running_number)
        elif self.version == VERSION_2_0:
            message = to_version_2_0(message)
        return self._transmitter.send(self.connection, message, self.version)

    def ask(self, compose: Callable[[], Message], topic: str | None = None) -> None:
        """Send and repeat until `settle`, by topic or number. With no answer, the session ends."""
        message = compose()
        due = self._clock.now + _REPEAT_AFTER
        self._unanswered[topic or message.number] = _Unanswered(compose, due, [self.send(message)])

    def awaits(self, number: int | str) -> bool:
        return number in self._unanswered

    def settle(self, number: int | str, stamp: int | None = None) -> bool:
        """The question has its answer. `stamp`, if given, must be one of its sendings."""
        question = self._unanswered.get(number)
        if question is None or (stamp is not None and stamp not in question.stamps):
            return False
        del self._unanswered[number]
        return True

    def on_connected(self, rbc: int | None) -> None:
        if self.is_connected or self._must_call:
            return
        self.is_connected, self.contact = True, self.contact._replace(rbc=rbc)
        if self.phase is Phase.OPENING:
            self.ask(lambda: Message(155))
        elif question := self._unanswered.get(129):  # 3.18.3.4.2
            self.ask(question.compose)

    def on_disconnected(self) -> None:
        if self.is_connected:
            self.is_connected, self._disconnected_at = False, self._clock.now
            self._start_status_timer(RadioStatus.UP)
        if self.phase is Phase.TERMINATING:
            self.phase = Phase.TERMINATED
        elif self.phase is Phase.OPENING and self._attempts_left == 0:
            self.phase = Phase.FAILED
        else:
            self._call()  # 3.5.3.7 a, 3.5.4.2

    def reconnect(self) -> None:
        self._hang_up()
        self.on_disconnected()

    def terminate(self) -> None:
        """3.5.5.2, or 3.5.3.8 while it is still being opened."""
        if self.is_established and self.is_connected:
            self.phase = Phase.TERMINATING
            self._unanswered.clear()
            self.ask(lambda: Message(156))
        elif self.phase is not Phase.TERMINATING:
            self.close(Phase.TERMINATED)

    def close(self, outcome: Phase) -> None:
        self._hang_up()
        self.phase, self.is_connected = outcome, False
        self._unanswered.clear()

    def supervise(self) -> None:
        if self.is_over:
            return
        self._mind_radio_hole()
        deadline = self._disconnected_at + _KEPT_WITHOUT_CONNECTION
        if not self.is_connected and self.is_established and self._clock.has_reached(deadline):
            self.close(Phase.LOST)
        if self._unanswered:
            self._repeat_questions()

    def _repeat_questions(self) -> None:
        for topic, question in list(self._unanswered.items()):
            awaits_connection = topic in _ASKED_ON_CONNECTION and not self.is_connected
            if not awaits_connection and self._clock.has_reached(question.due):
                if len(question.stamps) > _REPETITIONS:
                    self._give_up()
                    return
                question.due = self._clock.now + _REPEAT_AFTER
                question.stamps.append(self.send(question.compose()))

    def _mind_radio_hole(self) -> None:
        """3.5.3.8 g and 3.5.4.4."""
        if not self._transmitter.is_in_radio_hole:
            if self._must_call:
                self._start_status_timer(RadioStatus.NO_CONNECTION)
                self._call()
        elif not self._must_call and (self.phase is Phase.OPENING or not self.is_connected):
            self._hang_up()
            self.is_connected, self._must_call = False, True

    def _start_status_timer(self, status: RadioStatus) -> None:
        self._status_until_timeout = status
        self._status_timeout = self._clock.now + _CONNECTION_STATUS_TIMER

    def _give_up(self) -> None:
        if self.is_established:
            self.terminate()
        elif self.phase is Phase.OPENING and self._attempts_left is None:
            self.reconnect()
        else:
            self.close(Phase.FAILED if self.phase is Phase.OPENING else Phase.TERMINATED)

    def _call(self) -> None:
        self._must_call = not self._transmitter.claim(self)
        if self._must_call:
            return
        if self._attempts_left:
            self._attempts_left -= 1
        self.connection = self._transmitter.new_connection()
        rbc, phone_number = self.contact
        self._transmitter.emit(
            RadioRequest(Primitive.CONNECT, self.connection, rbc=rbc, phone_number=phone_number)
        )

    def _hang_up(self) -> None:
        self._transmitter.emit(RadioRequest(Primitive.DISCONNECT, self.connection))
