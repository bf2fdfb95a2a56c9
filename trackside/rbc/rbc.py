"""The RBC as a component."""

from collections.abc import Mapping
from random import Random
from typing import Literal

from etcs.component import LineComponent, Signal, Tick
from etcs.signals import BlockOccupancy, FrameToRbc
from etcs.units import MILLISECOND
from trackside.description import Description
from trackside.line import Aspect, Line, Name, Place
from trackside.rbc.link import TrainLink
from trackside.rbc.train import ServedTrain
from trackside.signalling import Signalling

_CYCLE = 500 * MILLISECOND


class SignalOrder(Signal, frozen=True):
    id: Name
    aspect: Aspect


class RbcOrder(Signal, frozen=True):
    emergency_stop: Literal["unconditional", "conditional", "revoke"]
    stop_at_m: Place | None = None


class MessageOrder(Signal, frozen=True):
    """Send these bytes as they are, or with the link's next time stamp as their T_TRAIN."""

    data: bytes
    restamp: bool


class Rbc(LineComponent):
    """`keys` holds the KMAC for each NID_ENGINE."""

    def __init__(self, line: Line, keys: Mapping[int, bytes], random: Random) -> None:
        super().__init__()
        self._line = line
        self._keys = keys
        self._random = random
        self._track = Description(line)
        self._signalling = Signalling(line)
        self._trains: dict[str, ServedTrain] = {}
        self.due = _CYCLE
        self.handlers = {
            Tick: self._on_tick,
            FrameToRbc: self._on_frame,
            BlockOccupancy: self._on_occupancy,
            SignalOrder: self._on_signal_order,
            RbcOrder: self._on_order,
            MessageOrder: self._on_message_order,
        }

    def _served(self, now: int, name: str) -> ServedTrain:
        if name not in self._trains:
            link = TrainLink(name, self._line.rbc_identity, self._keys, self._random, self.emit)
            self._trains[name] = ServedTrain(name, link, self._line, self._track, self._signalling)
        self._trains[name].link.now = now
        return self._trains[name]

    def _on_tick(self, now: int, _: Tick) -> None:
        self.due = (now // _CYCLE + 1) * _CYCLE
        for name in self._trains:
            self._served(now, name).on_tick()

    def _on_frame(self, now: int, name: str, frame: FrameToRbc) -> None:
        train = self._served(now, name)
        if message := train.link.on_frame(frame):
            train.on_message(message)

    def _on_occupancy(self, now: int, name: str, occupancy: BlockOccupancy) -> None:
        self._signalling.occupy(name, occupancy.blocks)
        self._review_all(now)

    def _on_signal_order(self, now: int, _: str, order: SignalOrder) -> None:
        self._signalling.set_aspect(order.id, order.aspect)
        self._review_all(now)

    def _on_order(self, now: int, name: str, order: RbcOrder) -> None:
        train = self._served(now, name)
        if order.emergency_stop == "revoke":
            train.emergency_stops.revoke()
        else:
            train.emergency_stops.order(order.stop_at_m)
        train.review()

    def _on_message_order(self, now: int, name: str, order: MessageOrder) -> None:
        self._served(now, name).link.send_bytes(order.data, restamp=order.restamp)

    def _review_all(self, now: int) -> None:
        for name in self._trains:
            self._served(now, name).review()
