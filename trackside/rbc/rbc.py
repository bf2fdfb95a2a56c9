"""A line's RBCs, as one component."""

from collections.abc import Collection, Mapping
from random import Random
from typing import Any, Literal

from etcs.component import LineComponent, Signal, Tick
from etcs.euroradio.keys import KeyOrder
from etcs.signals import FrameToRbc, Primitive
from etcs.units import MILLISECOND
from trackside.description.orders import phone_number
from trackside.features import RestrictionId, TemporarySpeed
from trackside.line import Aspect, Line
from trackside.places import Name, Place, Stretch
from trackside.rbc.control import Control
from trackside.rbc.link import TrainLink
from trackside.rbc.occupation import Stabled
from trackside.rbc.territory import Territory
from trackside.rbc.train import ServedTrain

_CYCLE = 500 * MILLISECOND


class SignalOrder(Signal, frozen=True):
    id: Name
    aspect: Aspect


class RbcOrder(Signal, frozen=True):
    emergency_stop: Literal["unconditional", "conditional", "revoke"] | None = None
    stop_at_m: Place | None = None
    shorten_to_m: Place | Literal["revoke"] | None = None
    track_ahead_free: Stretch | None = None
    temporary_speed: TemporarySpeed | None = None
    revoke_speed: RestrictionId | None = None


class MessageOrder(Signal, frozen=True):
    """Send these bytes as they are, or with the link's next time stamp as their T_TRAIN."""

    data: bytes
    restamp: bool


class Rbc(LineComponent):
    """`keys` holds, for each RBC's identity, the KMAC for each NID_ENGINE."""

    def __init__(
        self,
        line: Line,
        keys: Mapping[int, Mapping[int, bytes]],
        random: Random,
        stabled: Mapping[str, Stabled],
        zero_macs: Collection[str] = (),
    ) -> None:
        super().__init__()
        self._keys = keys
        self._random = random
        self._territory = Territory(line)
        self._control = Control(self._territory, stabled, self.emit)
        self._zero_macs = zero_macs
        self._subscribers = {phone_number(rbc): rbc for rbc in line.rbc_identities}
        self._infill_numbers = set(map(phone_number, line.infill_identities))
        self._trains: dict[str, ServedTrain] = {}
        self.due = 0
        self.handlers = {
            Tick: self._on_tick,
            FrameToRbc: self._on_frame,
            KeyOrder: self._on_key_order,
            SignalOrder: self._on_signal_order,
            RbcOrder: self._on_order,
            MessageOrder: self._on_message_order,
            **self._control.handlers,
        }

    def _dispatch(self, now: int, signal: Any) -> None:
        """Then each train that the change concerns gets what it is owed."""
        super()._dispatch(now, signal)
        while True:
            self._control.publish(now)
            for name in self._territory.watchers.woken():
                if name in self._trains:
                    self._served(now, name).review()
            if not self._territory.holdings.changed:
                return

    def _served(self, now: int, name: str) -> ServedTrain:
        if name not in self._trains:
            version = self._territory.version
            links = {
                rbc: TrainLink(
                    name,
                    rbc,
                    version,
                    self._keys[rbc],
                    self._random,
                    self.emit,
                    zero_macs=name in self._zero_macs,
                )
                for rbc in self._subscribers.values()
            }
            self._trains[name] = ServedTrain(links, self._control.course(name))
        for link in self._trains[name].links.values():
            link.now = now
        return self._trains[name]

    def _all_served(self, now: int) -> list[ServedTrain]:
        return [self._served(now, name) for name in self._trains]

    def _on_tick(self, now: int, _: Tick) -> None:
        self.due = (now // _CYCLE + 1) * _CYCLE
        for train in self._all_served(now):
            train.on_tick()

    def _on_frame(self, now: int, name: str, frame: FrameToRbc) -> None:
        """A number that no RBC has reaches the first."""
        if frame.primitive is Primitive.CONNECT and frame.phone_number in self._infill_numbers:
            return
        train = self._served(now, name)
        if frame.primitive is Primitive.CONNECT:
            first = self._territory.line.rbc_identity
            links = [train.links[self._subscribers.get(frame.phone_number, first)]]
        else:
            links = [link for link in train.links.values() if link.call == frame.call]
        for link in links:
            if message := link.on_frame(frame):
                train.on_message(link, message)

    def _on_signal_order(self, now: int, _: str, order: SignalOrder) -> None:
        self._territory.signals.set_aspect(order.id, order.aspect)

    def _on_key_order(self, now: int, name: str, order: KeyOrder) -> None:
        for link in self._served(now, name).links.values():
            link.keys.obey(order)

    def _on_order(self, now: int, name: str, order: RbcOrder) -> None:
        train = self._served(now, name)
        if order.emergency_stop == "revoke":
            train.emergency_stops.revoke()
        elif order.emergency_stop:
            train.emergency_stops.order(order.stop_at_m)
        if (place_m := order.shorten_to_m) is not None:
            train.propose_shortening(None if isinstance(place_m, str) else place_m)
        if order.track_ahead_free:
            train.ask_track_ahead_free(order.track_ahead_free)
        if order.revoke_speed is not None:
            self._territory.set_restriction(order.revoke_speed, None)
            for each in self._all_served(now):
                each.revoke_restriction(order.revoke_speed)
        if speed := order.temporary_speed:
            self._territory.set_restriction(speed.id, speed)
            for each in self._all_served(now):
                each.restrict(speed)
        train.review()

    def _on_message_order(self, now: int, name: str, order: MessageOrder) -> None:
        self._served(now, name).link.send_bytes(order.data, restamp=order.restamp)
