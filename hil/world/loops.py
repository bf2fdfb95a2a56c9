"""The Euroloops in the track, and the bits that an antenna picks up along them."""

from random import Random

from etcs.component import Component, Signal
from etcs.euroloop import LoopAirGap
from etcs.units import SECOND
from hil.world.balises import on_the_air
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from trackside.balises.switching import SwitchedGroups
from trackside.infill.loop import LoopMessage
from trackside.infill.model import Loop
from trackside.infill.sites import Site, sites_of
from trackside.line import Line
from trackside.places import Direction

_REPEAT = 1 * SECOND


class LoopAntenna(Component):
    """A loop reaches from its start to the group at its signal. News is picked up at once."""

    def __init__(self, train: Train, line: Line, random: Random) -> None:
        super().__init__()
        self._offset_m = train.antenna_m
        self._random = random
        self._groups = SwitchedGroups(line)
        self._loops = self._laid()
        self._heard: dict[str, tuple[LoopAirGap, int]] = {}  # by signal, with its next time
        self.handlers = dict.fromkeys(self._groups.handlers, self._on_news)
        self.handlers[TrueMotion] = self._on_motion

    def _on_news(self, now: int, news: Signal) -> None:
        self._groups.handlers[type(news)](now, news)
        self._loops = self._laid()
        self._heard.clear()

    def _laid(self) -> list[tuple[Site, Loop]]:
        sites = (site for way in Direction for site in sites_of(self._groups.track(way).view))
        return [(site, site.infill.loop) for site in sites if site.infill.loop]

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        for site, loop in self._loops:
            along_m = site.view.along(motion.front_m - self._offset_m)
            if site.start_m(loop) <= along_m <= site.view.place_of(site.main):
                self._listen(now, site, loop)

    def _listen(self, now: int, site: Site, loop: Loop) -> None:
        gap, due = self._heard.get(site.signal.id) or (self._compose(site, loop), now)
        if now >= due:
            self._heard[site.signal.id] = gap, now + _REPEAT
            self.emit(gap)

    def _compose(self, site: Site, loop: Loop) -> LoopAirGap:
        message = LoopMessage(site, loop, is_at_stop=self._groups.shows_stop(site))
        content = message.bits(self._groups.infill(site, message.holds))
        return LoopAirGap(loop.code, on_the_air(content, self._random))
