"""A run in a thread of its own. Virtual time moves only when it is asked to."""

from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

from etcs.entries import Entry
from etcs.units import microseconds
from hil.record.outcome import Outcome
from hil.runtime.execution import execute
from hil.runtime.paced import set_off, steered
from hil.runtime.steering import Pulse, Steering
from hil.scenario.model import Scenario
from hil.scenario.rig import Rig


class Session:
    def __init__(self, scenario: Scenario, rig: Rig | None, record: Path) -> None:
        self.scenario, self.rig, self.record = scenario, rig, record
        self.steering = Steering(scenario)
        self.reached = 0  # every entry up to this time has been read
        self.has_ended = False
        self._news = SimpleQueue[Entry | int | None]()  # or the time reached, or the end
        self._goals = SimpleQueue[int]()
        self._outcome = Future[Outcome]()
        self.steering.tell = self._news.put
        Thread(target=self._run, name="etcs-hil", daemon=True).start()

    def read(self, goal: int) -> list[Entry]:
        """The next entries: in virtual time those up to the goal, and live those of a cycle."""
        if not self.rig:
            self._goals.put(goal)
        entries = []
        while isinstance(news := self._news.get(), Entry):
            entries.append(news)
        if news is None:
            self.has_ended = True
        else:
            self.reached = news
        return entries

    def end(self, reason: str) -> Outcome:
        """It waits until the processes and links are gone."""
        if not self._outcome.done():
            self.steering.reason_to_stop = self.steering.reason_to_stop or reason
            self._goals.put(0)
        return self._outcome.result()

    def _run(self) -> None:
        try:
            outcome = execute(
                self.scenario, self.rig, self.record, self._watch, self.steering, self._on_demand
            )
            self._outcome.set_result(outcome)
        except BaseException as error:
            self._outcome.set_exception(error)
        self._news.put(None)

    def _watch(self, t: float, _: Outcome) -> None:
        if self.rig:
            self._news.put(microseconds(t))

    def _on_demand(
        self, scenario: Scenario, record: Callable[[Entry], None], pulse: Pulse, steering: Steering
    ) -> int:
        scheduler = steered(scenario, record, steering)
        while scheduler.now < steering.end:
            goal = self._goals.get()
            if not pulse(scheduler.now):
                break
            set_off(scenario, scheduler, steering)
            scheduler.run_until(min(max(goal, scheduler.now), steering.end))
            self._news.put(scheduler.now)
        return scheduler.now
