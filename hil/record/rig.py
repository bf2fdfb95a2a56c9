"""What only a live run has to tell: of its links, its response times and its host."""

import math
from collections.abc import Collection
from typing import Any

from etcs.entries import Entry
from hil.devices.device import Device
from hil.devices.entries import LinkEntry, OverrunEntry, TrafficEntry
from hil.record.entries import EventEntry, Response, ResponseEntry
from hil.record.expectations import INCONCLUSIVE, Finding
from hil.record.history import Moment
from hil.record.links import ExpectsReaction, Link
from hil.record.timing.host import Host
from hil.record.timing.limits import LIMITS
from hil.record.timing.responses import ResponseTimes
from hil.scenario.model import Scenario


class RigOutcome:
    def __init__(
        self, scenario: Scenario, devices: Collection[Device], expects_reaction: ExpectsReaction
    ) -> None:
        self.host = Host()
        self.links: dict[str, Link] = {}
        self.responses = {each: ResponseTimes(each, self._judge) for each in Response}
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
            case ResponseEntry():
                self.responses[entry.response].add(entry)

    def _link(self, entry: LinkEntry) -> Link:
        if entry.device not in self.links:
            device, duration_s = self._devices.get(entry.device), self._scenario.duration_s
            link = Link(entry, duration_s, device, self.host, self._expects_reaction)
            for event in self._link_events:
                link.follow(event)
            self.links[entry.device] = link
        return self.links[entry.device]

    def _judge(self, late: ResponseEntry) -> tuple[str, str]:
        from_s, to_s = late.start_s, late.start_s + late.delay_ms / 1000
        if late.delay_ms - 1000 * self.host.stalled_s(from_s, to_s) < LIMITS[late.response].ms:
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

    @property
    def findings(self) -> list[Finding]:
        return [
            *(link.finding() for link in self.links.values() if not link.is_bus),
            *filter(None, (times.finding() for times in self.responses.values())),
        ]

    @property
    def host_warning(self) -> str | None:
        return self.host.warning(spoilt_a_check=any(f.is_inconclusive for f in self.findings))

    @property
    def warnings(self) -> list[str]:
        told = (self.host_warning, *(link.warning() for link in self.links.values()))
        return list(filter(None, told))

    def summary(self) -> dict[str, Any]:
        return {
            "warnings": self.warnings,
            "host": {"timing_trusted": not self.host_warning, **self.host.summary()},
            "links": [link.summary() for link in self.links.values()],
            "responses": [times.summary() for times in self.responses.values()],
        }
