"""One call, from its dialling to its end."""

from collections.abc import Callable
from functools import partial

from etcs.component import Signal
from etcs.entries import seconds
from etcs.euroradio.connection import Pdu, is_normal_release, message_number, type_of, user_data
from etcs.signals import FrameToRbc, FrameToTrain, Primitive
from etcs.units import SECOND, microseconds
from hil.world.radio.agenda import Agenda
from hil.world.radio.air import Air
from hil.world.radio.entries import CallEntry, CallState, Cause, Direction, TransmissionEntry
from hil.world.radio.settings import Network
from hil.world.radio.way import Passage, Way

SILENT_CALL_ENDS_AFTER = 40 * SECOND
_REDIALS_AFTER = 1 * SECOND  # a refusal, or a train with a wrong key would call without a pause


class Mobile:
    """What a train's calls share."""

    def __init__(
        self, train: str, network: Network, air: Air, emit: Callable[[Signal], None]
    ) -> None:
        self.train, self.network, self.air, self.emit = train, network, air, emit
        self.agenda = Agenda()
        self.calls: dict[int, Call] = {}
        self.free_at = 0  # after a lost call

    def record(self, now: int, passage: Passage, *, has_arrived: bool) -> None:
        frame = passage.frame
        if (number := message_number(frame.sapdu)) is not None:
            entry = TransmissionEntry(
                seconds(now),
                self.train,
                direction_of(passage),
                frame.call,
                number,
                len(user_data(frame.sapdu)),
                seconds(passage.sent_at),
                seconds(now) if has_arrived else None,
                passage.attempts,
                passage.cause,
                passage.fault,
            )
            self.emit(entry)


def direction_of(passage: Passage) -> Direction:
    is_to_train = isinstance(passage.frame, FrameToTrain)
    return Direction.TRACK_TO_TRAIN if is_to_train else Direction.TRAIN_TO_TRACK


class Call:
    def __init__(self, now: int, number: int, mobile: Mobile) -> None:
        self.silence: Cause | None = None
        self.is_set_up = False
        self._number, self._mobile = number, mobile
        self._ways = {
            direction: Way(self, mobile.network, mobile.air, mobile.agenda)
            for direction in Direction
        }
        self._state: CallState = "dialled"
        mobile.calls[number] = self
        self._enter(now, "dialled")

    @property
    def is_alive(self) -> bool:
        return self._mobile.calls.get(self._number) is self

    def send(self, now: int, passage: Passage) -> None:
        if passage.frame.primitive is Primitive.DISCONNECT and self._state != "released":
            if is_normal_release(passage.frame.sapdu) and self._state == "connected":
                self._enter(now, "released", self.silence)
            else:
                if self._state == "dialled":
                    self._mobile.free_at = max(self._mobile.free_at, now + _REDIALS_AFTER)
                self._enter_failure(now, self.silence or Cause.DISCONNECTED)
            self._state = "released"
            if not self.is_set_up:
                self._end(now, Cause.NO_CALL)
        if self.is_set_up:
            self._ways[direction_of(passage)].send(now, passage)

    def recall(self, now: int, cause: Cause) -> None:
        for way in self._ways.values():
            way.recall(now, cause)

    def fall_silent(self, now: int, cause: Cause, since: int | None = None) -> None:
        """It carries nothing more. Unless the link layer notices, the network at last does."""
        if self.silence is None:
            self.silence = cause
            self.recall(now, cause)
            noticed_at = (now if since is None else since) + SILENT_CALL_ENDS_AFTER
            self._mobile.agenda.book(max(noticed_at, now), partial(self.lose, cause=cause))

    def lose(self, now: int, cause: Cause) -> None:
        """Both ends are told, without an SaPDU."""
        if not self.is_alive:
            return
        mobile = self._mobile
        self._end(now, cause)
        if self._state != "released":
            self._enter_failure(now, cause)
        mobile.emit(FrameToTrain(Primitive.DISCONNECT, self._number))
        if self.is_set_up:
            mobile.emit(FrameToRbc(Primitive.DISCONNECT, self._number))
            if self._state != "released":
                mobile.free_at = now + microseconds(mobile.network.recovery_s)

    def on_arrival(self, now: int, passage: Passage) -> None:
        frame = passage.frame
        self._mobile.record(now, passage, has_arrived=True)
        self._mobile.emit(frame)
        if frame.primitive is Primitive.DISCONNECT:
            self._end(now, Cause.NO_CALL)
        elif self._state == "dialled" and type_of(frame.sapdu) == Pdu.AR:
            self._enter(now, "connected")

    def on_loss(self, now: int, passage: Passage) -> None:
        self._mobile.record(now, passage, has_arrived=False)
        if passage.frame.primitive is Primitive.DISCONNECT and passage.cause:
            self.fall_silent(now, passage.cause)

    def _end(self, now: int, cause: Cause) -> None:
        if self.is_alive:
            del self._mobile.calls[self._number]
        for way in self._ways.values():
            way.clear(now, cause)

    def _enter_failure(self, now: int, cause: Cause) -> None:
        self._enter(now, "lost" if self._state == "connected" else "failed", cause)

    def _enter(self, now: int, state: CallState, cause: Cause | None = None) -> None:
        self._state, mobile = state, self._mobile
        mobile.emit(CallEntry(seconds(now), mobile.train, self._number, state, cause))
