"""Where each signal's infill devices lie, and the packets that announce them."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from etcs.language.content import NOMINAL, Packet
from etcs.language.layout import Values
from etcs.language.quantities import to_bcd
from etcs.terms import etcs_identity
from trackside.description.orders import phone_number
from trackside.description.ruler import measured
from trackside.description.view import View
from trackside.infill.model import Infill, Loop, RadioArea
from trackside.line import BaliseGroup, Line, LineSignal

AT_SIGNAL_M = (-3, 10)  # a train that stops at the signal has not yet read such a group


def is_at(view: View, group: BaliseGroup, signal: LineSignal) -> bool:
    before_m, beyond_m = AT_SIGNAL_M
    return before_m <= view.place_of(group) - view.along(signal.at_m) <= beyond_m


class Site(NamedTuple):
    """A signal with infill. Places count along its direction."""

    view: View
    signal: LineSignal
    infill: Infill
    main: BaliseGroup  # the group at the signal
    from_m: float  # the signal before, or the group at that
    next_unit: int | None  # NID_RIU for the signal after

    def start_m(self, device: Loop | RadioArea) -> float:
        return self.view.along(self.signal.at_m) - device.length_m

    def announcer(self, device: Loop | RadioArea) -> BaliseGroup | None:
        """The last group at or before its start."""
        view = self.view
        count = bisect_right(view.groups, self.start_m(device), key=view.place_of)
        return view.groups[count - 1] if count else None

    def is_repeated_by(self, group: BaliseGroup) -> bool:
        between = self.from_m < self.view.place_of(group) < self.view.place_of(self.main)
        return between and group.id in self.infill.groups


@lru_cache(maxsize=64)
def sites_of(view: View) -> list[Site]:
    """In the order that trains meet them. A signal with no group at it has none."""
    if not any(signal.infill for signal in view.line.signals):
        return []
    facing = (signal for signal in view.line.signals if signal.direction is view.direction)
    signals = sorted(facing, key=lambda signal: view.along(signal.at_m))
    sites, from_m = [], -math.inf
    for signal, after in zip(signals, [*signals[1:], None], strict=False):
        main = next((group for group in view.groups if is_at(view, group, signal)), None)
        if signal.infill and main:
            radio = after.infill.radio if after and after.infill else None
            next_unit = radio.unit if radio else None
            sites.append(Site(view, signal, signal.infill, main, from_m, next_unit))
        from_m = max(view.along(signal.at_m), view.place_of(main) if main else -math.inf)
    return sites


def unit_order(line: Line, unit: int, *, establish: bool) -> Values:
    """The fields that packets 133 and 143 share."""
    number = to_bcd(phone_number(etcs_identity(line.country, unit)), 16)
    contact = {"NID_C": line.country, "NID_RIU": unit, "NID_RADIO": number}
    return {"Q_DIR": NOMINAL, "Q_RIU": establish, **contact}


def announcements(view: View, group: BaliseGroup) -> Iterator[Packet]:
    """The group as an end of loop marker, and its radio infill order."""
    order = None
    for site in sites_of(view):
        loop, radio = site.infill.loop, site.infill.radio
        if loop and site.announcer(loop) is group:
            yield _marker(site, loop, group)
        if radio and site.announcer(radio) is group:
            order = _area(site, radio.unit, group, site.start_m(radio))
        elif radio and site.main is group and site.next_unit != radio.unit:
            order = _area(site, radio.unit, group, None)
    if order:
        yield order


def _marker(site: Site, loop: Loop, group: BaliseGroup) -> Packet:
    """A loop's nominal direction is that of its signal."""
    return measured(
        134,
        site.view.place_of(group),
        lambda ruler: {
            "NID_LOOP": loop.id,
            "D_LOOP": ruler.to(site.start_m(loop), round),
            "L_LOOP": ruler.length(loop.length_m, round),
            "Q_LOOPDIR": site.view.crossing(group) == NOMINAL,
            "Q_SSCODE": loop.code,
        },
    )


def _area(site: Site, unit: int, group: BaliseGroup, start_m: float | None) -> Packet:
    """With no start, it ends the session at once."""
    line = site.view.line
    return measured(
        133,
        site.view.place_of(group),
        lambda ruler: {
            **unit_order(line, unit, establish=start_m is not None),
            "D_INFILL": 0 if start_m is None else ruler.to(start_m, round),
            "main_signal": {"NID_C": line.country_of(site.main), "NID_BG": site.main.id},
        },
    )
