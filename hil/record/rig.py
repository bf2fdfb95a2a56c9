"""What only a live run has to tell: of its links, odometers, response times and host."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from msgspec import to_builtins

from etcs.entries import Entry
from hil.devices.device import Device
from hil.devices.entries import LinkEntry, OverrunEntry, TrafficEntry
from hil.devices.odometer.entries import Check, Figure, OdometerBreachEntry, OdometerEntry
from hil.record.entries import EventEntry, Response, ResponseEntry
from hil.record.expectations import INCONCLUSIVE, VERDICTS, Finding
from hil.record.history import Moment
from hil.record.links import ExpectsReaction, Link
from hil.record.odometer import OdometerChecks, OdometerTrial
from hil.record.timing.host import Host
from hil.record.timing.responses import ResponseTimes
from hil.scenario.model import Scenario

_TIMED_CHECKS: tuple[Check, ...] = ("latency", "gap")
_MISLEADING = {"distance", "interval"}


def _rank(judged: tuple[str, str]) -> int:
    return VERDICTS.index(judged[0])


class RigOutcome:
    def __init__(
        self, scenario: Scenario, devices: Collection[Device], expects_reaction: ExpectsReaction
    ) -> None:
        self.host = Host()
        self.links: dict[str, Link] = {}  # in the order of the rig
        self.responses = {each: ResponseTimes(each, self._judge) for each in Response}
        self.odometers = OdometerChecks()
        # By device and check: each figure over its limit, and when it may have ended.
        self._late_reports = defaultdict[tuple[str, Check], dict[Figure, tuple[float, ...]]](dict)
        self._scenario = scenario
        self._devices = {device.name: device for device in devices}
        self._expects_reaction = expects_reaction
        self._link_events: list[EventEntry] = []  # one may come before its link is first told of

    def add(self, entry: Entry, moment: Moment) -> None:
        match entry:
            case LinkEntry():
                self._link(entry).change(entry, moment)
            case TrafficEntry() if entry.device in self.links:
                self.links[entry.device].add(entry)
            case EventEntry(action="link"):
                self._link_events.append(entry)
                for link in self.links.values():
                    link.follow(entry)
            case OverrunEntry():
                self.host.add(entry)
            case OdometerEntry() | OdometerBreachEntry():
                self.odometers.add(entry)
                self._note_lateness(entry)
            case ResponseEntry():
                self.responses[entry.response].add(entry)

    def _link(self, entry: LinkEntry) -> Link:
        if entry.device not in self.links:
            device, duration_s = self._devices.get(entry.device), self._scenario.duration_s
            link = Link(entry, duration_s, device, self.host, self._expects_reaction)
            for event in self._link_events:
                link.follow(event)
            known = self.links | {entry.device: link}
            self.links = {name: known[name] for name in (*self._devices, *known) if name in known}
        return self.links[entry.device]

    def _judge(self, from_s: float, took_ms: float, limit_ms: float) -> tuple[str, str]:
        to_s = from_s + took_ms / 1000
        if took_ms - 1000 * self.host.stalled_s(from_s, to_s) < limit_ms:
            return INCONCLUSIVE, "the host overran then"
        for link in self.links.values():
            if link.is_bus and any(
                each.start.t <= to_s and from_s <= (each.to_s or math.inf) for each in link.outages
            ):
                return INCONCLUSIVE, "the bus was down then"
        for link in self.links.values():
            if link.was_impaired(from_s, to_s):
                reason = f"the scenario impaired {link.name} then"
                return "excused" if self._scenario.expect else "fail", reason
        return "fail", ""

    def _note_lateness(self, entry: OdometerEntry | OdometerBreachEntry) -> None:
        """A summary tells of a new worst figure up to a second after it."""
        ends: tuple[float, ...]
        if isinstance(entry, OdometerBreachEntry):
            figures, ends = {entry.check: entry.figure}, (entry.t,)
        else:
            figures, ends = entry.worst, (entry.t, entry.t - 1)
        for check in _TIMED_CHECKS:
            if (figure := figures.get(check)) and figure.excess >= 0:
                self._late_reports[entry.device, check].setdefault(figure, ends)

    def _odometer_findings(self, trial: OdometerTrial) -> Iterator[Finding]:
        for finding in trial.findings():
            check = next((each for each in _TIMED_CHECKS if each in finding.check), None)
            late = self._late_reports.get((trial.device, check)) if check else None
            if not (late and finding.has_failed):
                yield finding
                continue
            verdicts = [
                max(
                    (self._judge(t - each.value / 1000, each.value, each.limit) for t in ends),
                    key=_rank,
                )
                for each, ends in late.items()
            ]
            yield finding.judged(*min(verdicts, key=_rank))

    def suspect(self, train: str) -> str | None:
        """The odometer under test that has misled this train's kernel."""
        trials = (each for each in self.odometers.trials.values() if each.train == train)
        return next((each.device for each in trials if _MISLEADING & each.breaches.keys()), None)

    @property
    def findings(self) -> list[Finding]:
        return [
            *(link.finding() for link in self.links.values() if not link.is_bus),
            *(
                f
                for trial in self.odometers.trials.values()
                for f in self._odometer_findings(trial)
            ),
            *filter(None, (times.finding() for times in self.responses.values())),
        ]

    @property
    def host_warning(self) -> str | None:
        return self.host.warning(spoilt_a_check=any(f.is_inconclusive for f in self.findings))

    @property
    def warnings(self) -> list[str]:
        unchecked = (
            f"{name} has zero_macs: its Euroradio messages are neither signed nor checked"
            for name, device in self._devices.items()
            if device.zero_macs
        )
        told = (*unchecked, self.host_warning, *(link.warning() for link in self.links.values()))
        return list(filter(None, told))

    def summary(self) -> dict[str, Any]:
        return {
            "warnings": self.warnings,
            "host": {"timing_trusted": not self.host_warning, **self.host.summary()},
            "links": [link.summary() for link in self.links.values()],
            "odometers": [
                to_builtins(trial.latest)
                for trial in self.odometers.trials.values()
                if trial.latest
            ],
            "responses": [times.summary() for times in self.responses.values()],
        }
