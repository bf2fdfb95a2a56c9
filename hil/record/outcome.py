"""The verdict on a run, and its summary."""

from collections.abc import Collection
from typing import Any

from msgspec import structs

from etcs.entries import Entry, NoteEntry, RadioEntry
from hil.devices.device import Device
from hil.record.entries import End, Ending, EventEntry, StateEntry
from hil.record.expectations import Finding
from hil.record.expectations.judge import Judge
from hil.record.history import History, Moment
from hil.record.interlocking import InterlockingLog
from hil.record.monitors import PositionMonitor, SvlMonitor
from hil.record.rig import RigOutcome
from hil.record.separation import Separation
from hil.safety.watch import RunWatch
from hil.scenario.model import Event, Scenario
from hil.world.radio.entries import CallEntry, TransmissionEntry
from hil.world.sensors import exceeds_claim
from hil.world.traffic.entries import HazardEntry, SpacingEntry
from hil.world.train import Train
from trackside.interlocking.entries import InterlockingEntry

_SUMMARY_FORMAT = 1


class _TrainOutcome:
    def __init__(self, scenario: Scenario, train: Train) -> None:
        self.history = History(train.start_m, scenario.duration_s)
        self.position = PositionMonitor(train.id)
        self.svl = SvlMonitor(train.id)
        self.modes = RunWatch(scenario, train.id)
        is_tested = any(train.id in scenario.trains_of(each) for each in scenario.expect)
        self.weigh(scenario, train, has_expectations=is_tested)

    def weigh(self, scenario: Scenario, train: Train, *, has_expectations: bool) -> None:
        self.has_expectations = has_expectations
        # Such a scenario tests the reaction to the error, so the error itself is no failure.
        self.tests_a_position_error = self.has_expectations and _misleads(scenario, train)
        self.is_towed = any(e.tow and scenario.train_of(e) == train.id for e in scenario.events)

    def findings(self, *, odometer: str | None) -> list[Finding]:
        tests_gnss = self.has_expectations and self.history.detections.has_misled
        is_tested = self.tests_a_position_error or tests_gnss
        is_excused = is_tested and self.position.first_breach is not None
        return [
            self.position.finding(is_excused=is_excused, odometer=odometer),
            self.svl.finding(is_excused=is_excused or self.is_towed),
        ]


def _misleads(scenario: Scenario, train: Train) -> bool:
    """Whether the scenario sets a sensor or a balise further off than is claimed for it.

    A telegram or a message given by hand can claim anything.
    """
    if any(action.is_by_hand for e in scenario.events for action in (e.balise, e.rbc) if action):
        return True
    faults = [
        e.odometry for e in scenario.events if e.odometry and scenario.train_of(e) == train.id
    ]
    return exceeds_claim(train.odometry, faults) or any(
        abs(group.misplaced_m) > group.location_accuracy_m for group in scenario.line.balise_groups
    )


class Outcome:
    def __init__(self, scenario: Scenario, runtime: str, devices: Collection[Device] = ()) -> None:
        self.scenario = scenario
        self.runtime = runtime
        self.end = End(0.0, Ending.INTERRUPTED, "")
        self.awaited: dict[str, str] = {}  # the devices that hold up the start, and why
        self._trains = {train.id: _TrainOutcome(scenario, train) for train in scenario.trains}
        self.histories = {name: train.history for name, train in self._trains.items()}
        self.interlocking = InterlockingLog(scenario.trains[0].id) if scenario.line.layout else None
        self.callers: dict[str, History] = {}  # outside on-boards
        for name in (name for each in scenario.expect for name in scenario.trains_of(each)):
            if name not in self._trains:
                self._caller(name)
        self._judge = Judge(scenario, scenario.expect)
        self.separation = Separation(scenario)
        is_live = runtime == "live"
        self.rig = RigOutcome(scenario, devices, self._judge.expects_reaction) if is_live else None

    def add(self, entry: Entry) -> None:
        if self._judge.checks:
            self._judge.add(entry)
        if self.interlocking and isinstance(entry, InterlockingEntry):
            self.interlocking.add(entry)
            return
        if (train := self._trains.get(entry.train)) is None:
            self._add_of_caller(entry)
            return
        train.history.add(entry)
        train.modes.add(entry)
        if isinstance(entry, StateEntry):
            train.position.add(entry)
            train.svl.add(entry)
        elif isinstance(entry, SpacingEntry | HazardEntry):
            self.separation.add(entry)
        elif self.rig:
            self.rig.add(entry, train.history.moment)

    def waive_expectations(self) -> None:
        self._judge.checks.clear()

    def allow_for_a_test(self, injected: Collection[Event]) -> None:
        """A test's code stands for expectations, and what it injects for the scenario's events."""
        scenario = structs.replace(self.scenario, events=(*self.scenario.events, *injected))
        for train in scenario.trains:
            self._trains[train.id].weigh(scenario, train, has_expectations=True)

    def _caller(self, name: str) -> History:
        if name not in self.callers:
            self.callers[name] = History(0, self.scenario.duration_s)
        return self.callers[name]

    def _add_of_caller(self, entry: Entry) -> None:
        if isinstance(entry, NoteEntry | RadioEntry | CallEntry | TransmissionEntry | EventEntry):
            self._caller(entry.train).add(entry)
        if self.rig:
            self.rig.add(entry, Moment(entry.t, 0))

    @property
    def findings(self) -> list[Finding]:
        is_complete = self.end.ending is Ending.COMPLETED
        expected = [check.finding(is_complete=is_complete) for check in self._judge.checks]
        found = []
        for name, train in self._trains.items():
            odometer = self.rig.suspect(name) if self.rig else None
            found += [each for each in expected if each.train == name]
            found += train.findings(odometer=odometer)
            found += train.modes.findings(may_lose_lines=self.rig is not None)
        found += [each for each in expected if each.train not in self._trains]
        found += self.separation.findings
        found += [self.interlocking.finding] if self.interlocking else []
        return found + (self.rig.findings if self.rig else [])

    @property
    def warnings(self) -> list[str]:
        return self.rig.warnings if self.rig else []

    @property
    def verdict(self) -> str:
        if self.end.ending is not Ending.COMPLETED:
            return "incomplete"
        return "fail" if any(finding.has_failed for finding in self.findings) else "pass"

    def summary(self) -> dict[str, Any]:
        callers = {name: history.radio.summary() for name, history in self.callers.items()}
        return {
            "format": _SUMMARY_FORMAT,
            "name": self.scenario.name,
            "seed": self.scenario.seed,
            "runtime": self.runtime,
            "verdict": self.verdict,
            "passed": self.verdict == "pass",
            "ending": self.end.ending,
            "cause": self.end.cause,
            "duration_s": self.end.t,
            "checks": [finding._asdict() for finding in self.findings],
            "trains": {
                name: {
                    "modes": [entry.to for _, entry in history.modes.items],
                    "levels": history.known_levels,
                    "end_m": history.moment.place_m,
                    "top_kmh": history.top_kmh,
                    **self.separation.trains[name].summary(),
                    **history.detections.summary(),
                    **history.radio.summary(),
                }
                for name, history in self.histories.items()
            },
            **({"callers": callers} if callers else {}),
            **(self.rig.summary() if self.rig else {}),
        }
