"""What a page is shown, whether of a run that goes on or of a record."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from etcs.dmi import Display
from etcs.entries import Entry
from hil.errors import InputError
from hil.record.entries import StateEntry
from hil.scenario.model import Scenario
from hil.web.health import Health
from hil.web.listings import Listings
from hil.web.requests import Decode, ListFaults, Look, Order, Request
from hil.web.timeline import TrainTimeline
from hil.web.track import Track

EVC_LOST_AFTER_S = 1.0
KINDS = frozenset({*TrainTimeline.KINDS, *Health.KINDS, *Track.KINDS})  # that a page shows
_PLOTTED = "mode true_m true_kmh front estimated_m min_safe_m max_safe_m eoa_m svl_m".split()


class Source(ABC):
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.latest_s = 0.0
        self.timelines = {train.id: TrainTimeline() for train in scenario.trains}
        self._listings = {
            train: Listings(train, timeline, scenario.line)
            for train, timeline in self.timelines.items()
        }
        self._track = Track(scenario)
        self._health = Health()
        self._identity = secrets.token_hex(4)  # so that a page notices a new run at its address

    def add(self, entry: Entry) -> None:
        if timeline := self.timelines.get(entry.train):  # an outside caller of the RBC has none
            timeline.add(entry)
        if not isinstance(entry, StateEntry):
            self._track.add(entry)
            self._health.add(entry)
        self.latest_s = max(self.latest_s, entry.t)

    def hello(self) -> dict[str, Any]:
        return {
            "type": "hello",
            "run": self._identity,
            "name": self.scenario.name,
            "trains": [{"id": each.id, "length_m": each.length_m} for each in self.scenario.trains],
            **self._track.plan(),
        }

    def answer(self, request: Request) -> dict[str, Any] | None:
        """Raises InputError."""
        if isinstance(request, Order):
            self.obey(request)
            return None
        if request.train not in self.timelines:
            raise InputError(f"there is no train {request.train}")
        if isinstance(request, Decode):
            return {"type": "fields", **self._listings[request.train].fields(request.index)}
        if isinstance(request, ListFaults):
            return {"type": "faults", "train": request.train, "rows": self.faults(request.train)}
        return self._picture(request)

    def _picture(self, look: Look) -> dict[str, Any]:
        t, train = self.time_of(look), look.train
        picture = {"type": "picture", "t": t, "train": train, "display": self.display(train, t)}
        picture |= self.status(train)
        if look.dmi_only:
            return picture
        states, timeline = self.states(t), self.timelines[train]
        return picture | {
            "state": states.get(train),
            "brake": timeline.brakes.at(t),
            "trains": [
                {"id": name} | {key: getattr(state, key) for key in _PLOTTED}
                for name, state in states.items()
            ],
            "track": self._track.at(t, states, train),
            "radio": timeline.radio_health(t),
            "health": self._health.at(t),
            "chart": timeline.chart(t - look.chart_s, t) if look.chart_s else None,
            "listing": self._listings[train].latest(look.listing, t, look.listed),
        }

    def faults(self, train: str) -> list[dict[str, Any]]:
        return []

    def replay(self) -> str | None:
        """A scenario that does again what was done on the page."""
        return None

    @abstractmethod
    def time_of(self, look: Look) -> float: ...

    @abstractmethod
    def states(self, t: float) -> Mapping[str, StateEntry]: ...

    @abstractmethod
    def display(self, train: str, t: float) -> Display | None:
        """None while the EVC is not heard."""

    @abstractmethod
    def status(self, train: str) -> dict[str, Any]:
        """Whatever else goes with each picture."""

    @abstractmethod
    def obey(self, order: Order) -> None: ...
