"""Each passage of a virtual balise group, classified against the truth."""

from collections import Counter
from contextlib import suppress

from msgspec import field, structs

from etcs.bits import Bits
from etcs.component import Component, Tick
from etcs.entries import Entry, seconds
from etcs.language.codec import decode_header
from etcs.language.wire import LanguageError
from etcs.signals import BaliseRead
from etcs.terms import etcs_identity
from etcs.units import NEVER, SECOND
from etcs.virtual_balises import VirtualGroup, VirtualGroups
from hil.world.gnss import GnssTruth
from onboard.vbr import Matcher
from trackside.gnss import Integrity, classify
from trackside.line import Line

_READER_ANSWERS_WITHIN = 1 * SECOND
_MOST_PLOTTED = 5000


class VirtualBaliseEntry(Entry, frozen=True, tag="virtual_balise"):
    group: int
    country: int
    at_m: float
    environment: str
    protection_level_m: float | None
    error_m: float | None
    alert_limit_m: float
    integrity: Integrity = field(name="class")
    detected: bool = False

    def __str__(self) -> str:
        figures = "no fix"
        if self.protection_level_m is not None:
            figures = (
                f"protection level {self.protection_level_m:.1f} m, error {self.error_m:.1f} m"
            )
        outcome = "detected" if self.detected else "not detected"
        return f"group {self.group} {outcome}, {self.integrity}: {figures} ({self.environment})"


class DetectionJudge(Component):
    """It watches the reader from outside, so it also judges one that is a device."""

    def __init__(self, train: str, line: Line) -> None:
        super().__init__()
        self._train = train
        self._line = line
        self._laid = line.groups_by_identity()
        self._groups: tuple[VirtualGroup, ...] = ()
        self._matcher = Matcher()
        self._awaited: dict[int, VirtualBaliseEntry] = {}
        self._last_read: tuple[int, int] | None = None  # the group, and when
        self.handlers = {
            VirtualGroups: self._on_groups,
            GnssTruth: self._on_truth,
            BaliseRead: self._on_read,
            Tick: self._on_tick,
        }

    def _on_groups(self, now: int, stored: VirtualGroups) -> None:
        self._groups = stored.groups

    def _on_truth(self, now: int, truth: GnssTruth) -> None:
        level_m, limit_m = truth.protection_level_m, self._line.gnss.alert_limit_m
        place_m = truth.antenna_m + truth.error_m
        for passed in self._matcher.passed(self._groups, place_m, truth.speed_mps):
            group = self._laid[passed.identity]
            self._awaited[passed.identity] = VirtualBaliseEntry(
                seconds(now),
                self._train,
                group.id,
                self._line.country_of(group),
                group.at_m,
                truth.environment,
                None if level_m is None else round(level_m, 3),
                None if level_m is None else round(truth.error_m, 3) + 0.0,
                limit_m,
                classify(truth.error_m, level_m, limit_m),
            )
            self.due = now + _READER_ANSWERS_WITHIN
        if self._last_read and now <= self._last_read[1] + _READER_ANSWERS_WITHIN:
            self._record(now, self._last_read[0], detected=True)  # a reader may be early

    def _on_read(self, now: int, read: BaliseRead) -> None:
        with suppress(LanguageError):
            header = decode_header(Bits.from_bytes(read.user_bits))
            identity = etcs_identity(header["NID_C"], header["NID_BG"])
            self._last_read = identity, now
            self._record(now, identity, detected=True)

    def _on_tick(self, now: int, _: Tick) -> None:
        self.due = NEVER
        for identity in list(self._awaited):
            self._record(now, identity, detected=False)

    def _record(self, now: int, identity: int, *, detected: bool) -> None:
        if entry := self._awaited.pop(identity, None):
            self.emit(structs.replace(entry, t=seconds(now), detected=detected))


class Detections:
    """What the summary and the report keep of one train's passages."""

    def __init__(self) -> None:
        self.counts = Counter[Integrity]()
        self.detected = Counter[Integrity]()
        self.plotted: list[VirtualBaliseEntry] = []

    def add(self, entry: VirtualBaliseEntry) -> None:
        self.counts[entry.integrity] += 1
        self.detected[entry.integrity] += entry.detected
        if self.counts[entry.integrity] <= _MOST_PLOTTED:
            self.plotted.append(entry)

    @property
    def has_misled(self) -> bool:
        return bool(self.detected[Integrity.MISLEADING] + self.detected[Integrity.HAZARDOUS])

    def summary(self) -> dict[str, dict[str, int]]:
        counts = {str(each): self.counts[each] for each in Integrity}
        counts["detected"] = self.detected.total()
        return {"virtual_balises": counts} if self.counts else {}
