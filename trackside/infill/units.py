"""The line's radio infill units, as one train finds them (3.9.3)."""

from collections.abc import Callable, Mapping
from random import Random

from etcs.component import Component, Signal, Tick
from etcs.euroradio.keys import KeyOrder
from etcs.language.content import Message, Packet
from etcs.signals import FrameToRbc, Primitive
from etcs.terms import SYSTEM_VERSION, etcs_identity, split_identity
from etcs.units import NEVER, SECOND
from trackside.balises.switching import SwitchedGroups
from trackside.description.orders import phone_number
from trackside.description.ruler import directed
from trackside.infill.sites import Site, sites_of, unit_order
from trackside.line import Line
from trackside.rbc.link import TrainLink
from trackside.rbc.reports import locate

_CYCLE = 2 * SECOND
_ENTER = 0  # Q_INFILL


class InfillUnits(Component):
    """`keys` gives, for a unit's identity, the KMAC for each NID_ENGINE."""

    def __init__(
        self, train: str, line: Line, keys: Callable[[int], Mapping[int, bytes]], random: Random
    ) -> None:
        super().__init__()
        self._line = line
        self._laid = line.groups_by_identity()
        self._groups = SwitchedGroups(line)
        self._links = {
            phone_number(unit): TrainLink(
                train, unit, SYSTEM_VERSION, keys(unit), random, self.emit, is_infill_unit=True
            )
            for unit in line.infill_identities
        }
        self._served: tuple[TrainLink, Site, int] | None = None  # with the Q_DIR of the train
        self._infill: list[Packet] = []
        self.handlers = dict.fromkeys(self._groups.handlers, self._on_news)
        self.handlers |= {FrameToRbc: self._on_frame, KeyOrder: self._on_key, Tick: self._on_tick}

    def _on_news(self, now: int, news: Signal) -> None:
        self._groups.handlers[type(news)](now, news)
        if self._served and (infill := self._groups.infill(self._served[1])) != self._infill:
            self._infill, self.due = infill, now

    def _on_key(self, now: int, order: KeyOrder) -> None:
        for link in self._links.values():
            link.keys.obey(order)

    def _on_frame(self, now: int, frame: FrameToRbc) -> None:
        for number, link in self._links.items():
            is_dialled = frame.primitive is Primitive.CONNECT and frame.phone_number == number
            if is_dialled or frame.call == link.call:
                link.now = now
                if message := link.on_frame(frame):
                    self._on_message(link, message)

    def _on_message(self, link: TrainLink, message: Message) -> None:
        if message.number == 153:
            self._on_request(link, message)
        elif message.number in (155, 156):
            self._stop(link)
            link.forget_session()
            version = Message(32, {"M_VERSION": SYSTEM_VERSION})
            link.send(version if message.number == 155 else Message(39))

    def _on_request(self, link: TrainLink, request: Message) -> None:
        """3.9.3.12 and 3.9.3.13."""
        self._stop(link)
        unit, main = split_identity(link.rbc)[1], etcs_identity(request["NID_C"], request["NID_BG"])
        place = locate(request.packets[0], self._laid)
        sites = sites_of(self._groups.track(place.direction).view) if place else []
        own = (each for each in sites if each.infill.radio and each.infill.radio.unit == unit)
        site = next((each for each in own if self._line.identity_of(each.main) == main), None)
        if place is None or site is None:
            link.note(f"no infill for group {request['NID_BG']} from where the train reports")
            return
        link.lrbg = place.lrbg
        is_entering = request["Q_INFILL"] == _ENTER
        if is_entering:
            self._served, self._infill = (link, site, place.q_dir), self._groups.infill(site)
            self.due = link.now
        # The train is to call the next unit early, and to hang up on this one once it has left.
        named = site.next_unit if is_entering else unit
        if named is not None and site.next_unit != unit:
            order = Packet(143, unit_order(self._line, named, establish=is_entering))
            link.send(Message(24, {}, directed([order], place.q_dir)))

    def _stop(self, link: TrainLink) -> None:
        if self._served and self._served[0] is link:
            self._served = None

    def _on_tick(self, now: int, _: Tick) -> None:
        self.due = now + _CYCLE if self._served else NEVER
        if self._served and self._infill:
            link, _site, q_dir = self._served
            link.now, number = now, 37 if self._infill[0].number == 136 else 24
            link.send(Message(number, {}, directed(self._infill, q_dir)))
