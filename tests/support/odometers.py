"""Whole scenarios in virtual time, with a made-up odometer behind the gateway's components."""

import tempfile
from heapq import heappop, heappush
from itertools import count
from pathlib import Path
from random import Random

import yaml

from etcs.component import Component, Tick
from etcs.entries import NoteEntry
from etcs.units import NEVER, SECOND, microseconds
from hil.devices.device import Device
from hil.devices.odometer.conditioner import Conditioner
from hil.devices.odometer.judge import Judge
from hil.devices.odometer.settings import OdometerSettings
from hil.devices.signals import ReferenceMotion
from hil.record.odometer import OdometerChecks
from hil.record.outcome import Outcome
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.director import Director
from hil.scenario.loading import load_scenario
from hil.world.vehicle import Vehicle


class Odometer(Component):
    """Its reports arrive in order, each up to `jitter_s` later than `delay_s`."""

    def __init__(self, delay_s=0.002, jitter_s=0.0):
        super().__init__()
        self._delay_s, self._jitter_s, self._random = delay_s, jitter_s, Random(1)
        self._on_the_way, self._order, self._last = [], count(), 0
        self.handlers = {Tick: self._on_tick}

    def send(self, now, report):
        if report:
            delay = microseconds(self._delay_s + self._random.uniform(0, self._jitter_s))
            self._last = max(now + delay, self._last)
            heappush(self._on_the_way, (self._last, next(self._order), report))
            self.due = self._on_the_way[0][0]

    def _on_tick(self, now, _):
        self.emit(heappop(self._on_the_way)[2])
        self.due = self._on_the_way[0][0] if self._on_the_way else NEVER


class Source(Odometer):
    """`report_at(t)` is what it measures at t seconds."""

    def __init__(self, report_at, period_s, duration_s, **link):
        super().__init__(**link)
        for number in range(round(duration_s / period_s)):
            self.send(microseconds(number * period_s), report_at(number * period_s))


class Answering(Odometer):
    """`answer(t, distance_m, speed_mps)` is its report on each reference."""

    def __init__(self, answer, **link):
        super().__init__(**link)
        self.handlers[ReferenceMotion] = lambda now, truth: self.send(
            now, answer(truth.at_us / SECOND, truth.distance_m, truth.speed_mps)
        )


class Trial:
    def __init__(self, document, odometer, **settings):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "scenario.yaml")
            path.write_text(yaml.safe_dump(document))
            scenario = load_scenario(path)
        device = Device("odo", ("odometry",), "", "", odometer=OdometerSettings(**settings))
        parts = wiring.build(scenario, devices=[device])
        if device.odometer.under_test:  # it is judged against the motion alone
            parts = [part for part in parts if isinstance(part.component, Director | Vehicle)]
            own = [odometer, Judge("odo", device.odometer, scenario.trains[0])]
        else:
            own = [odometer, Conditioner(device.odometer)]
        self.entries = []
        parts += [wiring.Part(each, "T1") for each in own]
        Scheduler(parts, ["T1"], self.entries.append).run_until(microseconds(scenario.duration_s))
        self.outcome, self.checks = Outcome(scenario, "virtual"), OdometerChecks()
        for entry in self.entries:
            self.outcome.add(entry)
            self.checks.add(entry)

    def of(self, kind):
        return [entry for entry in self.entries if isinstance(entry, kind)]

    @property
    def notes(self):
        return "\n".join(note.text for note in self.of(NoteEntry))
