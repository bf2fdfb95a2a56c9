"""The RBC's end of the radio link with one train: calls, time stamps and repetitions."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from random import Random

from etcs.component import Routed, Signal
from etcs.entries import NoteEntry, RadioEntry, seconds
from etcs.euroradio import connection as euroradio
from etcs.euroradio.connection import Reason, SafeConnection
from etcs.euroradio.keys import HeldKeys
from etcs.language.codec import (
    Direction,
    decode_message,
    encode_message,
    track_to_train,
    train_to_track,
)
from etcs.language.content import Message
from etcs.language.quantities import T_TRAIN_UNIT, stamps_apart, time_stamp
from etcs.language.wire import LanguageError
from etcs.signals import FrameFromRbc, FrameToRbc, Primitive
from etcs.terms import UNKNOWN_LRBG
from etcs.units import MILLISECOND, SECOND

_REPEAT_AFTER = 3 * SECOND
_NO_CALL = -1
_TRAIN_DATA, _RUNNING_NUMBER = 129, 5  # a message and a packet
_HELD_UP = 50 * MILLISECOND
_SLOWEST_CLOCK = 0.999  # a train's, against the RBC's: an assumption
_T_TRAIN_END = 8 + 10 + 32  # it follows NID_MESSAGE and L_MESSAGE
_T_TRAIN_MASK = (1 << 32) - 1

Compose = Callable[[], Message | None]


@dataclass
class _Unacknowledged:
    compose: Compose
    stamp: int | None = None
    due: int = 0


def _tolerant(direction: Direction) -> Direction:
    """Some on-boards add their running number to the train data, which 8.4.4.4 does not allow."""
    kind = copy(direction.messages[_TRAIN_DATA])
    kind.optional |= {_RUNNING_NUMBER}
    return replace(direction, messages={**direction.messages, _TRAIN_DATA: kind})


class TrainLink:
    def __init__(
        self,
        train: str,
        rbc: int,
        version: int,
        keys: Mapping[int, bytes],
        random: Random,
        emit: Callable[[Signal], None],
        *,
        zero_macs: bool = False,
        is_infill_unit: bool = False,
    ) -> None:
        self.rbc = rbc
        self.keys = HeldKeys("trackside", keys)
        self.now = 0
        self.call = _NO_CALL
        self.has_session = False
        self.lrbg = UNKNOWN_LRBG
        self.last_sent_at = 0
        self._train = train
        self._answer: Callable[[], SafeConnection] = lambda: SafeConnection(
            rbc,
            self.keys.get,
            random.randbytes(8),
            zero_macs=zero_macs,
            is_infill_unit=is_infill_unit,
        )
        self._has_zero_macs = zero_macs
        self._source = "riu" if is_infill_unit else "rbc"
        self._emit = emit
        self._speaks, self._hears = track_to_train(version), _tolerant(train_to_track(version))
        self._safe: SafeConnection | None = None
        self._engine: int | None = None
        self._last_heard: int | None = None  # T_TRAIN
        self._is_new_call = False  # no message has come on it
        self._clock: tuple[int, int] | None = (
            None  # a T_TRAIN that was not held up, and when it came
        )
        self._last_stamp: int | None = None
        self._unacknowledged: dict[str, _Unacknowledged] = {}

    def on_frame(self, frame: FrameToRbc) -> Message | None:
        """The message in the frame, if it holds a consistent one. A new call ends the old."""
        if frame.primitive is Primitive.CONNECT:
            self.call, self._safe = frame.call, self._answer()
            self._is_new_call = True
        if self._safe is None:
            return None
        message = None
        for event in self._safe.on_frame(frame):
            match event:
                case euroradio.Transmit(sapdu):
                    self._transmit(frame.primitive, sapdu)
                case euroradio.Established(engine):
                    if not self._has_zero_macs:
                        self._engine = engine
                case euroradio.Received(data):
                    message = self._consistent(data)
                case euroradio.Discarded(reason):
                    self.note(f"message discarded: {reason}")
                case euroradio.Released(reason, sapdu, by_peer):
                    self._safe = None
                    if not by_peer:
                        self._transmit(Primitive.DISCONNECT, sapdu)
                        self.note(f"safe connection refused or released: {reason}")
                    elif reason not in (Reason.NORMAL_RELEASE, Reason.NETWORK_ERROR):
                        self.note(f"safe connection refused or released by the train: {reason}")
        return message

    def send(self, message: Message, *, acknowledged: bool = False) -> int | None:
        if self._safe is None or not self._safe.is_open or self._clock is None:
            return None
        stamp = self._next_stamp()
        values = {"NID_LRBG": self.lrbg, **message.values, "T_TRAIN": stamp, "M_ACK": acknowledged}
        data = encode_message(Message(message.number, values, message.packets), self._speaks)
        self._transmit(Primitive.DATA, self._safe.send(data))
        return stamp

    def send_bytes(self, data: bytes, *, restamp: bool) -> None:
        if self._safe is None or not self._safe.is_open:
            self.note("message not sent: there is no safe connection")
            return
        if restamp and (shift := 8 * len(data) - _T_TRAIN_END) >= 0:
            unstamped = int.from_bytes(data) & ~(_T_TRAIN_MASK << shift)
            data = (unstamped | self._next_stamp() << shift).to_bytes(len(data))
        self._transmit(Primitive.DATA, self._safe.send(data))

    def deliver(self, topic: str, compose: Compose) -> None:
        """Send until it is acknowledged, composed anew each time. It replaces its topic's last."""
        self._unacknowledged[topic] = _Unacknowledged(compose)
        self.repeat_unacknowledged()

    def is_delivering(self, topic: str) -> bool:
        return topic in self._unacknowledged

    def repeat_unacknowledged(self) -> None:
        for topic, waiting in list(self._unacknowledged.items()):
            if waiting.due <= self.now:
                if message := waiting.compose():
                    waiting.stamp = self.send(message, acknowledged=True)
                    waiting.due = self.now + _REPEAT_AFTER
                else:
                    del self._unacknowledged[topic]

    def take_over_from(self, other: "TrainLink") -> None:
        """What the other RBC could not deliver, the train will no longer accept from it."""
        topics, other._unacknowledged = other._unacknowledged, {}
        for topic, waiting in topics.items():
            self.deliver(topic, waiting.compose)

    def forget_session(self) -> None:
        self.has_session = False
        self._unacknowledged.clear()
        self.lrbg = UNKNOWN_LRBG

    def note(self, text: str) -> None:
        self._emit(NoteEntry(seconds(self.now), self._train, self._source, text))

    def _train_time(self, rate: float = 1) -> int:
        """The train's clock was at least this far on when its message came (3.16.3.2.2)."""
        stamp, heard_at = self._clock or (0, self.now)
        return time_stamp(stamp + int((self.now - heard_at) * rate) // T_TRAIN_UNIT)

    def _next_stamp(self) -> int:
        stamp = self._train_time()
        if self._last_stamp is not None and stamps_apart(stamp, self._last_stamp) <= 0:
            stamp = time_stamp(self._last_stamp + 1)
        self._last_stamp, self.last_sent_at = stamp, self.now
        return stamp

    def _transmit(self, primitive: Primitive, sapdu: bytes) -> None:
        self._emit(Routed(self._train, FrameFromRbc(primitive, self.call, sapdu)))

    def _consistent(self, data: bytes) -> Message | None:
        try:
            message = decode_message(data, self._hears)
        except LanguageError as error:
            self.note(f"message rejected: {error}")
            return None
        if fault := self._fault(message):
            self.note(f"message {message.number} rejected: {fault}")
            return None
        if message.number == 155:
            self._last_stamp, self._clock, self._engine = None, None, message["NID_ENGINE"]
        self._last_heard, self._is_new_call = message["T_TRAIN"], False
        # A message that the radio has held up must not set back the stamps of all the next.
        lateness = stamps_apart(self._train_time(_SLOWEST_CLOCK), message["T_TRAIN"])
        if self._clock is None or lateness * T_TRAIN_UNIT < _HELD_UP:
            self._clock = message["T_TRAIN"], self.now
        hexed = data.hex().upper()
        self._emit(RadioEntry(seconds(self.now), self._train, self._hears.name, data[0], hexed))
        if message.number == _TRAIN_DATA and message.packet(_RUNNING_NUMBER):
            self.note("message 129 is accepted, although it may not carry packet 5 (8.4.4.4)")
        if message.number == 146:
            self._unacknowledged = {
                topic: waiting
                for topic, waiting in self._unacknowledged.items()
                if waiting.stamp != message["T_TRAIN_ANSWERED"]
            }
        return message

    def _fault(self, message: Message) -> str:
        if spare := message.spare_field():
            return f"{spare.variable.name} has a spare value"
        # Without MACs no identity is authenticated, so a session has the one that it opens with.
        names_itself = self._has_zero_macs and message.number == 155
        if message["NID_ENGINE"] != self._engine and not names_itself:
            return "NID_ENGINE is not the identity that was authenticated"
        if self._last_heard is None or (message.number == 155 and self._is_new_call):
            return ""  # the train's clock may have started again
        is_stale = stamps_apart(message["T_TRAIN"], self._last_heard) <= 0  # 3.16.3.3.3
        return "its time stamp is not the newest" if is_stale else ""
