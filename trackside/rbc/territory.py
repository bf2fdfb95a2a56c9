"""What the RBCs of a line know together: the track, the signals and the restrictions."""

from msgspec import structs

from trackside.balises.packing import bits_of
from trackside.description.authority import AuthorityEnd, Description, Origin
from trackside.features import TemporarySpeed
from trackside.line import Line
from trackside.places import Direction
from trackside.signalling import Signalling

_PACKET_BITS = 8 * 960  # of L_MESSAGE's 1023 bytes; the rest is for the header and the end section


class Territory:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.groups = line.groups_by_identity()
        self.signalling = Signalling(line)
        major, minor = line.rbc.system_version.split(".")
        self.version = int(major) << 4 | int(minor)
        self._tracks: dict[Direction, Description] = {}
        self._reaches: dict[tuple[Direction, float], float] = {}

    def track(self, direction: Direction) -> Description:
        if direction not in self._tracks:
            self._tracks[direction] = Description(self.line, direction)
        return self._tracks[direction]

    def reach(self, direction: Direction, origin: Origin) -> float:
        """As far as one message can describe the line from there."""
        origin_m = origin.along_m
        if (direction, origin_m) not in self._reaches:
            track, farthest_m = (
                self.track(direction),
                self.track(direction).describable_to(origin_m),
            )
            whole = Origin(origin_m, origin.country, by_radio=True)
            end = track.shortened(
                origin_m,
                AuthorityEnd(farthest_m, farthest_m),
                lambda end: bits_of(track.packets(whole, end)) <= _PACKET_BITS,
            )
            self._reaches[direction, origin_m] = end.svl_m if end else origin_m
        return self._reaches[direction, origin_m]

    def set_restriction(self, number: int | None, speed: TemporarySpeed | None) -> None:
        """It replaces the one with that number."""
        speeds = [s for s in self.line.temporary_speeds if number is None or s.id != number]
        speeds += [speed] if speed else []
        self.line = structs.replace(self.line, temporary_speeds=tuple(speeds))
        self._tracks.clear()
        self._reaches.clear()
