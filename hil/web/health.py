"""The state of a live run's links and of its host, at any time."""

from collections import defaultdict
from typing import Any

from etcs.entries import Entry
from hil.devices.entries import LinkEntry, OverrunEntry, TrafficEntry
from hil.web.timeline import Changes


class Health:
    KINDS = (LinkEntry, TrafficEntry, OverrunEntry)

    def __init__(self) -> None:
        self._links = defaultdict[str, Changes[LinkEntry]](Changes)
        self._traffic = defaultdict[str, Changes[TrafficEntry]](Changes)
        self._overruns = Changes[OverrunEntry]()

    def add(self, entry: Entry) -> None:
        match entry:
            case LinkEntry():
                self._links[entry.device].add(entry.t, entry)
            case TrafficEntry():
                self._traffic[entry.device].add(entry.t, entry)
            case OverrunEntry():
                self._overruns.add(entry.t, entry)

    def at(self, t: float) -> dict[str, Any]:
        links = [link for changes in list(self._links.values()) if (link := changes.at(t))]
        return {
            "links": [{"link": link, **self._flow(link.device, t)} for link in links],
            "overruns": self._overruns.count(t),
            "overrun": self._overruns.at(t),
        }

    def _flow(self, device: str, t: float) -> dict[str, Any]:
        traffic = self._traffic.get(device) or Changes()
        if (count := traffic.count(t)) < 2:
            return {"traffic": traffic.at(t), "frames_per_s": None}
        before, last = traffic.values[count - 2 : count]
        rate = (last.frames_in - before.frames_in) / max(last.t - before.t, 0.001)
        return {"traffic": last, "frames_per_s": rate}
