"""Small layouts, and an interlocking driven through its signals alone."""

import msgspec
import yaml

from etcs.component import Routed, Tick
from etcs.units import microseconds
from hil.cli.init import EXAMPLES
from trackside.interlocking.entries import FaultEntry, RouteEntry
from trackside.interlocking.interlocking import Interlocking
from trackside.interlocking.itinerary import Journey
from trackside.interlocking.signals import RouteOrder, SectionOccupancy
from trackside.line import Line
from trackside.places import Direction


def example(name, *rows):
    """The whole scenario, with those rows in its control table."""
    document = yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text())
    document["line"]["layout"]["routes"] = list(rows)
    return document


def layout(sections, points=(), signals=(), routes=()):
    """Each entry is its values, in the order of the keys."""

    def keyed(keys, entries):
        return [dict(zip(keys.split(), entry, strict=False)) for entry in entries]

    return {
        "level": 2,
        "length_m": max(section[2] for section in sections),
        "speeds": [{"from_m": 0, "kmh": 120}],
        "layout": {
            "sections": keyed("id from_m to_m track", sections),
            "points": keyed("id toe normal reverse", points),
            "routes": list(routes),
        },
        "signals": keyed("id at_m direction track danger_point_m", signals),
    }


def turnout(*routes):
    sections = [("W", 0, 900), ("T", 900, 1000), ("N", 1000, 2000), ("R", 1000, 2000, "branch")]
    return layout(sections, [("P", "T", "N", "R")], [("A", 900)], routes)


def as_line(document):
    return msgspec.convert(document | {"level": str(document["level"])}, Line)


def saved(folder, document):
    path = folder / "input.yaml"
    path.write_text(yaml.safe_dump(document, sort_keys=False))
    return path


def journey(upper_m, *itinerary, direction="up", track=None):
    return Journey(upper_m, 200, track, Direction(direction), itinerary)


class Box:
    def __init__(self, line, **journeys):
        self._interlocking = Interlocking(as_line(line), journeys or {"T": journey(300)})
        self._first = next(iter(journeys), "T")
        self._now = 0
        self.entries = []
        self.wait(0)

    def _step(self, signal):
        for each in self._interlocking.step(self._now, signal):
            assert not isinstance(each, FaultEntry), each
            if isinstance(each, Routed):
                self.state = each.signal
            else:
                self.entries.append(each)

    def wait(self, seconds):
        end = self._now + microseconds(seconds)
        while self._interlocking.due <= end:
            self._now = self._interlocking.due
            self._step(Tick())
        self._now = end

    def send(self, signal, train=None):
        self._step(Routed(train or self._first, signal))

    def set(self, route):
        self.send(RouteOrder(set=route))
        return self.last(route)

    def cancel(self, route):
        self.send(RouteOrder(cancel=route))
        return self.last(route)

    def run(self, *steps, train=None):
        """Each step is the sections under the train, with spaces between."""
        for sections in steps:
            self.send(SectionOccupancy(tuple(sections.split())), train)

    def log(self, route):
        return [e for e in self.entries if isinstance(e, RouteEntry) and e.id == route]

    def last(self, route):
        return self.log(route)[-1]
