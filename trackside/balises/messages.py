"""The message of each group, as it is switched for a train that passes it one way."""

import math
from collections import Counter
from collections.abc import Callable

from etcs.language.content import BOTH_DIRECTIONS, NOMINAL, Packet, Telegram
from etcs.terms import Level
from trackside.balises.by_hand import read_packet
from trackside.balises.fixed import announced_border, fixed_packets
from trackside.balises.packing import USER_BITS, spread
from trackside.description import table
from trackside.description.authority import AuthorityEnd, Description, Origin
from trackside.description.ruler import directed
from trackside.line import BaliseGroup, LineSignal

# The first signal at stop from a place on.
FirstStop = Callable[[float], LineSignal | None]

_AT_SIGNAL_M = (-3, 10)  # a train that stops at the signal has not yet read such a group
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
        self._authority_from_m = self._where_authority_begins()
        if self._authority_from_m is None and view.levels.at(self._along_m).level is Level.L0:
            row, to_m = table.TEMPORARY_SPEEDS, view.group_beyond(self._along_m, 1)
            speeds = table.within(row.items(view), self._along_m, to_m)
            self._fixed += row.packets(speeds, self._along_m, track.profiles, by_radio=False)

    def telegrams(self, first_stop: FirstStop) -> list[Telegram]:
        """The longest authority that fits, and then as much linking as there is room for."""
        stop = first_stop(self._along_m - _AT_SIGNAL_M[1])
        is_at_stop = stop is not None and self._is_at(stop)
        if self._authority_from_m is not None:
            is_tripping = is_at_stop and self._authority_from_m == self._along_m
            end = self._longest(stop if is_tripping else first_stop(self._authority_from_m))
            for links in range(_MOST_LINKS, 0, -1):
                if end and (telegrams := self._with_authority(end, links)):
                    return telegrams
        return self._spread(self._aspect_packets(is_at_stop)) or []

    def fault(self, *, needs_authority: bool) -> str | None:
        """Why the group cannot say what it has to."""
        view, group = self._view, self._group
        signals = [signal for signal in view.line.signals if signal.direction is view.direction]
        packets = self._all(self._aspect_packets(any(map(self._is_at, signals))))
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
        if needs_authority and self._authority_from_m is not None:
            needed_m = view.group_beyond(self._along_m)
            from_m = self._along_m - _AT_SIGNAL_M[1]
            stops = (each for each in signals if from_m <= view.along(each.at_m) < needed_m)
            ends = [AuthorityEnd(needed_m, needed_m), *(self._end_at(s, math.inf) for s in stops)]
            if not all(self._with_authority(end, 1) for end in ends):
                place = f"{view.along(needed_m):.10g} m"
                return f"cannot hold an authority up to {place} in {room}; add balises or a group"
        return None

    def _where_authority_begins(self) -> float | None:
        """A train changes level before it reads the border's group, so announcers give one too."""
        if Level.L1 in self._view.levels.at(self._along_m).supported:
            return self._along_m
        border = announced_border(self._view, self._group)
        if border and Level.L1 in border.entered.supported and not border.keys.conditional:
            return border.along_m
        return None

    def _is_at(self, signal: LineSignal) -> bool:
        before_m, beyond_m = _AT_SIGNAL_M
        return before_m <= self._along_m - self._view.along(signal.at_m) <= beyond_m

    def _end_at(self, stop: LineSignal | None, wanted_m: float) -> AuthorityEnd:
        end = self._track.end(wanted_m, self._track.describable_to(self._along_m), stop)
        return end._replace(svl_m=max(end.svl_m, self._along_m))

    def _longest(self, stop: LineSignal | None) -> AuthorityEnd | None:
        next_group_m = self._view.group_beyond(self._along_m)
        wanted_m = max(self._along_m + _AUTHORITY_M, next_group_m + _BEYOND_NEXT_GROUP_M)
        end = self._end_at(stop, wanted_m)
        return self._track.shortened(self._along_m, end, lambda e: bool(self._with_authority(e, 1)))

    def _with_authority(self, end: AuthorityEnd, links: int) -> list[Telegram] | None:
        line = self._view.line
        is_at_stop = end.stop is not None and end.stop in line.signals and self._is_at(end.stop)
        main_kmh = 0 if is_at_stop else self._track.profiles.highest_kmh  # 0 trips (3.11.6.4)
        links = links if self._group.linked else 0
        origin = Origin(self._along_m, line.country_of(self._group), by_radio=False, links=links)
        packets = self._track.packets(origin, end, main_kmh)
        return self._spread([*packets, *self._aspect_packets(is_at_stop)])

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

    def _spread(self, switched: list[Packet]) -> list[Telegram] | None:
        return spread(self._view.line, self._group, self._all(switched))


def _directions(packet: Packet) -> tuple[int, ...]:
    q_dir = packet.values.get("Q_DIR", BOTH_DIRECTIONS)
    return (0, 1) if q_dir == BOTH_DIRECTIONS else (q_dir,)
