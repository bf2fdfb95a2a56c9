"""The verdict on each link of a live run."""

import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from etcs.units import SECOND
from hil.devices.device import Device
from hil.devices.entries import BUS, LinkEntry
from hil.profiles.profile import LONGEST_SILENCE
from hil.record.entries import EventEntry
from hil.record.expectations import INCONCLUSIVE, VERDICTS, Finding
from hil.record.timing.host import Host, times
from hil.record.traffic import Outage, Traffic

_SILENCE_S = LONGEST_SILENCE / SECOND
_AFTERMATH_S = 2.0  # until the last effect of an impairment has been noticed and told
_HARMS = {"drop", "duplicate", "reorder", "corrupt", "delay_ms"}

# Whether an expectation of that train was met by a reaction to a loss, from that time on.
ExpectsReaction = Callable[[str, float], bool]


class Excuse(NamedTuple):
    verdict: str
    reason: str


class Link(Traffic):
    def __init__(
        self,
        first: LinkEntry,
        duration_s: float,
        device: Device | None,
        host: Host,
        expects_reaction: ExpectsReaction,
    ) -> None:
        super().__init__(first, duration_s)
        self.roles: Collection[str] = device.roles if device else ()
        self.is_bus = self.name == BUS
        self.impaired: list[tuple[float, float]] = []
        self._device = device
        self._host = host
        self._expects_reaction = expects_reaction
        self._impairments: dict[str, int] = {}  # the latest in each direction

    def follow(self, event: EventEntry) -> None:
        """A `link` event replaces the former one, in the directions that it names."""
        device, values = self._device, event.values
        if not (device and event.train in device.trains and device.is_called(values.get("device"))):
            return
        end_s = event.t + values.get("for_s", math.inf)
        for way in ("to_device", "from_device"):
            if values.get("direction", way) != way:
                continue
            if (former := self._impairments.pop(way, None)) is not None:
                from_s, to_s = self.impaired[former]
                self.impaired[former] = from_s, min(to_s, event.t)
            if _HARMS & values.keys():
                self._impairments[way] = len(self.impaired)
                self.impaired.append((event.t, end_s))

    def was_impaired(self, from_s: float, to_s: float) -> bool:
        return any(start <= to_s and from_s <= end + _AFTERMATH_S for start, end in self.impaired)

    def excuse(self, outage: Outage) -> Excuse:
        down_s, up_s = outage.start.t, outage.to_s
        if self.is_bus:
            return Excuse("warning", "")
        if self.was_impaired(down_s, down_s):
            return Excuse("excused", "the scenario impaired this link")
        trains = self._device.trains if self._device else (self.train,)
        if any(self._expects_reaction(train, down_s - _SILENCE_S) for train in trains):
            return Excuse("excused", "the scenario expects the reaction")
        if up_s is not None:
            silent_s = down_s - _SILENCE_S
            is_stalled = self._host.worst_ms(silent_s, up_s) >= _SILENCE_S * 1000 / 2
            if is_stalled and up_s - silent_s - self._host.stalled_s(silent_s, up_s) < _SILENCE_S:
                return Excuse(INCONCLUSIVE, "the host overran then")
        return Excuse("fail", "")

    @property
    def verdict(self) -> str:
        found = {self.excuse(outage).verdict for outage in self.outages}
        if self.fault_spans:
            found.add("excused" if self._faults_are_injected else "warning")
        return min(found, key=VERDICTS.index, default="pass")

    @property
    def _faults_are_injected(self) -> bool:
        return all(
            self.was_impaired(from_s, from_s + _AFTERMATH_S) and self.was_impaired(to_s - 1, to_s)
            for from_s, to_s in self.fault_spans
        )

    def finding(self) -> Finding:
        check = f"{self.name} stays connected"
        if not self.outages:
            detail = f"{self.totals.frames_in} frames came on {self.address}"
            return Finding(self.train, check, True, detail)
        outage = min(self.outages, key=lambda each: VERDICTS.index(self.excuse(each).verdict))
        failure = Finding(self.train, check, False, f"it {self._told(outage)}")
        return failure.judged(*self.excuse(outage))

    def warning(self) -> str | None:
        if self.is_bus and self.outages:
            return f"the bus {self._told(self.outages[0])}"
        if self._faults_are_injected:
            return None
        counts = ", ".join(f"{count} {key}" for key, count in self.faults.items() if count)
        cause = f"; the last cause: {self.totals.last_fault}" if self.totals.last_fault else ""
        during = f"between {self.fault_spans[0][0]:.0f} and {self.fault_spans[-1][1]:.0f} s"
        return f"{self.name} had bad frames {during}: {counts}{cause}"

    def _told(self, outage: Outage) -> str:
        lasted = "for good" if outage.to_s is None else f"for {outage.to_s - outage.start.t:.1f} s"
        again = f" ({times(self.outage_count)} in all)" if self.outage_count > 1 else ""
        return f"went down at {outage.start}, {lasted}{again}: {outage.cause}"

    def summary(self) -> dict[str, Any]:
        return {
            "device": self.name,
            "train": self.train,
            "roles": list(self.roles),
            "link": self.address,
            "profile": self.profile,
            "zero_macs": bool(self._device and self._device.zero_macs),
            "verdict": self.verdict,
            "rates": self.rates,
            **self.faults,
            "last_fault": self.totals.last_fault,
            "round_trip_ms": self.round_trip_ms,
            "outages": [
                {
                    "from_s": outage.start.t,
                    "to_s": outage.to_s,
                    "place_m": outage.start.place_m,
                    "cause": outage.cause,
                    "excuse": self.excuse(outage).reason,
                }
                for outage in self.outages
            ],
        }
