"""Collecting the telegrams of one balise group, and judging them together (3.16.2)."""

from dataclasses import dataclass, field

from etcs.bits import Bits
from etcs.language.codec import decode_header, decode_telegram
from etcs.language.content import Telegram
from etcs.language.rules import group_repetitions
from etcs.language.translation import to_version_2
from etcs.language.wire import LanguageError
from etcs.signals import BaliseRead, Odometry
from etcs.terms import etcs_identity

_LARGEST_GAP_M = 13.0  # 12 m between the balises of a group, and the odometer's tolerance
_FITS_NONE, _FITS_ALL = 254, 255  # M_MCOUNT
_DUPLICATE_OFFSET = {1: 1, 2: -1}  # by M_DUP
_HEADER_BITS = 50
_COVER_MARKERS = {1: (200, 29), 2: (0, 14)}  # by system version: the packet and its length


@dataclass(frozen=True)
class Balise:
    read: BaliseRead
    telegram: Telegram  # in its own system version; only the header, if it cannot be decoded
    fault: str

    @property
    def index(self) -> int:
        return int(self.telegram["N_PIG"])

    @property
    def identity(self) -> int:
        return etcs_identity(self.telegram["NID_C"], self.telegram["NID_BG"])

    @property
    def cover_marker(self) -> int | None:
        """Read from the bits, because the rest of the telegram may be faulty (3.15.9.3)."""
        number, length = _COVER_MARKERS.get(self.telegram["M_VERSION"] >> 4, _COVER_MARKERS[2])
        following = 8 * len(self.read.user_bits) - _HEADER_BITS - length
        if following < 0:
            return None
        packet = int.from_bytes(self.read.user_bits) >> following & (1 << length) - 1
        return packet & 0x3F if packet >> length - 8 == number else None

    @property
    def twin(self) -> int | None:
        offset = _DUPLICATE_OFFSET.get(self.telegram["M_DUP"])
        return None if offset is None else self.index + offset


def interpret(read: BaliseRead) -> Balise | None:
    """None, when not even the header can be read."""
    bits = Bits.from_bytes(read.user_bits)
    try:
        header = decode_header(bits)
    except LanguageError:
        return None
    try:
        telegram = decode_telegram(bits)
    except LanguageError as error:
        return Balise(read, header, str(error))
    spare = telegram.spare_field()
    return Balise(read, telegram, f"{spare.variable.name} has a spare value" if spare else "")


@dataclass
class Passage:
    """What was found over one group, in the order of passing."""

    last: Odometry
    balises: list[Balise] = field(default_factory=list)
    begins_undecoded: bool = False

    @property
    def size(self) -> int:
        return int(self.balises[0].telegram["N_TOTAL"]) + 1

    @property
    def identity(self) -> int:
        return self.balises[0].identity

    @property
    def is_linked(self) -> bool:
        """3.16.2.2.1: a group of which nothing could be read counts as unlinked."""
        return bool(self.balises and self.balises[0].telegram["Q_LINK"])

    @property
    def crossing(self) -> int:
        """1 in the group's nominal direction, -1 in reverse, 0 when one balise cannot tell."""
        step = self.balises[-1].index - self.balises[0].index if self.balises else 0
        return (step > 0) - (step < 0)

    @property
    def is_over(self) -> bool:
        if not self.balises:
            return False
        final = {1: self.size - 1, -1: 0}.get(self.crossing)
        return self.size == 1 or self.balises[-1].index == final

    @property
    def reference(self) -> Balise | None:
        """The location reference, or its duplicate (3.16.2.3.3)."""
        first = [balise for balise in self.balises if balise.index == 0]
        return next(iter(first or [b for b in self.balises if b.twin == 0]), None)

    @property
    def telegrams(self) -> list[Telegram]:
        return [balise.telegram for balise in self._composing()]

    def translated(self, operated_version: int) -> list[Telegram]:
        """The telegrams as version 2 would have said them (6.6.3.2)."""
        telegrams = self.telegrams
        group = [packet for telegram in telegrams for packet in telegram.packets]
        return [
            to_version_2(each, each["M_VERSION"], group=group, operated=operated_version << 4)
            for each in telegrams
        ]

    def carries(self, number: int) -> bool:
        return any(balise.telegram.packet(number) for balise in self.balises)

    @property
    def is_partly_read(self) -> bool:
        return not self.balises or len({balise.index for balise in self.balises}) < self.size

    def fault(self) -> str:
        """Why the message is not consistent (3.16.2.4.1), or nothing."""
        if not self.balises:
            return "no telegram could be decoded"
        for balise in self.balises:
            if balise.fault:
                return f"balise {balise.index}: {balise.fault}"
            if balise.telegram["N_TOTAL"] != self.size - 1 or balise.index >= self.size:
                return "the telegrams disagree on the size of the group"
        found = {index for balise in self.balises for index in (balise.index, balise.twin)}
        for index in range(self.size):
            if index not in found:
                return f"balise {index} was missed or not decoded"
        counters = {balise.telegram["M_MCOUNT"] for balise in self._composing()} - {_FITS_ALL}
        if len(counters) > 1 or _FITS_NONE in counters:
            return "the message counters do not match"
        return next(group_repetitions(self.telegrams), "")  # 3.16.1.1 a

    def _composing(self) -> list[Balise]:
        """By position in the group, and of two duplicates the last read (3.16.2.4.8.2)."""
        used: dict[int | None, Balise] = {}
        for balise in self.balises:
            twin = used.get(balise.twin)
            if twin and balise.telegram.packet(254) and not twin.telegram.packet(254):
                continue  # 3.16.2.4.8.1
            used.pop(balise.twin, None)
            used[balise.index] = balise
        return sorted(used.values(), key=lambda balise: balise.index)


class Collector:
    def __init__(self) -> None:
        self.open: Passage | None = None

    def add(self, read: BaliseRead, balise: Balise | None) -> list[Passage]:
        """The passages that this balise ends."""
        ended = self.expire(read.odometry)
        held = self.open.balises if self.open else []
        if self.open and balise and held and held[0].identity != balise.identity:
            ended.append(self.open)
            self.open = None
        self.open = passage = self.open or Passage(read.odometry, begins_undecoded=not balise)
        passage.last = read.odometry
        if balise:
            passage.balises.append(balise)
        if passage.is_over:
            if passage.begins_undecoded and not passage.is_partly_read:  # that was another group
                ended.append(Passage(read.odometry))
            ended.append(passage)
            self.open = None
        return ended

    def expire(self, odometry: Odometry) -> list[Passage]:
        """3.16.2.2.2 a. A duplicated balise may be missing without ending the group."""
        passage = self.open
        if passage is None or odometry.measured_us < passage.last.measured_us:
            return []
        has_twins = any(balise.twin is not None for balise in passage.balises)
        if abs(odometry.distance_m - passage.last.distance_m) <= _LARGEST_GAP_M * (1 + has_twins):
            return []
        self.open = None
        return [passage]
