"""A run that goes on, with a person at its desk. The run's thread adds, the server's reads."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import msgspec

from etcs.component import Component
from etcs.dmi import Display, DriverInput
from etcs.entries import Entry, seconds
from etcs.signals import DeskSwitches
from etcs.units import microseconds
from hil.errors import InputError
from hil.record.entries import EventEntry, StateEntry
from hil.record.outcome import Outcome
from hil.runtime.steering import Steering, check_asked
from hil.runtime.wiring import Part
from hil.scenario.model import Event, Scenario
from hil.scenario.rig import Rig
from hil.web.faults import Action, fault_rows
from hil.web.replay import replay_text
from hil.web.requests import Act, Finish, Look, Order, Pace
from hil.web.source import EVC_LOST_AFTER_S, Source
from hil.world.driver.orders import DriverOrder
from hil.world.vehicle import PARKED_LEVER, Lever


class _Cab(Component):
    """The latest of what a driver sees."""

    def __init__(self) -> None:
        super().__init__()
        self.display: tuple[float, Display] | None = None
        self.switches = DeskSwitches()
        self.lever = PARKED_LEVER
        self.is_manual = False
        self.handlers = {
            Display: self._on_display,
            DeskSwitches: self._on_switches,
            Lever: self._on_lever,
        }

    def _on_display(self, now: int, display: Display) -> None:
        self.display = seconds(now), display

    def _on_switches(self, now: int, switches: DeskSwitches) -> None:
        self.switches = switches

    def _on_lever(self, now: int, lever: Lever) -> None:
        self.lever = lever.position


class Running(Source):
    """Once a person has acted, the run lasts until `taken_over_s`, if that is given."""

    def __init__(
        self, scenario: Scenario, rig: Rig | None, steering: Steering, taken_over_s: float | None
    ) -> None:
        super().__init__(scenario)
        self._rig, self._steering, self._taken_over_s = rig, steering, taken_over_s
        self._states: dict[str, StateEntry] = {}
        self._cabs = {train.id: _Cab() for train in scenario.trains}
        self._outcome: Outcome | None = None
        self._ending: dict[str, Any] | None = None
        devices = rig.devices if rig else ()
        self._mirrored = [t for t in self._cabs if any(d.replaces("dmi", t) for d in devices)]
        for train in self._mirrored:
            self._cabs[train].handlers[DriverInput] = self._keeper_of_touches(train)
        steering.taps = [Part(cab, train) for train, cab in self._cabs.items()]
        steering.tell = self.add

    def _keeper_of_touches(self, train: str) -> Callable[[int, DriverInput], None]:
        """What a person does on a hardware DMI belongs in the replay too."""

        def keep(now: int, touch: DriverInput) -> None:
            if self._cabs[train].is_manual:
                order = DriverOrder(touch=touch)
                self._steering.taken.append(Event(at_s=seconds(now), train=train, driver=order))

        return keep

    def add(self, entry: Entry) -> None:
        if isinstance(entry, StateEntry):
            self._states[entry.train] = entry
        elif isinstance(entry, EventEntry) and entry.action == "driver":
            cab = self._cabs[entry.train]
            cab.is_manual = entry.values.get("manual", cab.is_manual)
        super().add(entry)

    def watch(self, t: float, outcome: Outcome) -> None:
        self.latest_s, self._outcome = max(self.latest_s, t), outcome

    def end(self, outcome: Outcome, results: Path) -> None:
        self._ending = {
            "verdict": outcome.verdict,
            "cause": outcome.end.cause,
            "folder": str(results).encode(errors="replace").decode(),
            "is_saved": bool(self._steering.taken),
        }

    def hello(self) -> dict[str, Any]:
        return super().hello() | {
            "runtime": "live" if self._rig else "paced",
            "mirrored": self._mirrored,
        }

    def faults(self, train: str) -> list[dict[str, Any]]:
        def is_possible(action: Action) -> bool:
            try:
                self._check(msgspec.convert(action | {"train": train}, Event))
            except InputError:
                return False
            return True

        return fault_rows(self.scenario, self._rig, train, is_possible)

    def time_of(self, look: Look) -> float:
        return self.latest_s

    def states(self, t: float) -> Mapping[str, StateEntry]:
        return self._states.copy()

    def display(self, train: str, t: float) -> Display | None:
        shown = self._cabs[train].display
        return shown[1] if shown and t - shown[0] <= EVC_LOST_AFTER_S else None

    def status(self, train: str) -> dict[str, Any]:
        cab, steering = self._cabs[train], self._steering
        return {
            "desk": {"switches": cab.switches, "lever": cab.lever, "manual": cab.is_manual},
            "end_s": seconds(steering.end),
            "speed": steering.speed,
            "paused": steering.is_paused,
            "awaited": self._outcome.awaited.copy() if self._outcome else {},
            "ending": self._ending,
        }

    def obey(self, order: Order) -> None:
        steering = self._steering
        if self._ending:
            raise InputError("the run has ended")
        match order:
            case Act(event=event):
                self._check(event)
                steering.ask(event)
                self.take_over()
            case Pace() if self._rig:
                raise InputError("a live run keeps to the wall clock")
            case Pace(speed=speed, paused=paused):
                steering.speed = speed or steering.speed
                steering.is_paused = steering.is_paused if paused is None else paused
            case Finish() if self.latest_s < self.scenario.duration_s:
                steering.reason_to_stop = "ended from the page"
            case Finish():
                steering.end = min(steering.end, microseconds(self.latest_s))

    def take_over(self) -> None:
        if self._taken_over_s:
            self._steering.end, self._taken_over_s = microseconds(self._taken_over_s), None

    def _check(self, event: Event) -> None:
        if event.after_s:
            raise InputError("an action from the page cannot wait")
        check_asked(self.scenario, self._rig, event)
        if event.driver and event.driver.touch and self.scenario.train_of(event) in self._mirrored:
            raise InputError("this DMI only mirrors the one in the rig")

    def replay(self) -> str:
        return replay_text(self.scenario, list(self._steering.taken), self.timelines, self.latest_s)
