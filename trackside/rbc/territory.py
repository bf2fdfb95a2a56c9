"""What the RBCs of a line know together: the track, the signals, the trains and restrictions."""

from msgspec import structs

from trackside.balises.packing import bits_of
from trackside.description.authority import AuthorityEnd, Description, Origin
from trackside.features import TemporarySpeed
from trackside.layout.plain import line_along
from trackside.line import Line
from trackside.places import Direction
from trackside.rbc.detection import Detection
from trackside.rbc.holdings import Holdings
from trackside.routing import Routing
from trackside.signalling import Signalling
from trackside.watchers import Watchers
from trackside.ways import Way, blocks_as_way, level_3_sections, names

_PACKET_BITS = 8 * 960  # of L_MESSAGE's 1023 bytes; the rest is for the header and the end section
_MOST_TRACKS = 512


class Track(Description):
    """One way, in one direction."""

    def __init__(self, line: Line, direction: Direction) -> None:
        super().__init__(line, direction)
        self._reaches: dict[float, float] = {}

    def reach(self, origin: Origin) -> float:
        """As far as one message can describe the line from there."""
        origin_m = origin.along_m
        if origin_m not in self._reaches:
            farthest_m = self.describable_to(origin_m)
            whole = Origin(origin_m, origin.country, by_radio=True)
            end = self.shortened(
                origin_m,
                AuthorityEnd(farthest_m, farthest_m),
                lambda end: bits_of(self.packets(whole, end)) <= _PACKET_BITS,
            )
            self._reaches[origin_m] = end.svl_m if end else origin_m
        return self._reaches[origin_m]


class Territory:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.groups = line.groups_by_identity()
        major, minor = line.rbc.system_version.split(".")
        self.version = int(major) << 4 | int(minor)
        self.watchers = Watchers()
        self.shared = level_3_sections(line)
        self.holdings = Holdings(self.watchers, self.shared)
        self.signals: Signalling | Routing
        if line.layout:
            self.plain_way: Way = ()
            self.signals = Routing(line, self.watchers, self.shared)
        else:
            self.plain_way = blocks_as_way(line)
            self.signals = Signalling(line, self.watchers, set(map(int, self.shared)))
        self.is_blind = line.level_3 is not None and not line.level_3.detection
        sections = line.layout.sections if line.layout else self.plain_way
        guarded = {s.id: s for s in sections if s.id in self.shared and not self.is_blind}
        self.detection = Detection(self.holdings, guarded, self._is_occupied)
        self._tracks: dict[tuple[tuple[str, ...], Direction], Track] = {}

    def _is_occupied(self, section: str) -> bool:
        if isinstance(self.signals, Routing):
            return self.signals.is_occupied(section)
        return self.signals.is_occupied(int(section))

    def track(self, way: Way, direction: Direction) -> Track:
        line = self.line
        key = names(way) if line.layout else (), direction
        if key not in self._tracks:
            if len(self._tracks) >= _MOST_TRACKS:
                self._tracks.clear()
            self._tracks[key] = Track(
                line_along(line, way) if line.layout and way else line, direction
            )
        return self._tracks[key]

    def set_restriction(self, number: int | None, speed: TemporarySpeed | None) -> None:
        """It replaces the one with that number."""
        speeds = [s for s in self.line.temporary_speeds if number is None or s.id != number]
        speeds += [speed] if speed else []
        self.line = structs.replace(self.line, temporary_speeds=tuple(speeds))
        self._tracks.clear()
