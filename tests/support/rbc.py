"""The RBC's view of trains, driven by their reports alone: no kernel, no radio and no truth."""

from etcs.signals import BlockOccupancy
from etcs.terms import Level, Mode
from etcs.units import SECOND
from tests.trackside.sent import load
from trackside.places import Direction
from trackside.rbc.authorities import Authorities
from trackside.rbc.control import Control
from trackside.rbc.reports import Reported, Whereabouts
from trackside.rbc.territory import Territory

DOUBT_M = 10


class Desk:
    def __init__(self, line, stabled=None):
        self.territory = Territory(load(line))
        self.sent = []
        self.control = Control(self.territory, stabled or {}, self.sent.append)
        self.now = 0
        self._trains = {}

    def report(self, name, front_m, integrity="confirmed", way="up", length_m=200, **given):
        """From a train whose LRBG is group 1."""
        if name not in self._trains:
            reported = Reported()
            self._trains[name] = reported, Authorities(reported, self.control.course(name))
        reported, sign = self._trains[name][0], Direction(way).sign
        lrbg, group = next(iter(self.territory.groups.items()))
        along_m = sign * front_m
        ends_m = along_m - DOUBT_M, along_m + DOUBT_M
        reported.place = Whereabouts(Direction(way), 1, lrbg, sign * group.at_m, along_m, *ends_m)
        reported.mode, reported.level = given.get("mode", Mode.FS), Level.L3
        reported.length_m, reported.speed_mps = length_m, given.get("speed_mps", 0)
        reported.has_lost_integrity = integrity == "lost"
        reported.confirmed_rear_m = ends_m[0] - length_m if integrity == "confirmed" else None
        self.now += 5 * SECOND
        self.control.course(name).on_report(self.now, reported)
        self.control.publish(self.now)

    def detect(self, name, *blocks):
        self.tell(BlockOccupancy(blocks), name)

    def tell(self, signal, name="anyone"):
        self.control.handlers[type(signal)](self.now, name, signal)
        self.control.publish(self.now)

    def grant(self, name):
        """The EOA and the SvL as places on the line, or None."""
        reported, authorities = self._trains[name]
        if authorities.message() is None:
            return None
        self.control.publish(self.now)
        sign = reported.place.direction.sign
        return sign * authorities.granted.eoa_m, sign * authorities.granted.svl_m

    def acknowledge(self, name):
        self._trains[name][1].release_surplus()
        self.control.publish(self.now)
