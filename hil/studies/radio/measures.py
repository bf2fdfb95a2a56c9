"""One run of the full emulator, of which only a few numbers are kept."""

import math
from collections.abc import Callable, Mapping

from msgspec import Struct, field, structs

from etcs.entries import BrakeEntry, Entry, NoteEntry, RadioEntry
from etcs.language.codec import TRACK_TO_TRAIN
from etcs.language.quantities import T_TRAIN_UNIT
from etcs.terms import MODES_WITH_AUTHORITY, RADIO_LEVELS
from etcs.units import SECOND, microseconds
from hil.record.entries import RECORDED_LEVELS, End, Ending, StateEntry
from hil.record.outcome import Outcome
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.model import Scenario
from hil.studies.radio.journey import Follower, Journey
from hil.studies.radio.settings import LONGEST_CONTACT_S
from hil.world.radio.entries import CallEntry, TransmissionEntry
from hil.world.radio.settings import RadioSettings
from hil.world.traffic.entries import SpacingEntry

_RADIO_LEVELS = {RECORDED_LEVELS[level] for level in RADIO_LEVELS}
_REACTION = "T_NVCONTACT of"  # how the kernel's note starts
_BRAKES_FOR_CONTACT = "radio contact lost"


class Durations(Struct):
    """Tallied in milliseconds, rounded up to three digits."""

    total_s: float = 0
    longest_s: float = 0
    tally: dict[int, int] = {}

    def add(self, duration_s: float) -> None:
        self.total_s += duration_s
        self.longest_s = max(self.longest_s, duration_s)
        ms = math.ceil(round(duration_s * 1000, 3))
        ms += -ms % 10 ** max(len(str(ms)) - 3, 0)
        self.tally[ms] = self.tally.get(ms, 0) + 1


class Measures(Struct):
    """Of all the trains of a run. But for the time lost, they cover only the supervised time."""

    supervised_s: float = 0  # with an authority, in level 2 or 3
    reactions: int = 0
    needless_brakings: int = 0
    lost_calls: int = 0
    messages: int = 0
    lost_messages: int = 0
    delays: Durations = field(default_factory=Durations)
    gaps: Durations = field(default_factory=Durations)
    ages: Durations = field(default_factory=Durations)  # of each message, as the next replaces it
    age_integral_s2: float = 0
    silences: dict[int, int] = {}  # how often the age rose through each whole second
    time_lost_s: float = 0  # the mean of the trains
    start_delay_s: float = 0
    headway_total_s: float = 0
    headways: int = 0
    has_failed: bool = False


class _Meter:
    def __init__(self, measures: Measures, ideal: Journey | None) -> None:
        self.follower = Follower(ideal)
        self._measures = measures
        self._is_supervised = False
        self._state_s = 0.0
        self._accepted_s: float | None = None
        self._stamp_s = 0.0
        self._counts_from_s: float | None = None  # the age at which this silence was supervised
        self._reacted_to_s = -math.inf  # the age is over the limit until a newer stamp than this

    def add(self, entry: Entry) -> None:
        measures = self._measures
        if isinstance(entry, StateEntry):
            self._add_state(entry)
        elif isinstance(entry, RadioEntry) and entry.direction == TRACK_TO_TRAIN.name:
            self._accept(entry)
        elif isinstance(entry, NoteEntry) and entry.text.startswith(_REACTION):
            # Messages that were held up may each be too old already: that is the same silence.
            measures.reactions += entry.t > self._reacted_to_s
            self._reacted_to_s = math.inf
        elif isinstance(entry, BrakeEntry) and entry.reason == _BRAKES_FOR_CONTACT:
            self.follower.brake_needlessly()
        elif not self._is_supervised:
            return
        elif isinstance(entry, SpacingEntry) and entry.headway_s is not None:
            measures.headway_total_s += entry.headway_s
            measures.headways += 1
        elif isinstance(entry, CallEntry):
            measures.lost_calls += entry.state == "lost"
        elif isinstance(entry, TransmissionEntry):
            measures.messages += 1
            if entry.arrived_s is None:
                measures.lost_messages += 1
            else:
                measures.delays.add(entry.arrived_s - entry.sent_s)

    def _add_state(self, state: StateEntry) -> None:
        self.follower.add(state)
        if self._is_supervised:
            self._measures.supervised_s += (step_s := state.t - self._state_s)
            self._measures.age_integral_s2 += step_s * (state.t - self._stamp_s)
        self._state_s = state.t
        self._is_supervised = (
            state.mode in MODES_WITH_AUTHORITY
            and state.level in _RADIO_LEVELS
            and self._accepted_s is not None
        )
        if self._is_supervised and self._counts_from_s is None:
            self._counts_from_s = state.t - self._stamp_s

    def _accept(self, entry: RadioEntry) -> None:
        self.end_silence(entry.t)
        stamp = int(entry.hex[:14], 16) >> 6 & 0xFFFF_FFFF  # after NID_MESSAGE and L_MESSAGE
        self._stamp_s = max(self._stamp_s, min(stamp * T_TRAIN_UNIT / SECOND, entry.t))
        self._accepted_s = entry.t
        self._counts_from_s = entry.t - self._stamp_s if self._is_supervised else None
        if self._reacted_to_s == math.inf:
            self._reacted_to_s = entry.t

    def end_silence(self, t: float, *, is_whole: bool = True) -> None:
        if self._counts_from_s is None or self._accepted_s is None:
            return
        measures, age_s = self._measures, round(t - self._stamp_s, 6)
        if is_whole or age_s > measures.ages.longest_s:
            measures.gaps.add(t - self._accepted_s)
            measures.ages.add(age_s)
        last = min(math.ceil(age_s), LONGEST_CONTACT_S + 1)
        for second in range(max(math.ceil(round(self._counts_from_s, 6)), 1), last):
            measures.silences[second] = measures.silences.get(second, 0) + 1


def _play(scenario: Scenario, record: Callable[[Entry], None]) -> None:
    scheduler = Scheduler(wiring.build(scenario), [train.id for train in scenario.trains], record)
    scheduler.run_until(microseconds(scenario.duration_s))


def without_radio_trouble(scenario: Scenario) -> Scenario:
    events = tuple(event for event in scenario.events if not event.radio)
    line = scenario.radio.paced(scenario.line)
    return structs.replace(scenario, line=line, radio=RadioSettings(), events=events)


def journeys(scenario: Scenario) -> dict[str, Journey]:
    followers = {train.id: Follower(None) for train in scenario.trains}

    def record(entry: Entry) -> None:
        if isinstance(entry, StateEntry):
            followers[entry.train].add(entry)

    _play(scenario, record)
    return {name: follower.journey for name, follower in followers.items()}


def measure(scenario: Scenario, seed: int, ideal: Mapping[str, Journey]) -> Measures:
    scenario, measures = structs.replace(scenario, seed=seed), Measures()
    outcome = Outcome(scenario, "virtual")
    meters = {name: _Meter(measures, journey) for name, journey in ideal.items()}

    def record(entry: Entry) -> None:
        outcome.add(entry)
        if meter := meters.get(entry.train):
            meter.add(entry)

    _play(scenario, record)
    outcome.end = End(scenario.duration_s, Ending.COMPLETED, "")
    measures.has_failed = outcome.verdict != "pass"
    for name, meter in meters.items():
        meter.end_silence(scenario.duration_s, is_whole=False)
        measures.needless_brakings += meter.follower.needless_brakings
        journey, best = meter.follower.journey, ideal[name]
        measures.time_lost_s += journey.behind_s(best) / len(meters)
        measures.start_delay_s += (journey.starts_s - best.starts_s) / len(meters)
    return measures
