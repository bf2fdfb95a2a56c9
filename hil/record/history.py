"""What the verdict and the report keep of one train's entries. It does not grow with the states."""

from typing import Generic, NamedTuple, TypeVar

from etcs.entries import BaliseEntry, BrakeEntry, Entry, LoopEntry, ModeEntry, NoteEntry, RadioEntry
from etcs.terms import Mode
from hil.devices.entries import LinkEntry
from hil.record.entries import (
    EventEntry,
    LevelEntry,
    RecordedLevel,
    StateEntry,
    TrackConditionEntry,
)
from hil.record.radio import RadioLog
from hil.record.virtual_balises import Detections, VirtualBaliseEntry
from hil.world.traffic.entries import HazardEntry

_MOST_STATES = 3000
_MOST_LISTED = 2000

E = TypeVar("E", bound=Entry)


class Moment(NamedTuple):
    t: float
    place_m: float

    def __str__(self) -> str:
        return f"{self.t:.1f} s, {self.place_m:.0f} m"


class Listing(Generic[E]):
    """The first entries of one kind, each with its moment. They also go to `shared`."""

    def __init__(self, shared: list[tuple[Moment, Entry]] | None = None) -> None:
        self.items: list[tuple[Moment, E]] = []
        self.left_out = 0
        self._shared = shared

    def add(self, moment: Moment, entry: E) -> None:
        if len(self.items) >= _MOST_LISTED:
            self.left_out += 1
            return
        self.items.append((moment, entry))
        if self._shared is not None:
            self._shared.append((moment, entry))


class History:
    def __init__(self, start_m: float, duration_s: float) -> None:
        self.moment = Moment(0.0, start_m)
        self.mode = Mode.NP
        self.level: RecordedLevel = None
        self.service = self.emergency = False
        self.state: StateEntry | None = None
        self.top_kmh = 0.0
        self.states: list[StateEntry] = []
        self.timeline: list[tuple[Moment, Entry]] = []
        self.modes = Listing[ModeEntry](self.timeline)
        self.levels = Listing[LevelEntry](self.timeline)
        self.brakes = Listing[BrakeEntry](self.timeline)
        self.messages = Listing[BaliseEntry | LoopEntry | RadioEntry]()
        self.others = Listing[Entry](self.timeline)
        self.detections = Detections()
        self.radio = RadioLog()
        self._spacing_s = duration_s / _MOST_STATES

    @property
    def known_levels(self) -> list[RecordedLevel]:
        return [entry.to for _, entry in self.levels.items if entry.to is not None]

    def add(self, entry: Entry) -> None:
        if isinstance(entry, StateEntry):
            self._add_state(entry)
            return
        self.moment = moment = Moment(entry.t, self.moment.place_m)
        self.radio.add(entry)
        if isinstance(entry, ModeEntry):
            self.mode = entry.to
            self.modes.add(moment, entry)
        elif isinstance(entry, LevelEntry):
            self.level = entry.to
            self.levels.add(moment, entry)
        elif isinstance(entry, BrakeEntry):
            self.service, self.emergency = entry.service, entry.emergency
            self.brakes.add(moment, entry)
        elif isinstance(entry, VirtualBaliseEntry):
            self.detections.add(entry)
            if entry.integrity != "nominal":
                self.others.add(moment, entry)
        elif isinstance(entry, BaliseEntry | LoopEntry | RadioEntry):
            self.messages.add(moment, entry)
        elif isinstance(
            entry, NoteEntry | EventEntry | TrackConditionEntry | LinkEntry | HazardEntry
        ):
            self.others.add(moment, entry)

    def _add_state(self, state: StateEntry) -> None:
        """Thinned out evenly. The newest always stands last, so that charts reach the end."""
        self.state, self.moment = state, Moment(state.t, state.true_m)
        if state.true_kmh > self.top_kmh:
            self.top_kmh = state.true_kmh
        states = self.states
        if len(states) > 1 and states[-1].t - states[-2].t < self._spacing_s:
            states[-1] = state
        else:
            states.append(state)
