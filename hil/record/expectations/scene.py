"""The present state of a run, as its entries have told it so far."""

from etcs.dmi import Window, WindowName
from etcs.entries import BaliseEntry, BrakeEntry, Entry, ModeEntry, RadioEntry
from etcs.language import DecodeError, decode
from etcs.language.explanation import Row
from etcs.terms import Mode
from hil.record.displays import DisplayEntry
from hil.record.entries import LevelEntry, RecordedLevel, StateEntry
from hil.record.history import Moment
from hil.record.messages import SYSTEM_VERSION_MESSAGE, MessageReader
from trackside.interlocking.entries import InterlockingEntry, RouteEntry, RouteState


class Layout:
    """The latest lasting entry of each route, points and signal. A refusal does not last."""

    def __init__(self) -> None:
        self._latest: dict[tuple[type[InterlockingEntry], str], InterlockingEntry] = {}

    def add(self, entry: InterlockingEntry) -> None:
        if not isinstance(entry, RouteEntry) or entry.state is not RouteState.REFUSED:
            self._latest[type(entry), entry.id] = entry
        elif not entry.locked:
            self._latest.pop((RouteEntry, entry.id), None)

    def get(self, kind: type[InterlockingEntry], name: str) -> InterlockingEntry | None:
        return self._latest.get((kind, name))


class Scene:
    """Of one train."""

    def __init__(self, train: str, start_m: float, layout: Layout) -> None:
        self.train, self.layout = train, layout
        self.t, self.place_m = 0.0, start_m
        self.travelled_m = 0.0  # either way
        self.mode = Mode.NP
        self.condition: int | None = None
        self.level: RecordedLevel = None
        self.brake = BrakeEntry(0, train, False, False, "")
        self.window = WindowName.DEFAULT
        self.state: StateEntry | None = None
        self._reader = MessageReader()
        self._decoded: tuple[Entry | None, tuple[Row, ...]] = (None, ())

    @property
    def moment(self) -> Moment:
        return Moment(self.t, self.place_m)

    def add(self, entry: Entry) -> None:
        self.t = entry.t
        if isinstance(entry, StateEntry):
            if self.state and self.state.front is entry.front:
                self.travelled_m += abs(entry.true_m - self.place_m)
            self.state, self.place_m = entry, entry.true_m
        elif isinstance(entry, DisplayEntry):
            if isinstance(window := entry.changes.get("window"), Window):
                self.window = window.name
        elif isinstance(entry, ModeEntry):
            self.mode, self.condition = entry.to, entry.condition
        elif isinstance(entry, LevelEntry):
            self.level = entry.to
        elif isinstance(entry, BrakeEntry):
            self.brake = entry
        elif isinstance(entry, RadioEntry) and entry.message == SYSTEM_VERSION_MESSAGE:
            self.rows_of(entry)  # the reader learns the version from it

    def rows_of(self, entry: RadioEntry | BaliseEntry) -> tuple[Row, ...]:
        """As far as it can be decoded."""
        if self._decoded[0] is not entry:
            data = bytes.fromhex(entry.hex)
            try:
                if isinstance(entry, RadioEntry):
                    rows = self._reader.read(entry.direction, data).rows
                else:
                    rows = decode("balise", data).rows
            except DecodeError as error:
                rows = error.partial.rows
            self._decoded = entry, rows
        return self._decoded[1]
