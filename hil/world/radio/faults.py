"""A scenario's `radio` events, and what they do to single SaPDUs."""

from dataclasses import dataclass
from random import Random
from typing import Annotated, Literal

from msgspec import Meta

from etcs.component import Signal
from etcs.euroradio.connection import Pdu, message_number, type_of
from etcs.euroradio.keys import Holder, KeyOrder, KeyState
from etcs.euroradio.mac import BLOCK_BYTES
from etcs.signals import Frame
from hil.world.radio.entries import Direction
from hil.world.sensors import Duration

KEY_FAULTS: dict[str, KeyState] = {"wrong_key": "wrong", "missing_key": "missing", "none": "valid"}
_RECEIVERS: dict[Direction, Holder] = {
    Direction.TRACK_TO_TRAIN: "train",
    Direction.TRAIN_TO_TRACK: "trackside",
}
HANDSHAKE = {
    "AU2": Direction.TRACK_TO_TRAIN,
    "AU3": Direction.TRAIN_TO_TRACK,
    "AR": Direction.TRACK_TO_TRAIN,
}
_FIRST_FROM_A_TRAIN = 128  # NID_MESSAGE
_HEAD_BYTES = 2  # the SaPDU's header and NID_MESSAGE, which the record goes by


class RadioFault(Signal, frozen=True, omit_defaults=True):
    outage_s: Duration | None = None
    drop_call: bool = False
    fault: (
        Literal["lost", "corrupt", "forged_mac", "replayed", "wrong_key", "missing_key", "none"]
        | None
    ) = None
    direction: Direction | None = None
    message: Annotated[int, Meta(ge=0, le=255)] | Literal["AU2", "AU3", "AR"] | None = None
    count: Annotated[int, Meta(ge=1, le=10_000)] = 1

    @property
    def way_of_message(self) -> Direction | None:
        if self.message is None or isinstance(self.message, str):
            return HANDSHAKE.get(self.message or "")
        is_from_train = self.message >= _FIRST_FROM_A_TRAIN
        return Direction.TRAIN_TO_TRACK if is_from_train else Direction.TRACK_TO_TRAIN

    @property
    def way(self) -> Direction:
        return self.direction or self.way_of_message or Direction.TRACK_TO_TRAIN

    def key_orders(self) -> list[KeyOrder]:
        """The key at fault is the receiver's."""
        if self.fault not in KEY_FAULTS:
            return []
        ways = list(Direction) if self.fault == "none" else [self.way]
        return [KeyOrder(_RECEIVERS[way], KEY_FAULTS[self.fault]) for way in ways]

    def matches(self, direction: Direction, sapdu: bytes) -> bool:
        if direction is not self.way:
            return False
        if isinstance(self.message, str):
            return type_of(sapdu) == Pdu[self.message]
        number = message_number(sapdu)
        return number is not None and self.message in (None, number)


@dataclass
class _Armed:
    fault: RadioFault
    left: int


class Tamperer:
    """The faults that wait for their messages, and the last message of each kind for a replay."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._armed: list[_Armed] = []
        self._seen: dict[tuple[Direction, bytes], Frame] = {}  # the latest stands last

    def arm(self, fault: RadioFault) -> list[Frame]:
        """Returns what is to be replayed at once."""
        if fault.fault == "none":
            self._armed.clear()
        elif fault.fault and fault.fault not in KEY_FAULTS:
            seen = [each for (way, _), each in self._seen.items() if fault.matches(way, each.sapdu)]
            if fault.fault == "replayed" and seen:
                return [seen[-1]] * fault.count
            self._armed.append(_Armed(fault, fault.count))
        return []

    def fault_for(self, direction: Direction, frame: Frame) -> str | None:
        sapdu = frame.sapdu
        kind = direction, sapdu[: 1 if message_number(sapdu) is None else _HEAD_BYTES]
        self._seen.pop(kind, None)
        self._seen[kind] = frame
        for armed in self._armed:
            if armed.fault.matches(direction, sapdu):
                armed.left -= 1
                if not armed.left:
                    self._armed.remove(armed)
                return armed.fault.fault
        return None

    def corrupted(self, sapdu: bytes) -> bytes:
        """One bit is inverted: of the message, or where there is none, of the MAC."""
        has_content = len(sapdu) > _HEAD_BYTES + BLOCK_BYTES and message_number(sapdu) is not None
        content = range(_HEAD_BYTES, len(sapdu) - BLOCK_BYTES)
        changed = bytearray(sapdu)
        index = self._random.choice(content) if has_content else -1
        changed[index] ^= 1 << self._random.randrange(8)
        return bytes(changed)

    def forged(self, sapdu: bytes) -> bytes:
        return sapdu[:-BLOCK_BYTES] + self._random.randbytes(BLOCK_BYTES)
