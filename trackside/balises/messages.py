"""The message of each group, as it is switched for a train that passes it one way."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

from etcs.language.content import BOTH_DIRECTIONS, NOMINAL, Packet, Telegram
from etcs.terms import Level
from trackside.balises.by_hand import read_packet
from trackside.balises.fixed import announced_border, fixed_packets
from trackside.balises.packing import USER_BITS, spread
from trackside.description import table
from trackside.description.authority import AuthorityEnd, Description, Origin
from trackside.description.profiles import group_references
from trackside.description.ruler import directed
from trackside.infill.sites import AT_SIGNAL_M, is_at, sites_of
from trackside.line import BaliseGroup, LineSignal

# The first signal at stop from a place on.
FirstStop = Callable[[float], LineSignal | None]
Fits = Callable[[Sequence[Packet]], bool]

DEFAULT_INFORMATION = Packet(254, {"Q_DIR": BOTH_DIRECTIONS})
_NO_COUNTRY = -1  # so that the first group of a list names its own
_AUTHORITY_M = 30_000
_BEYOND_NEXT_GROUP_M = 3000
_MOST_LINKS = 4
_REPEATABLE = frozenset({0, 6, 44, 65, 66, 88, 136, 145, 254})  # 8.4.1.4


class GroupMessage:
    def __init__(self, track: Description, group: BaliseGroup) -> None:
        self._track = track
        self._view = view = track.view
        self._group = group
        self._along_m = view.place_of(group)
        self._fixed = fixed_packets(track, group)
        self._by_hand = list(map(read_packet, group.packets))
        site = next((each for each in sites_of(view) if each.is_repeated_by(group)), None)
        self._main = GroupMessage(track, site.main) if site else None  # whose infill it sends
        self._authority_from_m = None if site else self._where_authority_begins()
        if site and group.linked:
            to_m, country = view.place_of(site.main) - 1e-6, view.line.country_of(group)
            self._fixed += track.profiles.linking(self._along_m, to_m, country, _MOST_LINKS)
        if self._authority_from_m is None and view.levels.at(self._along_m).level is Level.L0:
            row, to_m = table.TEMPORARY_SPEEDS, view.group_beyond(self._along_m, 1)
            speeds = table.within(row.items(view), self._along_m, to_m)
            self._fixed += row.packets(speeds, self._along_m, track.profiles, by_radio=False)

    def telegrams(self, first_stop: FirstStop) -> list[Telegram]:
        """The longest authority that fits, and then as much linking as there is room for."""
        stop = first_stop(self._along_m - AT_SIGNAL_M[1])
        is_at_stop = stop is not None and self._is_at(stop)
        if self._authority_from_m is not None and (end := self._end(first_stop)):
            for links in range(_MOST_LINKS, 0, -1):
                if telegrams := self._with_authority(end, links):
                    return telegrams
        infill = self._main.as_infill(first_stop, self._holds_infill) if self._main else []
        return self._spread(self._aspect_packets(is_at_stop), infill) or []

    def default_telegrams(self) -> list[Telegram]:
        """Without its LEU it gives no authority, and at a signal it says what stop would."""
        view, packets = self._view, [DEFAULT_INFORMATION]
        signal = next(filter(self._is_at, self._signals()), None)
        if signal and self._authority_from_m == self._along_m:
            end = AuthorityEnd(self._along_m, self._along_m)
            packets.append(self._track.authority(self._along_m, end, main_kmh=0))
        packets += self._aspect_packets(is_at_stop=signal is not None)
        telegrams = self._spread(packets) or spread(view.line, self._group, packets[:1])
        return telegrams or []

    def as_infill(self, first_stop: FirstStop, fits: Fits) -> list[Packet]:
        """Its authority for an infill device: as much of it as `fits`, and never more."""
        end = self._end(first_stop)
        end = end and self._track.shortened(self._along_m, end, lambda e: fits(self._infill(e, 1)))
        choices = (self._infill(end, links) for links in range(_MOST_LINKS, 0, -1) if end)
        return next(filter(fits, choices), [])

    def infill_shortfall(self, fits: Fits) -> str | None:
        """What an infill device would have to repeat, and cannot."""
        return self._shortfall(lambda end: fits(self._infill(end, 1)))

    def fault(self, *, needs_authority: bool) -> str | None:
        """Why the group cannot say what it has to."""
        view, group = self._view, self._group
        packets = self._all(self._aspect_packets(any(map(self._is_at, self._signals()))))
        counts = Counter(
            (packet.number, q_dir)
            for packet in packets
            for q_dir in _directions(packet)
            if packet.number not in _REPEATABLE
        )
        for (number, _), count in counts.items():
            if count > 1:
                return f"would send packet {number} twice, which 8.4.1.4 forbids"
        room = f"{group.balises // (1 + group.duplicated)} x {USER_BITS} bits"
        if spread(view.line, group, packets) is None:
            numbers = ", ".join(str(packet.number) for packet in packets)
            return f"cannot hold its packets ({numbers}) in {room}"
        shortfall = self._main.infill_shortfall(self._holds_infill) if self._main else None
        if needs_authority and self._authority_from_m is not None:
            shortfall = self._shortfall(lambda end: bool(self._with_authority(end, 1)))
        return shortfall and f"cannot hold {shortfall} in {room}; add balises or a group"

    def _shortfall(self, holds: Callable[[AuthorityEnd], bool]) -> str | None:
        view, needed_m = self._view, self._next_authority_m()
        from_m = self._along_m - AT_SIGNAL_M[1]
        stops = (each for each in self._signals() if from_m <= view.along(each.at_m) < needed_m)
        ends = [AuthorityEnd(needed_m, needed_m), *(self._end_at(s, math.inf) for s in stops)]
        return (
            None if all(map(holds, ends)) else f"an authority up to {view.along(needed_m):.10g} m"
        )

    def _signals(self) -> list[LineSignal]:
        return [each for each in self._view.line.signals if each.direction is self._view.direction]

    def _next_authority_m(self) -> float:
        """The next group that gives one of its own, which an infill group does not."""
        view = self._view
        repeating = {
            view.place_of(group)
            for site in sites_of(view)
            for number in site.infill.groups
            for group in filter(site.is_repeated_by, view.line.groups_named(number))
        }
        along_m = view.group_beyond(self._along_m)
        while along_m in repeating:
            along_m = view.group_beyond(along_m)
        return along_m

    def _where_authority_begins(self) -> float | None:
        """A train changes level before it reads the border's group, so announcers give one too."""
        if Level.L1 in self._view.levels.at(self._along_m).supported:
            return self._along_m
        border = announced_border(self._view, self._group)
        if border and Level.L1 in border.entered.supported and not border.keys.conditional:
            return border.along_m
        return None

    def _is_at(self, signal: LineSignal) -> bool:
        return is_at(self._view, self._group, signal)

    def _end_at(self, stop: LineSignal | None, wanted_m: float) -> AuthorityEnd:
        end = self._track.end(wanted_m, self._track.describable_to(self._along_m), stop)
        return end._replace(svl_m=max(end.svl_m, self._along_m))

    def _end(self, first_stop: FirstStop) -> AuthorityEnd | None:
        """Of the longest authority that the group can hold."""
        from_m, stop = self._authority_from_m, first_stop(self._along_m - AT_SIGNAL_M[1])
        if from_m is not None and not (stop and self._is_at(stop) and from_m == self._along_m):
            stop = first_stop(from_m)
        beyond_next_m = self._next_authority_m() + _BEYOND_NEXT_GROUP_M
        end = self._end_at(stop, max(self._along_m + _AUTHORITY_M, beyond_next_m))
        return self._track.shortened(self._along_m, end, lambda e: bool(self._with_authority(e, 1)))

    def _trips(self, end: AuthorityEnd) -> bool:
        return end.stop in self._view.line.signals and bool(end.stop and self._is_at(end.stop))

    def _authority(self, end: AuthorityEnd, links: int, country: int) -> list[Packet]:
        main_kmh = 0 if self._trips(end) else self._track.profiles.highest_kmh  # 3.11.6.4
        links = links if self._group.linked else 0
        origin = Origin(self._along_m, country, by_radio=False, links=links)
        return self._track.packets(origin, end, main_kmh)

    def _with_authority(self, end: AuthorityEnd, links: int) -> list[Telegram] | None:
        packets = self._authority(end, links, self._view.line.country_of(self._group))
        return self._spread([*packets, *self._aspect_packets(self._trips(end))])

    def _infill(self, end: AuthorityEnd, links: int) -> list[Packet]:
        (reference,) = group_references(self._view.line, [self._group], None)
        return [
            Packet(136, {"Q_DIR": NOMINAL, **reference}),
            *self._authority(end, links, _NO_COUNTRY),
        ]

    def _holds_infill(self, infill: Sequence[Packet]) -> bool:
        return self._spread(self._aspect_packets(is_at_stop=False), infill) is not None

    def _aspect_packets(self, is_at_stop: bool) -> list[Packet]:
        """Stop if in SR, and danger for shunting."""
        group = self._group
        by_default = "signal" if is_at_stop and self._authority_from_m == self._along_m else None
        keys = (
            (137, "Q_SRSTOP", group.stop_if_in_sr or by_default),
            (132, "Q_ASPECT", group.danger_for_shunting),
        )
        return [
            Packet(number, {"Q_DIR": NOMINAL, variable: not is_at_stop})
            if key == "signal"
            else Packet(number, {"Q_DIR": BOTH_DIRECTIONS, variable: key == "go"})
            for number, variable, key in keys
            if key
        ]

    def _all(self, switched: list[Packet]) -> list[Packet]:
        """A packet given by hand takes the place of the derived one."""
        derived = directed([*self._fixed, *switched], self._view.crossing(self._group))
        given = {(each.number, q_dir) for each in self._by_hand for q_dir in _directions(each)}
        kept = (
            each
            for each in derived
            if each.number in _REPEATABLE
            or given.isdisjoint((each.number, q_dir) for q_dir in _directions(each))
        )
        return [*kept, *self._by_hand]

    def _spread(
        self, switched: list[Packet], infill: Sequence[Packet] = ()
    ) -> list[Telegram] | None:
        ahead = directed(list(infill), self._view.crossing(self._group))
        return spread(self._view.line, self._group, self._all(switched), ahead)


def _directions(packet: Packet) -> tuple[int, ...]:
    q_dir = packet.values.get("Q_DIR", BOTH_DIRECTIONS)
    return (0, 1) if q_dir == BOTH_DIRECTIONS else (q_dir,)
